package state

import "math/bits"

// maxDirectSpread is how many places the direct array may have for each id in it. Beyond that the
// hash table is smaller.
const maxDirectSpread = 5

// census counts the ids that are their own tag, by their number of bits.
type census [32]int

func (c *census) add(tag uint32) {
	if tag < hashedTag {
		c[bits.Len32(tag)]++
	}
}

// directSize returns the largest power of two below which the ids are dense enough, and how many they are.
func (c *census) directSize() (size, count int) {
	below := 0
	for length, ids := range c {
		if below += ids; ids > 0 && maxDirectSpread*below >= 1<<length {
			size, count = 1<<length, below
		}
	}
	return size, count
}
