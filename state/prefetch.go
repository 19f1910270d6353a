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
