package pagerank

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// hub is a hub's stand-in in the model.
type hub struct {
	vertex graph.Vertex
	// weight is the hub's total, in multiples of 1e-9.
	weight float64
	samples
	// rate is the flow along each unit of weight that the last pass froze, times rateScale, and frozen
	// is the rank that this comes to at today's weight.
	rate   wide.Int
	frozen float64
}

// samples is a distribution over targets that stands for a hub's edges.
type samples struct {
	targets []graph.Vertex
	shares  []float64
	// distance bounds the L1 distance from the true distribution: 0 if the hub was recovered whole.
	distance float64
	// from is the sketch that these stand for. A sketch that changes is a new one.
	from *sketch.L0
	// byWeight is set once they were drawn in proportion to weight.
	byWeight bool
}

// normalise drops what is no edge, scales the shares to sum to 1, and returns their old sum.
func (s *samples) normalise(live graph.Set) (total float64) {
	kept := 0
	for i, target := range s.targets {
		if s.shares[i] > 0 && live.Has(target) {
			s.targets[kept], s.shares[kept] = target, s.shares[i]
			total += s.shares[i]
			kept++
		}
	}
	s.targets, s.shares = s.targets[:kept], s.shares[:kept]
	for i := range s.shares {
		s.shares[i] /= total
	}
	return total
}

// recoverSamples reads a hub's ℓ0 sketch. Its weights are exact, so the two distributions overlap by
// at least the recovered share of the hub's weight.
func recoverSamples(source *graph.Hub, live graph.Set) samples {
	sample := source.L0.Recover()
	s := samples{
		targets: make([]graph.Vertex, len(sample.Entries)), shares: make([]float64, len(sample.Entries)),
		from: source.L0,
	}
	// A sketch holds a weight modulo 2^64, so one that gives back every edge may still leave some over.
	missing := source.Weight
	for i, entry := range sample.Entries {
		s.targets[i], s.shares[i] = entry.Key, float64(entry.Weight)
		missing = missing.Sub(wide.From(max(entry.Weight, 0)))
	}
	recovered := s.normalise(live)
	if weight := source.Weight.Float(); weight > 0 && (!math.IsInf(sample.Horizon, 1) || missing.Sign() > 0) {
		s.distance = 2 * max(0x1p-40, 1-recovered/weight+0x1p-40)
	}
	return s
}

// redrawSize is about how many edges a pass draws for each hub.
const redrawSize = 48

// redraw takes a systematic sample of one hub's weight as a pass goes by: an edge for every step of
// weight. An ℓ0 sample misses the few edges that carry most of a skewed hub.
type redraw struct {
	step, untilNext float64
	samples
	// overflowed is set if the hub was once far larger than it is now.
	overflowed bool
}

func newRedraw(step, phase float64) redraw {
	const usual = redrawSize + 1
	return redraw{step: step, untilNext: step * phase, samples: samples{
		targets: make([]graph.Vertex, 0, usual), shares: make([]float64, 0, usual),
	}}
}

// read takes in one change. Only a change that is not due needs no more than a subtraction.
func (r *redraw) read(target graph.Vertex, weight float64) {
	if weight > 0 && weight < r.step {
		if r.untilNext -= weight; r.untilNext > 0 {
			return
		}
		r.untilNext += r.step
	}
	share := math.Copysign(max(math.Abs(weight), r.step), weight)
	for i, known := range r.targets {
		if known != target {
			continue
		}
		if r.shares[i] += share; r.shares[i] <= 0 {
			last := len(r.targets) - 1
			r.targets[i], r.shares[i] = r.targets[last], r.shares[last]
			r.targets, r.shares = r.targets[:last], r.shares[:last]
		}
		return
	}
	if share > 0 && len(r.targets) >= 8*redrawSize {
		r.overflowed = true
	} else if share > 0 {
		r.targets, r.shares = append(r.targets, target), append(r.shares, share)
	}
}
