package superstep

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/top"
	"github.com/edgewalk/edgewalk/schemas"
)

// The method and the proof are those of package pagerank. A pass freezes a rank y(u) for each hub and
// sums the flow that those send along the true edges. Between passes only the drift x(u) − y(u) goes
// through a hub's stand-ins, which puts the residual off by at most α·Σ distance·|drift|. The bound is
// (that + ‖residual‖₁ + rounding)/(1 − α), with the residual always measured afresh from the ranks.

// RankOptions say which PageRank is wanted.
type RankOptions struct {
	Damping, Tolerance float64
	// Personalize names the vertices that teleports go to. Empty means all.
	Personalize []string
	// Passes is how many more may be made over playback.
	Passes int
	// Start, unless nil, is an earlier epoch's result on this worker.
	Start *Ranks
}

// Ranks are the scores of one worker's vertices. The exported fields are the same on all workers.
type Ranks struct {
	// Bound is at least the L1 distance from all workers' scores to the true PageRank.
	Bound              float64
	Passes, Supersteps int
	// Unknown has the names in Personalize that are not live. If all are, nothing is ranked.
	Unknown []string

	ids    schemas.Batch
	scores []float64
}

// Best returns how many of this worker's ranks are among its best limit, or all for 0, and the i-th
// of them. Their Rank is not set.
func (r *Ranks) Best(limit int) (int, func(i int) schemas.Rank) {
	list := top.New[int](limit)
	for slot, score := range r.scores {
		list.Offer(slot, score)
	}
	best := list.Sorted()
	return len(best), func(i int) schemas.Rank {
		return schemas.Rank{Vertex: string(r.ids.AppendID(nil, r.ids.Ends[best[i].Key])), Score: best[i].Score}
	}
}

const (
	// maxStalls is how many poor passes in a row it takes to stop trusting the stand-ins.
	maxStalls = 3
	// leeway is how far the residual may rise at the start of a solve.
	leeway = 8
	// warmShare is how much of the rank must be known from the last epoch for a pass to come first.
	warmShare = 0.9
	// singleRounding bounds what single precision does to a measure and a pass, whose mass is about 1 and 2.
	singleRounding = 0x1p-21
)

// Rank computes PageRank. The graph must not be empty.
func (v *View) Rank(o RankOptions) (*Ranks, error) {
	m := &model{View: v, damping: o.Damping, homeCount: float64(v.Vertices)}
	result := &Ranks{ids: v.ids, Bound: 2}
	if len(o.Personalize) > 0 {
		var err error
		if result.Unknown, err = m.setHomes(o.Personalize); err != nil || m.homeCount == 0 {
			return result, err
		}
	}
	known := m.warmStart(o.Start)
	if err := m.mesh.Sum(&known); err != nil {
		return nil, err
	}
	err := m.certify(o, known > warmShare, result)
	result.scores, result.Supersteps = m.x, m.supersteps
	return result, err
}

func (m *model) setHomes(names []string) (unknown []string, err error) {
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	slots, live, err := m.findAll(names)
	m.homes, m.homeCount = []uint32{}, 0
	for i, name := range names {
		if slots[i] != noKey {
			m.homes = append(m.homes, slots[i])
		}
		if live[i] {
			m.homeCount++
		} else {
			unknown = append(unknown, name)
		}
	}
	return unknown, err
}

// warmStart begins from earlier scores, and gives each home at least what teleports bring it. It
// returns how much rank it took over.
func (m *model) warmStart(start *Ranks) (known float64) {
	m.x, m.offset, m.residual = make([]float64, m.owned()), make([]float64, m.owned()), make([]float64, len(m.keys))
	m.frozenRanks = make([]float64, len(m.hubs))
	m.teleport(m.x, 1-m.damping)
	if start == nil {
		return 0
	}
	for i, score := range start.scores {
		if slot, ok := m.find(start.ids.Ends[i], start.ids.Text); ok {
			m.x[slot], known = max(m.x[slot], score), known+score
		}
	}
	return known
}

