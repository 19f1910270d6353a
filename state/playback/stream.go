package playback

import (
	"cmp"
	"math"
	"slices"
)

// stream gives sorted entries in batches, and never parts those of one key. The caller may change
// a batch, which is valid until the next call. An empty one is the last.
type stream interface {
	next() ([]entry, error)
}

// merger is the stream of the entries of two others.
type merger struct {
	inputs [2]stream
	unread [2][]entry
	out    []entry
}

func (m *merger) next() (_ []entry, err error) {
	last := uint64(math.MaxUint64)
	for side, input := range m.inputs {
		if len(m.unread[side]) == 0 {
			if m.unread[side], err = input.next(); err != nil {
				return nil, err
			}
		}
		if unread := m.unread[side]; len(unread) > 0 {
			last = min(last, unread[len(unread)-1].key)
		}
	}
	a, b := m.take(0, last), m.take(1, last)
	if len(a) == 0 {
		return b, nil
	} else if len(b) == 0 {
		return a, nil
	}
	m.out = slices.Grow(m.out[:0], len(a)+len(b))[:len(a)+len(b)]
	merge(m.out, a, b)
	return m.out, nil
}

func (m *merger) take(side int, last uint64) (taken []entry) {
	n := countUpTo(m.unread[side], last)
	taken, m.unread[side] = m.unread[side][:n], m.unread[side][n:]
	return taken
}

// sum is the stream of the net entries of some runs. A key's carry is final once it has been reached.
type sum struct {
	merged  stream
	carried carries
}

// sumOf returns the sum of one or more runs within the wanted spans. It joins the two smallest
// again and again, as in a Huffman code, so that most entries pass through few merges.
func sumOf(runs []*run, wanted spans) sum {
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
		a, b := nodes[0], nodes[1]
		nodes[1], nodes = node{&merger{inputs: [2]stream{a.stream, b.stream}}, a.size + b.size}, nodes[1:]
	}
	return sum{nodes[0].stream, carried}
}

func (s sum) next() ([]entry, error) {
	for {
		batch, err := s.merged.next()
		if _, oneRun := s.merged.(*cursor); oneRun || len(batch) == 0 {
			return batch, err
		}
		if batch = s.carried.net(batch); len(batch) > 0 {
			return batch, nil
		}
	}
}
