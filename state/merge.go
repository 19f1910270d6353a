package state

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// merger is the working memory of a merge.
type merger struct {
	spare []uint64
	// changes is the block's pending and carried weights, in order of key.
	changes graph.Changes
	// toHubs is what the merge changed in hubs, in order of key.
	toHubs graph.Changes
	rows   rowBuilder
}

// merge moves a block's pending events into its rows and hubs.
func (g *Graph) merge(index int) error {
	b, m := &g.blocks[index], &g.merger
	m.gather(b, graph.Vertex(index*graph.BlockSize), g.targetLimit())
	m.toHubs.Reset()
	m.rows.reset()

	keys, weights := m.changes.Keys, m.changes.Weights
	rowsChanged, nextHub := false, 0
	for len(keys) > 0 {
		src, _ := graph.Ends(keys[0])
		count := 1
		for count < len(keys) && graph.Vertex(keys[count]>>32) == src {
			count++
		}
		for nextHub < len(b.hubs) && b.hubs[nextHub].Vertex < src {
			nextHub++
		}
		if nextHub < len(b.hubs) && b.hubs[nextHub].Vertex == src {
			m.updateHub(&b.hubs[nextHub], keys[:count], weights[:count])
		} else {
			rowsChanged = true
			m.rows.copyUpTo(&b.rows, src%graph.BlockSize)
			carriedBefore := len(m.rows.carried.Keys)
			m.rows.mergeRow(b.rows.Row(src%graph.BlockSize), keys[:count], weights[:count])
			if m.rows.open().Degree()+len(m.rows.carried.Keys)-carriedBefore > g.options.ExactDegree {
				b.hubs = slices.Insert(b.hubs, nextHub, m.promote(src, carriedBefore, g.options.Options))
			}
			m.rows.endRow()
		}
		keys, weights = keys[count:], weights[count:]
	}
	if rowsChanged {
		m.rows.copyUpTo(&b.rows, graph.BlockSize)
		b.rows, b.carried = m.rows.finish()
	}
	b.setLimit()
	return g.announce(m.toHubs)
}

// gather empties the block's buffer into m.changes, together with what the block carries.
func (m *merger) gather(b *block, first graph.Vertex, vertices int) {
	m.spare = slices.Grow(m.spare[:0], len(b.pending.events))[:len(b.pending.events)]
	m.changes.Reset()
	base, carried := graph.EdgeKey(first, 0), 0
	for _, event := range sortEvents(b.pending.events, m.spare, vertices) {
		key := base + event>>codeBits
		for ; carried < len(b.carried.Keys) && b.carried.Keys[carried] <= key; carried++ {
			m.changes.Add(b.carried.Keys[carried], b.carried.Weights[carried])
		}
		m.changes.Add(key, b.pending.weight(event))
	}
	m.changes.Keys = append(m.changes.Keys, b.carried.Keys[carried:]...)
	m.changes.Weights = append(m.changes.Weights, b.carried.Weights[carried:]...)
	b.pending = pending{b.pending.events[:0], b.pending.others[:0]}
}

// sumRun adds up the changes to the edge keys[start], and returns where the next edge's begin.
func sumRun(keys []uint64, weights []int64, start int) (sum wide.Int, end int) {
	sum = wide.From(weights[start])
	for end = start + 1; end < len(keys) && keys[end] == keys[start]; end++ {
		sum = sum.Add(wide.From(weights[end]))
	}
	return sum, end
}

// take splits off as much of a sum as an int64 holds.
func take(sum wide.Int) (part int64, rest wide.Int) {
	part = int64(sum.Lo)
	if wide.From(part) != sum || part == math.MinInt64 {
		part = int64(sum.Sign()) * math.MaxInt64
	}
	return part, sum.Sub(wide.From(part))
}

// mergeRow builds the row that old becomes under one source's sorted changes.
func (r *rowBuilder) mergeRow(old graph.Row, keys []uint64, weights []int64) {
	plain, inPlain, inWeighted := slices.Grow(r.plain, len(old.Plain)+len(keys)), 0, 0
	for start := 0; start < len(keys); {
		key := keys[start]
		target := graph.Vertex(key)
		var sum wide.Int
		sum, start = sumRun(keys, weights, start)

		for ; inPlain < len(old.Plain) && old.Plain[inPlain] < target; inPlain++ {
			plain = append(plain, old.Plain[inPlain])
		}
		if inPlain < len(old.Plain) && old.Plain[inPlain] == target {
			sum = sum.Add(wide.From(graph.Unit))
			inPlain++
		}
		for ; inWeighted < len(old.Weighted) && old.Weighted[inWeighted] <= target; inWeighted++ {
			if old.Weighted[inWeighted] == target {
				sum = sum.Add(wide.From(old.Weights[inWeighted]))
			} else {
				r.weighted, r.weights = append(r.weighted, old.Weighted[inWeighted]), append(r.weights, old.Weights[inWeighted])
			}
		}

		if sum == wide.From(graph.Unit) {
			plain = append(plain, target)
		} else if sum != (wide.Int{}) {
			r.addUnusual(key, sum)
		}
	}
	r.plain = append(plain, old.Plain[inPlain:]...)
	if inWeighted < len(old.Weighted) {
		r.weighted, r.weights = append(r.weighted, old.Weighted[inWeighted:]...), append(r.weights, old.Weights[inWeighted:]...)
	}
}

func (r *rowBuilder) addUnusual(key uint64, sum wide.Int) {
	var part int64
	if sum.Sign() > 0 {
		part, sum = take(sum)
		r.weighted, r.weights = append(r.weighted, graph.Vertex(key)), append(r.weights, part)
	}
	for sum.Sign() != 0 {
		part, sum = take(sum)
		r.carried.Add(key, part)
	}
}
