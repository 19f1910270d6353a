package state

import (
	"bytes"
	"hash/maphash"
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// absent stands for an id that has no vertex.
	absent graph.Vertex = 1<<32 - 1
	// hashedTag marks a tag that other ids may share. A smaller tag is the id itself, so small
	// integers are found with one memory access.
	hashedTag = 1 << 31
	// lookahead is how many ids are warmed at once: enough to overlap their cache misses.
	lookahead = 256
)

// index is an open-addressing table from ids to vertices. A slot is tag<<32 | vertex+1.
//
// Its hash is keyed afresh for each table, so that no feed can be made to collide. That changes no
// result: vertices are numbered in order of arrival.
type index struct {
	slots []uint64
	seed  maphash.Seed
	key   uint64
}

func newIndex(count int) index {
	seed := maphash.MakeSeed()
	return index{slots: make([]uint64, max(64, 2*count)), seed: seed, key: maphash.String(seed, "") | 1}
}

func buildIndex(names *spellings, size, count int) index {
	x := newIndex(count)
	var slots [lookahead]uint64
	for first := 0; first < size; first += lookahead {
		group := slots[:0]
		for v := graph.Vertex(first); int(v) < min(first+lookahead, size); v++ {
			if names.id(v) != noID {
				group = append(group, slotOf(x.storedTag(names, v), v))
			}
		}
		for _, slot := range group {
			x.place(slot)
		}
	}
	return x
}

func slotOf(tag uint32, v graph.Vertex) uint64 { return uint64(tag)<<32 | uint64(v+1) }

func (x *index) mix(n uint64) uint64 {
	hi, lo := bits.Mul64(n^x.key, 0x9e3779b97f4a7c15)
	return (hi ^ lo) * x.key
}

func (x *index) tag(id uint64, text []byte) uint32 {
	switch {
	case id < hashedTag:
		return uint32(id)
	case id < textFlag:
		return uint32(x.mix(id)>>32) | hashedTag
	}
	return x.textTag(textOf(id, text))
}

func (x *index) storedTag(names *spellings, v graph.Vertex) uint32 {
	id := names.id(v)
	if id < textFlag {
		return x.tag(id, nil)
	}
	return x.textTag(names.text(id))
}

func (x *index) textTag(name []byte) uint32 { return uint32(maphash.Bytes(x.seed, name)) | hashedTag }

func (x *index) home(tag uint32) int {
	position, _ := bits.Mul64(x.mix(uint64(tag)), uint64(len(x.slots)))
	return int(position)
}

func (x *index) next(position int) int {
	if position+1 == len(x.slots) {
		return 0
	}
	return position + 1
}

// find returns the id's vertex, or absent and the free slot where it belongs.
func (x *index) find(names *spellings, tag uint32, id uint64, text []byte) (graph.Vertex, int) {
	for position := x.home(tag); ; position = x.next(position) {
		slot := x.slots[position]
		if slot == 0 {
			return absent, position
		}
		if uint32(slot>>32) != tag {
			continue
		}
		v := graph.Vertex(slot) - 1
		if tag < hashedTag {
			return v, position
		}
		if known := names.id(v); id < textFlag && known == id ||
			id >= textFlag && known >= textFlag && bytes.Equal(names.text(known), textOf(id, text)) {
			return v, position
		}
	}
}

func (x *index) place(slot uint64) {
	position := x.home(uint32(slot >> 32))
	for x.slots[position] != 0 {
		position = x.next(position)
	}
	x.slots[position] = slot
}

// reserve keeps the table at most 0.6 full with count ids.
func (x *index) reserve(count int) {
	if 5*count <= 3*len(x.slots) {
		return
	}
	old := x.slots
	x.slots = make([]uint64, 3*count)
	for _, slot := range old {
		if slot != 0 {
			x.place(slot)
		}
	}
}

// lookups is the working memory for up to lookahead ids.
type lookups struct {
	tags  [lookahead]uint32
	words [lookahead]uint64
	// touched keeps the compiler from dropping loads that are made only to fill the cache.
	touched byte
}

// warm computes the ids' tags and loads what finding them will read. Each loop's loads are
// independent of each other, so the processor overlaps their misses.
func (l *lookups) warm(x *index, names *spellings, ids []uint64, text []byte) {
	var union uint32
	tags, words := l.tags[:len(ids)], l.words[:len(ids)]
	for i, id := range ids {
		tags[i] = x.tag(id, text)
		union |= tags[i]
		words[i] = uint64(x.home(tags[i]))
	}
	for i, position := range words {
		words[i] = x.slots[position]
	}
	if union < hashedTag {
		return
	}
	for i, slot := range words {
		words[i] = names.id(graph.Vertex(slot) - 1)
	}
	for _, id := range words {
		if id > textFlag && id != noID {
			if name := names.text(id); len(name) > 0 {
				l.touched += name[0] + name[len(name)-1]
			}
		}
	}
}
