package playback

import (
	"cmp"
	"math/bits"
	"slices"
)

type entry struct {
	key    uint64
	weight int64
}

// carries makes wrapping sums exact: a key's true weight is its stored one plus 2^64 times its
// carry. It is nearly always empty, so the merges pay only for a branch that is never taken.
type carries map[uint64]int64

func (c carries) add(key uint64, carry int64) {
	if c[key] += carry; c[key] == 0 {
		delete(c, key)
	}
}

// sum returns a+b modulo 2^64 and notes any carry.
func (c carries) sum(key uint64, a, b int64) int64 {
	total := a + b
	if (a^total)&(b^total) < 0 {
		c.add(key, a>>63|1)
	}
	return total
}

// mergeEvenly adds sorted a and b into out until one of the three ends, and returns how far it got
// in each. It has no branch on the keys, whose order cannot be predicted.
func mergeEvenly(out, a, b []entry, carried carries) (n, i, j int) {
	for {
		var wrapped uint64
		if n, i, j, wrapped = mergeUntilWrap(out, a, b, n, i, j); wrapped == 0 {
			return n, i, j
		}
		out[n] = entry{a[i].key, carried.sum(a[i].key, a[i].weight, b[j].weight)}
		if i, j = i+1, j+1; out[n].weight != 0 {
			n++
		}
	}
}

// mergeUntilWrap makes no call, so that its variables stay in registers.
func mergeUntilWrap(out, a, b []entry, n, i, j int) (_, _, _ int, wrapped uint64) {
	for uint(n) < uint(len(out)) && uint(i) < uint(len(a)) && uint(j) < uint(len(b)) {
		x, y := a[i], b[j]
		_, skipA := bits.Sub64(y.key, x.key, 0)
		_, skipB := bits.Sub64(x.key, y.key, 0)
		u, v := x.weight&int64(skipA-1), y.weight&int64(skipB-1)
		total := u + v
		if (u^total)&(v^total) < 0 {
			return n, i, j, 1
		}
		out[n] = entry{min(x.key, y.key), total}
		i, j, n = i+int(skipA^1), j+int(skipB^1), n+int(uint64(total|-total)>>63)
	}
	return n, i, j, 0
}

// mergeUnevenly is mergeEvenly for an a much denser than b, where the branch is easy to predict.
func mergeUnevenly(out, a, b []entry, carried carries) (n, i, j int) {
	for ; j < len(b); j++ {
		y := b[j]
		copied := copyBelow(out[n:], a[i:], y.key)
		if n, i = n+copied, i+copied; n == len(out) || i == len(a) {
			break
		}
		if a[i].key == y.key {
			y.weight = carried.sum(y.key, a[i].weight, y.weight)
			i++
		}
		if y.weight != 0 {
			out[n] = y
			n++
		}
	}
	return n, i, j
}

func copyBelow(out, from []entry, limit uint64) int {
	from = from[:min(len(from), len(out))]
	for i, e := range from {
		if e.key >= limit {
			return i
		}
		out[i] = e
	}
	return len(from)
}

// stream gives entries in rising order of key, a few at a time. Each batch is valid until the next
// call, and an empty one is the last.
type stream interface {
	next() ([]entry, error)
}

// merger is the sum of two streams.
type merger struct {
	large, small stream
	a, b, out    []entry
	merge        func(out, a, b []entry, carried carries) (n, i, j int)
	carried      carries
}

func (m *merger) next() (batch []entry, err error) {
	for n := 0; ; {
		if len(m.a) == 0 {
			if m.a, err = m.large.next(); err != nil {
				return nil, err
			}
		}
		if len(m.b) == 0 {
			if m.b, err = m.small.next(); err != nil {
				return nil, err
			}
		}
		aFirst, bFirst := precedes(m.a, m.b), precedes(m.b, m.a)
		switch {
		case n == len(m.out) || n > 0 && (aFirst || bFirst):
			return m.out[:n], nil
		case aFirst:
			batch, m.a = m.a, nil
			return batch, nil
		case bFirst:
			batch, m.b = m.b, nil
			return batch, nil
		}
		made, i, j := m.merge(m.out[n:], m.a, m.b, m.carried)
		n, m.a, m.b = n+made, m.a[i:], m.b[j:]
	}
}

// precedes reports whether batch can be passed on whole, without a copy.
func precedes(batch, other []entry) bool {
	return len(other) == 0 || len(batch) > 0 && batch[len(batch)-1].key < other[0].key
}

// unevenRatio is the ratio of sizes from which mergeUnevenly is the faster.
const unevenRatio = 6

// sumOf returns the sum of one or more runs within the wanted spans. It joins the two smallest
// again and again, as in a Huffman code, so that most entries pass through few merges. A key's
// carry is final once the stream has reached that key.
func sumOf(runs []*run, wanted spans) (stream, carries) {
	type node struct {
		stream
		size int64
	}
	carried := carries{}
	var nodes []node
	for _, r := range runs {
		nodes = append(nodes, node{newCursor(r, wanted), r.entries})
		for key, carry := range r.carried {
			if wanted.has(key) {
				carried.add(key, carry)
			}
		}
	}
	for len(nodes) > 1 {
		slices.SortFunc(nodes, func(a, b node) int { return cmp.Compare(a.size, b.size) })
		small, large := nodes[0], nodes[1]
		size := small.size + large.size
		m := &merger{large: large.stream, small: small.stream, merge: mergeEvenly, carried: carried}
		m.out = make([]entry, min(size+1, chunkEntries))
		if large.size >= unevenRatio*small.size {
			m.merge = mergeUnevenly
		}
		nodes[1], nodes = node{m, size}, nodes[1:]
	}
	return nodes[0].stream, carried
}
