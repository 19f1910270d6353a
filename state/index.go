package state

import (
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
)

// index maps ids to vertices: by an array as far as the ids are dense small integers, and otherwise
// by an open-addressing table, in which a slot is tag<<32 | vertex+1.
//
// Its hash is keyed afresh for each table, so that no feed can be made to collide. That changes no
// result: vertices are numbered in order of arrival.
type index struct {
	// direct has vertex+1 for each id below its length.
	direct []uint32
	slots  []uint64
	// hashed is how many slots are taken.
	hashed int
	seed   maphash.Seed
	key    uint64
}

func newIndex(count int) index {
	seed := maphash.MakeSeed()
	return index{slots: make([]uint64, max(64, 2*count)), seed: seed, key: maphash.String(seed, "") | 1}
}

func buildIndex(names *spellings, size, count int) index {
	var small census
	for v := range graph.Vertex(size) {
		small.add(uint32(min(names.id(v), hashedTag)))
	}
	directSize, inDirect := small.directSize()
	x := newIndex(count - inDirect)
	x.direct = make([]uint32, directSize)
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
	if id < uint64(len(x.direct)) {
		return x.direct[id] - 1, 0
	}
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
		if names.spells(names.id(v), id, text) {
			return v, position
		}
	}
}

// firstWithTag returns the slot that find would compare first, or zero.
func (x *index) firstWithTag(tag uint32) uint64 {
	for position := x.home(tag); ; position = x.next(position) {
		if slot := x.slots[position]; slot == 0 || uint32(slot>>32) == tag {
			return slot
		}
	}
}

func (x *index) place(slot uint64) {
	tag, position := uint32(slot>>32), 0
	if int(tag) >= len(x.direct) {
		for position = x.home(tag); x.slots[position] != 0; {
			position = x.next(position)
		}
	}
	x.placeAt(position, slot)
}

// placeAt takes the position that find gave.
func (x *index) placeAt(position int, slot uint64) {
	if tag := slot >> 32; tag < uint64(len(x.direct)) {
		x.direct[tag] = uint32(slot)
	} else {
		x.slots[position] = slot
		x.hashed++
	}
}

// reserve keeps the table at most 0.6 full with this many more ids.
func (x *index) reserve(more int) {
	if 5*(x.hashed+more) <= 3*len(x.slots) {
		return
	}
	var small census
	before := 0
	for id, taken := range x.direct {
		if taken != 0 {
			small.add(uint32(id))
			before++
		}
	}
	for _, slot := range x.slots {
		if slot != 0 {
			small.add(uint32(slot >> 32))
		}
	}
	old, staying := x.slots, x.hashed
	if size, after := small.directSize(); size > len(x.direct) {
		x.direct, staying = append(make([]uint32, 0, size), x.direct...)[:size], staying-(after-before)
	}
	// Going through the array again must wait until enough has been added to pay for it.
	x.slots, x.hashed = make([]uint64, 3*(staying+more)+len(x.direct)/32), 0
	for _, slot := range old {
		if slot != 0 {
			x.place(slot)
		}
	}
}

func (x *index) bytes() int64 { return int64(4*len(x.direct) + 8*len(x.slots)) }
