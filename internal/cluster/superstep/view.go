// Package superstep answers for a graph that is spread over workers. Every worker calls the same
// functions in the same order, each on its own part of one cut, and they meet only through the mesh.
//
// A vertex is owned by one worker, which has its out-edges and its rank. A slot is a worker's number,
// for one epoch, of a vertex that it owns or has an edge to. Whatever is bound for another worker's
// vertex is added up in its slot, so one value crosses however many edges lead there.
package superstep

import (
	"context"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
)

// Layout says how the graph is spread.
type Layout struct {
	// Owners has the worker of each share.
	Owners []int
	// Keyed is set if a source is wherever the input put it, and not where its id hashes to.
	Keyed bool
}

// View is one worker's part of a cut. Its slots are, in order: sources with a row, hubs, the other
// vertices that it owns, and then those of each other worker.
type View struct {
	// Vertices and Hubs count the live ones of the whole graph, and Edges is this worker's alone.
	Vertices, Hubs, Edges int64
	// Unmatched is set if this worker left out an edge of negative weight.
	Unmatched bool

	ctx    context.Context
	mesh   *mesh.Mesh
	frozen *shard.Frozen

	slots slotTable
	// keys has each slot's key, or noKey if only other workers have edges to it.
	keys []uint32
	// blocks are the rows with slots for targets, and sources the vertex that has each slot's row.
	blocks  []graph.Block
	sources []graph.Vertex
	hubs    []hub

	// ids has the packed id of each owned slot, and byText the owned slots that no literal key names.
	ids    schemas.Batch
	byText map[string]uint32
	// remote[w] to remote[w+1] are the slots of worker w's vertices. incoming[w] is the other side:
	// what w's slots for this worker's vertices are called here.
	remote   []int
	incoming [][]uint32
	// counts has how many vertices each worker owns.
	counts []int

	// inWeight is by slot, and counts all workers' edges for an owned one.
	inWeight []float64
	heavy    *heavyEdges
}

const noKey = 1<<32 - 1

// NewView reads the worker's edges once, and links its slots to the other workers'. It keeps the
// heaviest edges, as many as hitters.
func NewView(ctx context.Context, m *mesh.Mesh, layout Layout, frozen *shard.Frozen, hitters int) (*View, error) {
	v := &View{ctx: ctx, mesh: m, frozen: frozen, byText: map[string]uint32{}, heavy: newHeavyEdges(hitters)}
	v.slots = newSlotTable(frozen.Cut.Size)
	v.readRows()
	if err := v.readHubs(); err != nil {
		return nil, err
	}
	owners, err := v.findOwners(layout)
	if err != nil {
		return nil, err
	}
	if owners, err = v.link(owners); err != nil {
		return nil, err
	}
	v.arrange(owners)

	type count struct{ Vertices, Hubs int }
	counts, err := mesh.Gather(m, count{v.owned(), len(v.hubs)})
	for _, c := range counts {
		v.counts, v.Vertices, v.Hubs = append(v.counts, c.Vertices), v.Vertices+int64(c.Vertices), v.Hubs+int64(c.Hubs)
	}
	return v, err
}

// Owned returns how many of the live vertices are this worker's.
func (v *View) Owned() int64 { return int64(v.owned()) }

// Links returns how many vertices of other workers this one has edges to.
func (v *View) Links() int { return len(v.keys) - v.owned() }

func (v *View) owned() int { return v.remote[0] }

// slot returns the slot of a key, which is new if need be.
func (v *View) slot(key uint32) uint32 {
	slot := v.slots.add(key, uint32(len(v.keys)))
	if int(slot) == len(v.keys) {
		v.keys, v.inWeight = append(v.keys, key), append(v.inWeight, 0)
	}
	return slot
}

func (v *View) row(slot uint32) graph.Row {
	src := v.sources[slot]
	return v.blocks[src/graph.BlockSize].Row(src % graph.BlockSize)
}

// hubAt returns the hub in a slot, or nil.
func (v *View) hubAt(slot uint32) *hub {
	if i := int(slot) - len(v.sources); i >= 0 && i < len(v.hubs) {
		return &v.hubs[i]
	}
	return nil
}

// find returns the slot of a vertex that this worker owns.
func (v *View) find(id uint64, text []byte) (slot uint32, ok bool) {
	if key, literal := state.LiteralKey(id); literal {
		slot, ok = v.slots.find(key)
		return slot, ok && int(slot) < v.owned()
	}
	var short [64]byte
	slot, ok = v.byText[string(wire.AppendID(short[:0], id, text))]
	return slot, ok
}

// findAll returns the slot of each name that this worker owns, or noKey, and whether anyone owns it.
func (v *View) findAll(names []string) (slots []uint32, live []bool, err error) {
	var batch schemas.Batch
	owned := make([]byte, len(names))
	slots, live = slices.Repeat([]uint32{noKey}, len(names)), make([]bool, len(names))
	for i, name := range names {
		if batch.Reset(); len(name) > schemas.MaxIDBytes {
			continue
		}
		id := batch.Pack([]byte(name))
		if slot, ok := v.find(id, batch.Text); ok {
			slots[i], owned[i] = slot, 1
		}
	}
	err = v.mesh.Exchange(func(int) []byte { return owned }, func(_ int, r *wire.Reader) {
		for i := range live {
			live[i] = r.Byte() == 1 || live[i]
		}
	})
	return slots, live, err
}

func (v *View) name(slot uint32) string { return string(v.ids.AppendID(nil, v.ids.Ends[slot])) }

func (v *View) keyName(key uint32) string {
	id, text := v.frozen.ID(key)
	return string((&schemas.Batch{Text: text}).AppendID(nil, id))
}

// EdgeNames returns the ids of an edge of the frozen store.
func (v *View) EdgeNames(edge uint64) (src, dst string) {
	source, target := graph.Ends(edge)
	return v.keyName(v.frozen.Key(source)), v.keyName(target)
}

// locate returns the worker that owns a remote slot, and the slot's place among that worker's.
func (v *View) locate(slot uint32) (worker, place int) {
	worker, _ = slices.BinarySearch(v.remote, int(slot)+1)
	return worker - 1, int(slot) - v.remote[worker-1]
}
