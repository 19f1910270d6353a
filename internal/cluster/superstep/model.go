package superstep

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// maxSweeps bounds the sweeps of one superstep, so that no worker keeps the others waiting for long.
const maxSweeps = 4

// model is one worker's rows of the system x = Gx + offset, where G moves rank along rows and
// stand-ins with chance α and teleports the rest.
type model struct {
	*View
	damping float64
	// homes are the owned slots that teleports go to; nil means all. homeCount is over all workers.
	homes     []uint32
	homeCount float64

	// x and offset are by owned slot. Beyond those, residual holds the mass that waits to be sent.
	x, offset, residual []float64
	frozenRanks         []float64
	// norm is the whole residual's, and drift bounds how far that is from the true one's.
	norm, drift float64
	supersteps  int
	// proof is the precision of the mass that the bound rests on.
	proof precision
}

func (h *hub) spread(to []float64, amount float64) {
	for i, target := range h.targets {
		to[target] += amount * h.shares[i]
	}
}

// spread shares an amount among the out-edges of an owned slot, and reports whether it has any.
func (m *model) spread(slot int, amount float64) bool {
	to := m.residual
	if slot >= len(m.sources) {
		h := m.hubAt(uint32(slot))
		if h != nil {
			h.spread(to, amount)
		}
		return h != nil
	}
	row := m.row(uint32(slot))
	perUnit := amount / row.Total()
	share := perUnit * graph.Unit
	for _, target := range row.Plain {
		to[target] += share
	}
	for i, target := range row.Weighted {
		to[target] += perUnit * float64(row.Weights[i])
	}
	return true
}

// teleport gives this worker's homes their part of an amount.
func (m *model) teleport(to []float64, amount float64) {
	share := amount / m.homeCount
	for _, slot := range m.homes {
		to[slot] += share
	}
	if m.homes == nil {
		for slot := range m.x {
			to[slot] += share
		}
	}
}

// measure makes x a distribution, and computes its residual afresh.
func (m *model) measure() error {
	clear(m.residual)
	var total, jump float64
	for slot := range m.x {
		score := max(m.x[slot], 0)
		m.x[slot], total, jump = score, total+score, jump+score
		if m.spread(slot, m.damping*score) {
			jump -= m.damping * score
		}
	}
	if err := m.deliver(m.proof, &total, &jump); err != nil {
		return err
	}
	m.teleport(m.residual, jump)
	for slot, score := range m.x {
		m.residual[slot] += m.offset[slot] - score
	}
	return m.rescale(total)
}

// superstep is Gauss–Seidel in push form. A worker sweeps again only while more of its residual has
// stayed at home than waits to be sent: beyond that it would be solving for stale neighbours.
//
// At least 1 − α of all that is pushed teleports, where opposite signs cancel, so the norm falls by α.
// But rescaling brings in some of the offset, and where that is large it can undo the gain for ever.
func (m *model) superstep() error {
	var added, jump float64
	for range maxSweeps {
		for slot := range m.x {
			amount := m.residual[slot]
			if amount == 0 {
				continue
			}
			m.residual[slot], jump = 0, jump+amount
			if m.onlyLoops(slot) {
				// A lone self-loop would hand the same rank back for ever.
				amount /= 1 - m.damping
			} else if m.spread(slot, m.damping*amount) {
				jump -= m.damping * amount
			}
			m.x[slot], added = m.x[slot]+amount, added+amount
		}
		if norm(m.residual[:m.owned()]) <= norm(m.residual[m.owned():]) {
			break
		}
	}
	if err := m.deliver(half, &added, &jump); err != nil {
		return err
	}
	m.teleport(m.residual, jump)
	return m.rescale(1 + added)
}

// plainStep pushes the whole residual at once. That sums to zero and leaves nothing to rescale, so the
// norm always falls by α.
func (m *model) plainStep() error {
	amounts := slices.Clone(m.residual[:m.owned()])
	clear(m.residual[:m.owned()])
	var added, jump float64
	for slot, amount := range amounts {
		m.x[slot], added, jump = m.x[slot]+amount, added+amount, jump+amount
		if m.spread(slot, m.damping*amount) {
			jump -= m.damping * amount
		}
	}
	if err := m.deliver(double, &added, &jump); err != nil {
		return err
	}
	m.teleport(m.residual, jump)
	return m.rescale(1 + added)
}

func (m *model) onlyLoops(slot int) bool {
	if slot >= len(m.sources) {
		return false
	}
	row := m.row(uint32(slot))
	if row.Degree() != 1 {
		return false
	}
	target, _ := row.Edge(0)
	return int(target) == slot
}

// rescale divides x by its total, keeps the residual in step, and sums the norm and the drift.
func (m *model) rescale(total float64) error {
	factor := 1 / total
	for slot, offset := range m.offset {
		m.x[slot] *= factor
		m.residual[slot] = m.residual[slot]*factor + (1-factor)*offset
	}
	for slot := m.owned(); slot < len(m.residual); slot++ {
		m.residual[slot] *= factor
	}
	m.norm, m.drift = norm(m.residual), 0
	for i := range m.hubs {
		m.drift += m.damping * m.hubs[i].distance * math.Abs(m.x[len(m.sources)+i]-m.frozenRanks[i])
	}
	return m.mesh.Sum(&m.norm, &m.drift)
}

func norm(values []float64) (total float64) {
	for _, value := range values {
		total += math.Abs(value)
	}
	return total
}
