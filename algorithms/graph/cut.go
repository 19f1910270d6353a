package graph

import (
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Hub is a vertex whose out-edges are sketched. The sketches' keys are the edges' targets.
type Hub struct {
	Vertex Vertex
	// Weight is the exact sum of the out-edges' weights. It is zero only for a dead end.
	Weight wide.Int
	// SawDelete is set once any weight was subtracted from the hub.
	SawDelete bool
	L0        *sketch.L0
	// L1 is kept only for weighted walks. It then holds L0 as its own part.
	L1 *sketch.L1
}

// Cut is a graph that no longer changes. Make one with NewCut or FromEdges.
type Cut struct {
	// Size is above every vertex. Numbers below it that are not in Live are unused.
	Size   int
	Live   Set
	Blocks []Block
	// Hubs are in rising order of vertex.
	Hubs []Hub

	isHub      Set
	hubsBefore []uint32
}

// NewCut joins rows and hubs into a cut. The blocks must cover size vertices.
func NewCut(size int, live Set, blocks []Block, hubs []Hub) *Cut {
	cut := &Cut{Size: size, Live: live, Blocks: blocks, Hubs: hubs, isHub: NewSet(size)}
	for i := range hubs {
		cut.isHub.Add(hubs[i].Vertex)
	}
	cut.hubsBefore = make([]uint32, len(cut.isHub))
	for i := 1; i < len(cut.isHub); i++ {
		cut.hubsBefore[i] = cut.hubsBefore[i-1] + uint32(bits.OnesCount64(cut.isHub[i-1]))
	}
	return cut
}

// Row returns the out-edges of v, which are none if v is a hub.
func (c *Cut) Row(v Vertex) Row { return c.Blocks[v/BlockSize].Row(v % BlockSize) }

// HubIndex returns the position of v in Hubs, or -1 if it is no hub.
func (c *Cut) HubIndex(v Vertex) int {
	word, bit := c.isHub[v/64], uint64(1)<<(v%64)
	if word&bit == 0 {
		return -1
	}
	return int(c.hubsBefore[v/64]) + bits.OnesCount64(word&(bit-1))
}
