package pagerank

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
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

	x, residual []float64
	// offset is α times the measured flow less what the samples make of the frozen ranks. It sums to
	// zero, and is nil while no flow is known.
	offset []float64
	// work is about what a full sweep costs, in edges.
	work float64
}

func (m *model) setHomes(homes []graph.Vertex) {
	if len(homes) > 0 {
		m.homes = slices.Compact(slices.Sorted(slices.Values(homes)))
	}
}

func (m *model) setFlow(flow []wide.Int) {
	if flow == nil {
		return
	}
	if m.offset == nil {
		m.offset = make([]float64, m.cut.Size)
	}
	clear(m.offset)
	for v, sum := range flow[:min(len(flow), len(m.offset))] {
		m.offset[v] = m.damping * sum.Float() / flowScale
	}
	for i := range m.hubs {
		h := &m.hubs[i]
		if !h.spread(m.offset, -m.damping*h.frozen) {
			m.teleport(m.offset, -m.damping*h.frozen)
		}
	}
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
	m.normalise()
}

// normalise makes x a distribution. The bound is always computed afterwards, so it covers this change.
func (m *model) normalise() {
	var total float64
	for v, score := range m.x {
		m.x[v] = max(score, 0)
		total += m.x[v]
	}
	for v := range m.x {
		m.x[v] /= total
	}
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
		share := amount / float64(m.live)
		for v := range m.cut.Live.All() {
			to[v] += share
		}
	}
}

// spread shares an amount among the out-edges of v, and reports whether it has any.
func (m *model) spread(to []float64, v graph.Vertex, row *graph.Row, amount float64) bool {
	if len(row.Weighted) == 0 {
		if len(row.Plain) == 0 {
			i := m.cut.HubIndex(v)
			return i >= 0 && m.hubs[i].spread(to, amount)
		}
		addToEach(to, row.Plain, amount/float64(len(row.Plain)))
		return true
	}
	perUnit := amount / row.Total()
	addToEach(to, row.Plain, perUnit*graph.Unit)
	for i, target := range row.Weighted {
		to[target] += perUnit * float64(row.Weights[i])
	}
	return true
}

func addToEach(to []float64, targets []graph.Vertex, share float64) {
	for _, target := range targets {
		to[target] += share
	}
}

// measure computes the residual afresh from x, which must sum to 1, and returns its L1 norm.
func (m *model) measure() (norm float64) {
	if m.offset != nil {
		copy(m.residual, m.offset)
	} else {
		clear(m.residual)
	}
	jump := 1 - m.damping
	m.work = vertexCost * float64(m.live)
	for v := range m.cut.Live.All() {
		row := m.cut.Row(v)
		m.work += float64(row.Degree())
		if !m.spread(m.residual, v, &row, m.damping*m.x[v]) {
			jump += m.damping * m.x[v]
		}
	}
	m.teleport(m.residual, jump)
	for v, score := range m.x {
		m.residual[v] -= score
		norm += math.Abs(m.residual[v])
	}
	return norm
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
func (m *model) rounding() float64 { return 8 * float64(m.live+16) * 0x1p-53 }

func (m *model) boundFor(residual float64) float64 {
	return (residual + m.sampleError() + m.rounding()) / (1 - m.damping)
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
