package state

import (
	"errors"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// maxVertices leaves room for absent, and for the last block to be whole.
const maxVertices = 1<<32 - 2*graph.BlockSize

var errTooManyVertices = errors.New("the graph has more than 4.29 billion vertices: share it among workers with cluster.group")

// table numbers the ids densely, in order of arrival, and reuses the numbers of those that died.
type table struct {
	spellings
	index   index
	lookups lookups
	// size is above every number in use, and count is how many are in use.
	size, count int
	// firstFree is a number below which none is free.
	firstFree graph.Vertex
}

// intern writes the vertices of up to lookahead ids to vertices.
func (t *table) intern(ids []uint64, text []byte, vertices []graph.Vertex) error {
	if t.count+len(ids) > maxVertices {
		return errTooManyVertices
	}
	ids = t.lookups.findDirect(&t.index, ids, vertices)
	t.index.reserve(len(ids))
	for i, v := range t.lookups.findMost(&t.index, &t.spellings, ids, text) {
		if v == absent {
			v = t.findOrAdd(t.lookups.tags[i], ids[i], text)
		}
		vertices[t.lookups.places[i]] = v
	}
	return nil
}

func (t *table) findOrAdd(tag uint32, id uint64, text []byte) graph.Vertex {
	v, position := t.index.find(&t.spellings, tag, id, text)
	if v == absent {
		v = t.add(id, text)
		t.index.placeAt(position, slotOf(tag, v))
	}
	return v
}

func (t *table) add(id uint64, text []byte) graph.Vertex {
	for t.id(t.firstFree) != noID {
		t.firstFree++
	}
	v := t.firstFree
	if id < textFlag {
		*t.inverted.edit(v) = ^id
	} else {
		t.setText(v, textOf(id, text))
	}
	t.size = max(t.size, int(v)+1)
	t.count++
	return v
}

// keepOnly frees every number that is not in used, with its text.
func (t *table) keepOnly(used graph.Set) {
	old := t.spellings
	*t = table{}
	for v := range used.All() {
		if id := old.id(v); id < textFlag {
			*t.inverted.edit(v) = ^id
		} else {
			t.setText(v, old.text(id))
		}
		t.size, t.count = int(v)+1, t.count+1
	}
	t.index = buildIndex(&t.spellings, t.size, t.count)
}

func (t *table) freeze() *Names {
	return &Names{spellings: t.spellings.freeze(), size: t.size, count: t.count}
}

func (t *table) bytes() int64 {
	return t.inverted.bytes() + int64(len(t.chunks))*textChunk + t.index.bytes()
}
