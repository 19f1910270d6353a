package state

import (
	"runtime"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Prefetch brings the ids of a few dozen vertices into the processor's cache. Its loads overlap, so
// on a large graph it and AppendName together take a fraction of the time of AppendName alone.
func (n *Names) Prefetch(vertices []graph.Vertex) {
	var sum uint64
	for _, v := range vertices {
		sum += n.id(v)
	}
	for i := 0; i < len(vertices) && n.textEnd > 0; i++ {
		if id := n.id(vertices[i]); id > textFlag && id != noID {
			position := (id &^ textFlag) >> lengthBits
			sum += uint64(n.chunks[position/textChunk][position%textChunk])
		}
	}
	runtime.KeepAlive(sum) // or the loads are compiled away
}

// prefetchPending does the same for the places where the sources' next events will wait.
func (g *Graph) prefetchPending(ends []graph.Vertex) {
	var sum uint64
	for i := 0; i < len(ends); i += 2 {
		if events := g.blocks[ends[i]/graph.BlockSize].pending.events; len(events) < cap(events) {
			sum += events[:len(events)+1][len(events)]
		}
	}
	runtime.KeepAlive(sum)
}

// prefetch does the same for the inflows of the edges' targets.
func (f *inflows) prefetch(keys []uint64) {
	var sum uint64
	for _, key := range keys {
		sum += f.whole.get(graph.Vertex(key))
	}
	runtime.KeepAlive(sum)
}