// certify decides from sums alone, so all workers take the same turns.
func (m *model) certify(o RankOptions, warm bool, result *Ranks) error {
	// No sum has more terms than there are vertices, and all terms together come to at most 8.
	rounding := 16 * float64(m.Vertices+16) * 0x1p-53
	if m.proof = double; o.Tolerance*(1-o.Damping) > 100*singleRounding {
		m.proof, rounding = single, rounding+singleRounding
	}
	allowed := max(o.Tolerance*(1-o.Damping)-rounding, rounding)
	// afterPass is the least true residual that a pass has shown, and unaided the last one since a pass.
	afterPass, unaided := math.Inf(1), math.Inf(1)
	justPassed, stalls := false, 0
	// Without a pass, good ranks would first be solved into those of the stand-ins.
	if warm && o.Passes > 0 && m.Hubs > 0 {
		if err := m.pass(); err != nil {
			return err
		}
		result.Passes, justPassed = 1, true
	}
	for {
		if err := m.measure(); err != nil {
			return err
		}
		result.Bound = min(2, (m.norm+m.drift+rounding)/(1-o.Damping))
		canPass := result.Passes < o.Passes && m.Hubs > 0
		if justPassed {
			if m.norm > o.Damping*afterPass {
				stalls++
			} else if stalls < maxStalls {
				stalls = 0
			}
			afterPass, unaided = min(afterPass, m.norm), math.Inf(1)
		}
		settled := m.norm <= 2*m.enough(allowed, canPass) || m.norm > unaided/1.01
		switch {
		case m.norm+m.drift <= allowed, !canPass && (settled || stalls >= maxStalls), settled && justPassed:
			return nil
		case stalls >= maxStalls:
			// A plain power step gains a factor α however poor the stand-ins are.
			for slot := range m.x {
				m.x[slot] += m.residual[slot]
			}
		case !settled:
			if err := m.solve(allowed, canPass, &unaided); err != nil {
				return err
			}
			if justPassed = false; !canPass || m.norm+m.drift <= allowed || m.norm > m.drift {
				continue
			}
		}
		if err := m.pass(); err != nil {
			return err
		}
		result.Passes, justPassed = result.Passes+1, true
	}
}

// enough is the residual that no longer matters beside the tolerance or the drift. Before a pass a
// rough answer will do: solving ten times closer saved none, and took a fifth more supersteps.
func (m *model) enough(allowed float64, canPass bool) float64 {
	if canPass {
		return max(allowed/4, m.drift/10)
	}
	return max(allowed/4, m.drift/100)
}

// solve runs supersteps on the model, and notes the residual that it began with.
func (m *model) solve(allowed float64, canPass bool, began *float64) error {
	// Sweeps must stay below a ceiling that falls half as fast as plain steps do, or those take over.
	ceiling, plain := leeway*m.norm, false
	// Rounding gathers in the residual, so it is measured again after five digits.
	for *began = m.norm; m.norm > max(m.enough(allowed, canPass), *began*1e-5, 0.98*allowed-m.drift); {
		step, before := m.superstep, m.norm
		if plain {
			step = m.plainStep
		}
		if err := step(); err != nil || plain && m.norm >= before {
			return err
		}
		ceiling *= (1 + m.damping) / 2
		plain = plain || m.norm > ceiling
	}
	return nil
}

// pass freezes the hubs' ranks, and finds what the stand-ins get wrong of their flow.
func (m *model) pass() error {
	flow := m.residual
	clear(flow)
	for i := range m.hubs {
		m.frozenRanks[i] = min(max(m.x[len(m.sources)+i], 0), 1)
		m.hubs[i].spread(flow, -m.damping*m.frozenRanks[i])
	}
	next := 0
	err := m.frozen.Play(m.ctx, nil, func(vertex graph.Vertex, edges graph.Changes) {
		for next < len(m.hubs) && m.hubs[next].Vertex < vertex {
			next++
		}
		if next == len(m.hubs) || m.hubs[next].Vertex != vertex {
			return
		}
		rate := m.damping * m.frozenRanks[next] / m.hubs[next].weight
		for i, weight := range edges.Weights {
			if weight > 0 {
				slot, _ := m.slots.find(uint32(edges.Keys[i]))
				flow[slot] += rate * float64(weight)
			}
		}
	})
	if err != nil {
		return err
	}
	err = m.deliver(m.proof)
	copy(m.offset, flow)
	return err
}
