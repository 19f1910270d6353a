package pagerank

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// model is the linear system that fits in memory: x = Gx + offset, where G moves rank along rows and
// samples with chance α and teleports the rest.
type model struct {
	cut     *graph.Cut
	damping float64
	live    int
	// homes are where teleports go; nil means every live vertex.
	homes []graph.Vertex
	// hubs match cut.Hubs.
	hubs []hub

	x []float64
	// flow is what the last pass measured, if there was one.
	flow flow
	// offset is α times that flow less what the samples make of the frozen ranks. It sums to zero.
	offset   []float64
	residual residual
	// work is about what a full sweep costs, in edges.
	work float64
}

func (m *model) setHomes(homes []graph.Vertex) {
	if len(homes) > 0 {
		m.homes = slices.Compact(slices.Sorted(slices.Values(homes)))
	}
}

// addOffset adds the offset of the current flow to m.offset.
func (m *model) addOffset() {
	if m.flow.sums == nil {
		return
	}
	m.residual.eachBlock(func(_, first, end int) {
		for v := first; v < min(end, len(m.flow.sums)); v++ {
			m.offset[v] += m.damping * m.flow.at(v)
		}
	})
	m.addSampled(func(h *hub) float64 { return -h.frozen })
}

// addSampled adds to m.offset what the samples make of a rank at each hub.
func (m *model) addSampled(rank func(*hub) float64) {
	var jump float64
	for i := range m.hubs {
		h := &m.hubs[i]
		if amount := m.damping * rank(h); !spreadSamples(m.offset, &h.samples, amount) {
			jump += amount
		}
	}
	m.teleport(m.offset, jump)
}

func (m *model) resetOffset() {
	clear(m.offset)
	m.addOffset()
}

// warmStart begins from earlier scores, and gives new vertices the least that one can have.
func (m *model) warmStart(scores []float64) {
	least := (1 - m.damping) / float64(m.live)
	for v := range m.cut.Live.All() {
		if int(v) < len(scores) && scores[v] > 0 {
			m.x[v] = scores[v]
		} else if m.homes == nil {
			m.x[v] = least
		}
	}
	for _, v := range m.homes {
		m.x[v] = max(m.x[v], least)
	}
}

// normalise makes x a distribution. The bound is always computed afterwards, so it covers this change.
func (m *model) normalise() {
	total := m.residual.sum(func(_, first, end int) (total float64) {
		x := m.x[first:end]
		for i, score := range x {
			if score < 0 {
				x[i], score = 0, 0
			}
			total += score
		}
		return total
	})
	m.residual.eachBlock(func(_, first, end int) {
		x := m.x[first:end]
		for i := range x {
			x[i] /= total
		}
	})
}

// teleport shares an amount among the homes.
func (m *model) teleport(to []float64, amount float64) {
	switch {
	case amount == 0:
	case m.homes != nil:
		for _, v := range m.homes {
			to[v] += amount / float64(len(m.homes))
		}
	default:
		m.residual.eachBlock(func(_, first, end int) {
			block, live, shares := to[first:end], m.cut.Live[first/64:], [2]float64{0, amount / float64(m.live)}
			for i := range block {
				block[i] += shares[live[i/64]>>(i%64)&1]
			}
		})
	}
}

type float interface{ float32 | float64 }

// spread shares an amount among the out-edges of v, and reports whether it has any.
func spread[F float](m *model, to []F, v graph.Vertex, amount float64) bool {
	row := m.cut.Row(v)
	if row.Degree() == 0 {
		i := m.cut.HubIndex(v)
		return i >= 0 && spreadSamples(to, &m.hubs[i].samples, amount)
	}
	perUnit := amount / row.Total()
	addToEach(to, row.Plain, F(perUnit*graph.Unit))
	for i, target := range row.Weighted {
		to[target] += F(perUnit * float64(row.Weights[i]))
	}
	return true
}

func spreadSamples[F float](to []F, s *samples, amount float64) bool {
	for i, target := range s.targets {
		to[target] += F(amount * s.shares[i])
	}
	return len(s.targets) > 0
}

func addToEach[F float](to []F, targets []graph.Vertex, share F) {
	for _, target := range targets {
		to[target] += share
	}
}

// measure computes the residual afresh from x, in double precision. Only its norm is a proof.
func (m *model) measure() {
	m.normalise()
	r := &m.residual
	sums := [lanes][]float64{m.offset, r.borrow()}
	var stuck, edges [lanes]float64
	r.eachBlock(func(lane, first, end int) {
		block, inDeadEnds := &m.cut.Blocks[first/graph.BlockSize], 0.0
		waiting := queue[float64]{to: sums[lane]}
		plainStart, weightedStart := startsOf(block.PlainStart), startsOf(block.WeightedStart)
		for i, score := range m.x[first:end] {
			if plain := block.Plain[plainStart[i]:plainStart[i+1]]; len(plain) > 0 && weightedStart[i] == weightedStart[i+1] {
				waiting.add(plain, m.damping*score/float64(len(plain)))
			} else if !spread(m, sums[lane], graph.Vertex(first+i), m.damping*score) {
				inDeadEnds += score
			}
		}
		waiting.flush()
		stuck[lane] += inDeadEnds
		edges[lane] += float64(len(block.Plain) + len(block.Weighted))
	})
	m.work = vertexCost*float64(m.live) + edges[0] + edges[1]
	m.teleport(m.offset, 1-m.damping+m.damping*(stuck[0]+stuck[1]))
	r.set(m.offset, r.sum(func(_, first, end int) (norm float64) {
		own, other := m.offset[first:end], sums[1][first:end]
		for i, score := range m.x[first:end] {
			own[i] += other[i] - score
			norm += math.Abs(own[i])
		}
		return norm
	}))
	m.resetOffset()
}

// sampleError bounds how far the model's residual is from the true one.
func (m *model) sampleError() (total float64) {
	for i := range m.hubs {
		h := &m.hubs[i]
		total += h.distance * math.Abs(m.x[h.vertex]-h.frozen)
	}
	return m.damping * total
}

// rounding bounds what floating point hides of a residual. No sum has more terms than there are
// vertices, all terms together come to at most 4, and a row's total is such a sum too.
func (m *model) rounding() float64 { return 8*float64(m.live+16)*0x1p-53 + m.flow.rounding() }

// bound is a proof if x has not changed since it was measured, and otherwise a close estimate.
func (m *model) bound() float64 {
	return (m.residual.norm + m.sampleError() + m.rounding()) / (1 - m.damping)
}

func (m *model) hubRanks() []float64 {
	ranks := make([]float64, len(m.hubs))
	for i := range m.hubs {
		if m.hubs[i].distance > 0 {
			ranks[i] = m.x[m.hubs[i].vertex]
		}
	}
	return ranks
}

func (m *model) frozenRanks() []float64 {
	ranks := make([]float64, len(m.hubs))
	for i := range m.hubs {
		ranks[i] = m.hubs[i].frozen
	}
	return ranks
}
