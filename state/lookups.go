package state

import "github.com/edgewalk/edgewalk/algorithms/graph"

// lookahead is how many ids are looked up at once: enough to overlap their cache misses.
const lookahead = 256

// lookups is the working memory for up to lookahead ids.
type lookups struct {
	tags     [lookahead]uint32
	words    [lookahead]uint64
	vertices [lookahead]graph.Vertex
	// ids are those that the array did not have, and places where each stood in the list.
	ids    [lookahead]uint64
	places [lookahead]uint8
}

// findDirect fills in the vertices that the array has, and returns the other ids.
func (l *lookups) findDirect(x *index, ids []uint64, vertices []graph.Vertex) []uint64 {
	direct, vertices := x.direct, vertices[:len(ids)]
	for i, id := range ids {
		if vertices[i] = absent; id < uint64(len(direct)) {
			vertices[i] = direct[id] - 1
		}
	}
	missing := 0
	for i, v := range vertices {
		l.ids[missing%lookahead], l.places[missing%lookahead] = ids[i], uint8(i)
		if v == absent {
			missing++
		}
	}
	return l.ids[:missing]
}

// findMost computes the ids' tags, and returns the vertex of each id that is the first in the hash table
// with its tag. The others are absent, and left to index.find. Each loop's loads are independent of
// each other, so the processor overlaps their misses.
func (l *lookups) findMost(x *index, names *spellings, ids []uint64, text []byte) []graph.Vertex {
	var union uint32
	tags, words, vertices := l.tags[:len(ids)], l.words[:len(ids)], l.vertices[:len(ids)]
	for i, id := range ids {
		tags[i] = x.tag(id, text)
		union |= tags[i]
		words[i] = uint64(x.home(tags[i]))
	}
	slots := x.slots
	for i, position := range words {
		words[i] = slots[position]
	}
	for i, slot := range words {
		if uint32(slot>>32) != tags[i] && slot != 0 {
			slot = x.firstWithTag(tags[i])
		}
		vertices[i] = graph.Vertex(slot) - 1
	}
	if union < hashedTag {
		return vertices
	}
	names.readIDs(vertices, words)
	names.prefetchTexts(words)
	for i, id := range ids {
		if words[i] == noID || !names.spells(words[i], id, text) {
			vertices[i] = absent
		}
	}
	return vertices
}
