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

// invertedNoID stands in for the entries of a page that is not stored.
var invertedNoID uint64

// readIDs gives the id of each of up to lookahead vertices. It works out the addresses first, so that
// the loads have a loop to themselves.
func (s *spellings) readIDs(vertices []graph.Vertex, ids []uint64) {
	var room [lookahead]*uint64
	places, all := room[:len(vertices)], s.inverted.all
	for i, v := range vertices {
		places[i] = &invertedNoID
		if n := int(v / pageSize); n < len(all) {
			if page := all[n]; page != nil {
				places[i] = &page[v%pageSize]
			}
		}
	}
	for i, place := range places {
		ids[i] = ^*place
	}
}

// prefetchTexts loads both ends of the text of up to lookahead ids, in the same way.
func (s *spellings) prefetchTexts(ids []uint64) {
	var room [2 * lookahead]*byte
	count := 0
	for _, id := range ids {
		if id > textFlag && id != noID {
			if name := s.text(id); len(name) > 0 {
				room[count], room[count+1] = &name[0], &name[len(name)-1]
				count += 2
			}
		}
	}
	var sum byte
	for _, place := range room[:count] {
		sum += *place
	}
	runtime.KeepAlive(sum)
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
