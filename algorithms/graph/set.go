package graph

import (
	"iter"
	"math/bits"
)

// Set is a set of vertices, one bit each.
type Set []uint64

// NewSet returns an empty set for the vertices below size.
func NewSet(size int) Set { return make(Set, (size+63)/64) }

// Add puts v in the set.
func (s Set) Add(v Vertex) { s[v/64] |= 1 << (v % 64) }

// Has reports whether v is in the set. v may be beyond the set's size.
func (s Set) Has(v Vertex) bool { return int(v/64) < len(s) && s[v/64]>>(v%64)&1 != 0 }

// Len counts the members.
func (s Set) Len() (count int) {
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// All yields the members in rising order.
func (s Set) All() iter.Seq[Vertex] {
	return func(yield func(Vertex) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(Vertex(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}
