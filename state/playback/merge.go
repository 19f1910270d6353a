package playback

import "sort"

type entry struct {
	key    uint64
	weight int64
}

// carries makes wrapping sums exact: a key's true weight is its stored one plus 2^64 times its
// carry. It is nearly always empty, so a sum pays only for a branch that is never taken.
type carries map[uint64]int64

func (c carries) add(key uint64, carry int64) {
	if c[key] += carry; c[key] == 0 {
		delete(c, key)
	}
}

// net sums the sorted entries of each key in place, modulo 2^64, and drops those that come to zero.
func (c carries) net(entries []entry) []entry {
	n := 0
	for i := 0; i < len(entries); {
		plain := copyPlain(entries[n:], entries[i:])
		n, i = n+plain, i+plain
		e := entries[i]
		for i++; i < len(entries) && entries[i].key == e.key; i++ {
			a, b := e.weight, entries[i].weight
			if e.weight = a + b; (a^e.weight)&(b^e.weight) < 0 {
				c.add(e.key, a>>63|1)
			}
		}
		if e.weight != 0 {
			entries[n] = e
			n++
		}
	}
	return entries[:n]
}

// copyPlain copies entries up to the last, or to one that is zero or shares its key with the next.
// It is not inlined, so that its loop keeps its registers.
//
//go:noinline
func copyPlain(out, from []entry) int {
	out, e := out[:len(from)], from[0]
	for i, next := range from[1:] {
		if e.key == next.key || e.weight == 0 {
			return i
		}
		out[i], e = e, next
	}
	return len(from) - 1
}

// unevenRatio is the ratio of lengths from which a merge's branches are easy to predict.
const unevenRatio = 12

// merge fills out with the entries of a and b, all sorted. Equal keys stay apart.
func merge(out, a, b []entry) {
	if len(a) < len(b) {
		a, b = b, a
	}
	if len(a) < unevenRatio*len(b) {
		i, j, lastA, lastB := mergeEnds(out, a, b)
		out, a, b = out[i+j:], a[i:lastA+1], b[j:lastB+1]
	}
	for _, e := range b {
		n := copyBelow(out, a, e.key)
		out[n] = e
		out, a = out[n+1:], a[n:]
	}
	copy(out, a)
}

// mergeEnds merges inwards from both ends until a or b is nearly used up. It has no branch on the
// keys, and its two halves do not wait for each other, which makes it twice as fast as one.
func mergeEnds(out, a, b []entry) (i, j, lastA, lastB int) {
	for lastA, lastB = len(a)-1, len(b)-1; i < lastA && j < lastB; {
		x, y := a[i], b[j]
		fromA := oneIf(x.key <= y.key)
		if x.key <= y.key {
			y = x
		}
		out[i+j] = y
		i, j = i+fromA, j+(fromA^1)

		x, y = a[lastA], b[lastB]
		fromA = oneIf(x.key > y.key)
		if x.key > y.key {
			y = x
		}
		out[lastA+lastB+1] = y
		lastA, lastB = lastA-fromA, lastB-(fromA^1)
	}
	return i, j, lastA, lastB
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func copyBelow(out, from []entry, limit uint64) int {
	out = out[:len(from)]
	for i, e := range from {
		if e.key >= limit {
			return i
		}
		out[i] = e
	}
	return len(from)
}

// countUpTo returns how many of the sorted entries have a key of at most last.
func countUpTo(entries []entry, last uint64) int {
	return sort.Search(len(entries), func(i int) bool { return entries[i].key > last })
}
