package state

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// Options shape the state. A saved state can only be continued under the same ones.
type Options struct {
	graph.Options
	// Undirected counts each event in both directions, and a self-loop once.
	Undirected bool
}

// Graph is the live state. One goroutine at a time may use it.
type Graph struct {
	options Options
	// onHubs is told of every change to a hub's edges.
	onHubs func(graph.Changes) error
	// part is set if the graph is the inside of a Part, whose targets are keys.
	part *Part

	table  table
	blocks []block
	// inflows sums the hubs' edges by target, since their sketches cannot list them.
	inflows inflows
	hitters *sketch.HeavyHitters

	// subtracted is set by a delete and cleared once the dead have been looked for.
	subtracted bool
	// reclaimAt is the number of vertices at which that is done without waiting for a snapshot.
	reclaimAt int

	vertices [lookahead]graph.Vertex
	merger   merger
}

const firstReclaim = 1 << 16

// New returns an empty graph.
//
// onHubs, unless nil, receives changes that always add up to the hubs' edges: a row when its vertex
// becomes a hub, each later change, and the negated edges when it has a row again. It must not keep
// the batch. Its error is returned by the call that caused it, after which the graph is unusable.
func New(options Options, onHubs func(graph.Changes) error) *Graph {
	return &Graph{
		options:   options,
		onHubs:    onHubs,
		table:     table{index: newIndex(0)},
		hitters:   sketch.NewHeavyHitters(options.Seed, sketch.DefaultWidth),
		reclaimAt: firstReclaim,
	}
}

// Apply adds signed weights, in multiples of 1e-9, to edges. Event i goes from the id ends[2i] to
// ends[2i+1]. Ids are packed as in schemas.Batch, whose columns these are.
func (g *Graph) Apply(ends []uint64, weights []int64, text []byte) error {
	for len(weights) > 0 {
		count := min(len(weights), lookahead/2)
		if err := g.table.intern(ends[:2*count], text, g.vertices[:]); err != nil {
			return err
		}
		for len(g.blocks)*graph.BlockSize < g.table.size {
			g.blocks = append(g.blocks, block{})
		}
		g.prefetchPending(g.vertices[:2*count])
		for i, weight := range weights[:count] {
			src, dst := g.vertices[2*i], g.vertices[2*i+1]
			g.subtracted = g.subtracted || weight <= 0
			if err := g.add(src, dst, weight); err != nil {
				return err
			}
			if g.options.Undirected && src != dst {
				if err := g.add(dst, src, weight); err != nil {
					return err
				}
			}
		}
		ends, weights = ends[2*count:], weights[count:]
	}
	if g.subtracted && g.table.count >= g.reclaimAt {
		_, err := g.tidy()
		return err
	}
	return nil
}

func (g *Graph) add(src, dst graph.Vertex, weight int64) error {
	b := &g.blocks[src/graph.BlockSize]
	if b.pending.add(src%graph.BlockSize, dst, weight) < max(minPending, b.pendingLimit) {
		return nil
	}
	return g.merge(int(src / graph.BlockSize))
}

// Bytes returns the memory that the graph holds now, and the part of it that holds ids.
func (g *Graph) Bytes() (total, ids int64) {
	ids = g.table.bytes()
	total = ids + g.inflows.bytes() + int64(g.hitters.Bytes())
	for i := range g.blocks {
		total += g.blocks[i].bytes()
	}
	return total, ids
}
