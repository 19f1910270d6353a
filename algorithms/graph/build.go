package graph

import (
	"maps"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Options shape the hubs.
type Options struct {
	Seed uint64
	// Samples is about how many neighbours a hub can give back.
	Samples int
	// ExactDegree is the most out-neighbours that a row holds.
	ExactDegree int
	// Weighted gives each hub an ℓ1 sampler, which weighted walks need.
	Weighted bool
}

// NewHub returns a hub with no edges, whose sketches are seeded by the options and the vertex.
func NewHub(v Vertex, o Options) Hub {
	seed := o.Seed*0x9e3779b97f4a7c15 + uint64(v)
	seed = (seed ^ seed>>30) * 0xbf58476d1ce4e5b9
	seed = (seed ^ seed>>27) * 0x94d049bb133111eb
	if o.Weighted {
		l1 := sketch.NewL1(seed^seed>>31, o.Samples)
		return Hub{Vertex: v, L0: l1.L0(), L1: l1}
	}
	return Hub{Vertex: v, L0: sketch.NewL0(seed^seed>>31, o.Samples)}
}

// Update adds a signed weight to the edge from the hub to target.
func (h *Hub) Update(target Vertex, weight int64) {
	h.Weight = h.Weight.Add(wide.From(weight))
	h.SawDelete = h.SawDelete || weight < 0
	if h.L1 != nil {
		h.L1.Update(target, weight)
	} else {
		h.L0.Update(target, weight)
	}
}

// FromEdges builds a cut from changes held in memory, for small graphs and examples. An edge whose
// net weight is not above zero is left out. The source's passes are net.
func FromEdges(changes Changes, o Options) (*Cut, Source) {
	net, size := map[uint64]int64{}, 0
	for i, key := range changes.Keys {
		net[key] += changes.Weights[i]
		src, dst := Ends(key)
		size = max(size, int(src)+1, int(dst)+1)
	}
	live, out := NewSet(size), make([][]Vertex, size)
	for _, key := range slices.Sorted(maps.Keys(net)) {
		if src, dst := Ends(key); net[key] > 0 {
			live.Add(src)
			live.Add(dst)
			out[src] = append(out[src], dst)
		}
	}

	var hubs []Hub
	var hubEdges memorySource
	blocks := make([]Block, (size+BlockSize-1)/BlockSize)
	for i := range blocks {
		blocks[i] = Block{PlainStart: make([]uint32, BlockSize+1), WeightedStart: make([]uint32, BlockSize+1)}
	}
	for src := range Vertex(len(blocks) * BlockSize) {
		var targets []Vertex
		if int(src) < size {
			targets = out[src]
		}
		block, isHub := &blocks[src/BlockSize], len(targets) > o.ExactDegree
		if isHub {
			hubs = append(hubs, NewHub(src, o))
		}
		for _, dst := range targets {
			switch weight := net[EdgeKey(src, dst)]; {
			case isHub:
				hubs[len(hubs)-1].Update(dst, weight)
				hubEdges.Add(EdgeKey(src, dst), weight)
			case weight == Unit:
				block.Plain = append(block.Plain, dst)
			default:
				block.Weighted, block.Weights = append(block.Weighted, dst), append(block.Weights, weight)
			}
		}
		block.PlainStart[src%BlockSize+1] = uint32(len(block.Plain))
		block.WeightedStart[src%BlockSize+1] = uint32(len(block.Weighted))
	}
	return NewCut(size, live, blocks, hubs), hubEdges
}

type memorySource struct{ Changes }

func (memorySource) Net() bool { return true }

func (m memorySource) Pass(request Request) error {
	request.Read(m.Changes)
	return nil
}
