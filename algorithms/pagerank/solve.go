package pagerank

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// vertexCost is what visiting a vertex costs, in edges.
	vertexCost = 4
	// finest is the bound that is reached whenever that takes no pass: sweeps are cheap, and looser
	// ranks would flicker from one epoch to the next.
	finest = 1e-4
	// eagerSkip and safeSkip are the share of the residual that a sweep may leave where it is. Below a
	// half, both signs get pushed, they cancel in the teleport, and the norm must fall.
	eagerSkip, safeSkip = 1.0, 0.25
)

// solve runs sweeps until the L1 residual no longer matters beside the tolerance or the samples'
// error, and returns the bound.
func (m *model) solve(tolerance float64) float64 {
	allowed := min(tolerance, finest)*(1-m.damping) - m.rounding()
	enough := func() float64 {
		fromSamples := m.sampleError()
		if fromSamples < allowed/2 {
			return 0.95 * (allowed - fromSamples)
		}
		return max(fromSamples/200, m.rounding()/4)
	}

	norm := m.measure()
	for previous := math.Inf(1); norm > enough() && norm < previous/1.01; {
		previous = norm
		for skip, failures := eagerSkip, 0; norm > 0.9*enough() && failures < 8; {
			before := norm
			norm = m.sweep(skip * norm / m.work)
			if skip = eagerSkip; norm > before*(1+m.damping)/2 {
				skip = safeSkip
			}
			if failures++; norm < before*(1-(1-m.damping)/100) {
				failures = 0
			}
		}
		m.normalise()
		norm = m.measure()
	}
	return m.boundFor(norm)
}

// sweep is Gauss–Seidel in push form. It moves into x each residual that is worth its edges, passes
// it on at once, and returns the new norm. Teleports are passed on too, so the residual keeps a sum
// of zero and the slowest error, that of the total, never arises.
func (m *model) sweep(perEdge float64) float64 {
	var jump, added float64
	residual, least := m.residual, perEdge*vertexCost
	for first := 0; first < len(residual); first += graph.BlockSize {
		block := &m.cut.Blocks[first/graph.BlockSize]
		for v := first; v < min(first+graph.BlockSize, len(residual)); v++ {
			amount := residual[v]
			if math.Abs(amount) <= least {
				continue
			}
			row := block.Row(uint32(v - first))
			if math.Abs(amount) <= least+perEdge*float64(row.Degree()) {
				continue
			}
			residual[v] = 0
			if len(row.Plain) == 1 && len(row.Weighted) == 0 && int(row.Plain[0]) == v {
				// A lone self-loop would hand the same rank back for ever.
				m.x[v] += amount / (1 - m.damping)
				added, jump = added+amount/(1-m.damping), jump+amount
				continue
			}
			m.x[v] += amount
			added, jump = added+amount, jump+amount
			if m.spread(residual, graph.Vertex(v), &row, m.damping*amount) {
				jump -= m.damping * amount
			}
		}
	}
	m.teleport(residual, jump)
	return m.rescale(1 / (1 + added))
}

// rescale multiplies x by factor, keeps the residual in step, and returns its norm.
func (m *model) rescale(factor float64) (norm float64) {
	if m.offset != nil {
		for v, offset := range m.offset {
			m.residual[v] += (1/factor - 1) * offset
		}
	}
	x := m.x[:len(m.residual)]
	for v, amount := range m.residual {
		x[v] *= factor
		m.residual[v] = amount * factor
		norm += math.Abs(amount)
	}
	return norm * math.Abs(factor)
}

// powerStep is one plain iteration, which gains a factor α however poor the samples are. The flow
// must have been frozen at x.
func (m *model) powerStep() float64 {
	norm := m.measure()
	// The step is off by as much as the measured residual is, and so is the total that it leaves.
	bound := m.damping*m.boundFor(norm) + 3*(m.sampleError()+m.rounding())
	for v, amount := range m.residual {
		m.x[v] += amount
	}
	m.normalise()
	return bound
}
