package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/confidence"
	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// rankSteps is the most steps that PageRank by walks takes: 128 MiB of them.
const rankSteps = 1 << 25

// PageRank estimates PageRank by walks (Das Sarma, Gollapudi and Panigrahy, section 4).
//
// A walk sets out as a teleport does and leaves (1−α)·α^t on the vertex of its t-th step. What a dead
// end cuts off would have teleported, and so spreads like the rest: normalising accounts for it.
//
// The bound holds at 99% confidence and is not a proof. An L1 error of τ takes up to n/τ² walks, so this
// suits only loose tolerances; when those are too many it draws fewer and the bound is larger.
type PageRank struct {
	walker
	cut     *graph.Cut
	damping float64
}

// NewPageRank prepares the walks. They step by weight, so the cut's hubs must have L1 sketches.
func NewPageRank(cut *graph.Cut, how walk.Options, options pagerank.Options) (*PageRank, error) {
	if !(options.Damping >= 0 && options.Damping < 1 && options.Tolerance > 0) {
		return nil, fmt.Errorf("damping %g must be from 0 to below 1, and tolerance %g above 0", options.Damping, options.Tolerance)
	}
	steps := float64(rankSteps)
	if how.Budget > 0 {
		steps = min(steps, float64(how.Budget/4))
	}
	// The walks' tails are given a thirtieth of the tolerance, which the bound counts four times.
	tolerance := min(options.Tolerance, 1)
	length := min(math.Floor(math.Log(tolerance/30)/math.Log(options.Damping)), steps/64)
	wanted := math.Pow((math.Sqrt(float64(cut.Live.Len()))+6)/(0.85*tolerance), 2)
	pairs := max(1, math.Floor(min(wanted, steps/(length+1))/2))

	var starts []graph.Vertex
	if homes := slices.Compact(slices.Sorted(slices.Values(options.Personalize))); len(homes) > 0 {
		// Starts are drawn and not taken in turn, so that the walks are identically distributed.
		starts = make([]graph.Vertex, int(2*pairs))
		for i := range starts {
			starts[i] = homes[mix.Keyed(mix.Salt(how.Seed), uint64(i))%uint64(len(homes))]
		}
	}
	how.Weighted = true
	w, err := newWalker(cut, how, 2*pairs, int(length), 0, starts)
	if err != nil {
		return nil, err
	}
	return &PageRank{w, cut, options.Damping}, nil
}

// Result returns the ranks, once Advance has returned nil.
func (p *PageRank) Result() pagerank.Result {
	count := float64(p.job.Len())
	halves := [2][]float64{make([]float64, p.cut.Size), make([]float64, p.cut.Size)}
	var unseen float64
	for i := range p.job.Len() {
		path, end := p.job.Walk(i)
		left := 1 / count
		for _, v := range path {
			halves[i%2][v] += left * (1 - p.damping)
			left *= p.damping
		}
		if end != walk.DeadEnd {
			unseen += left
		}
	}
	scores := halves[0]
	var total, disagreement float64
	for v, other := range halves[1] {
		disagreement += 2 * math.Abs(scores[v]-other)
		scores[v] += other
		total += scores[v]
	}
	for v := range scores {
		scores[v] /= total
	}

	// In expectation the L1 error is at most √(n/count), and at most the halves' disagreement. One
	// walk moves the error by 2/count, its excess over the disagreement by 6/count, and the total by
	// 1/count; McDiarmid's inequality turns each of these into that many times slack.
	slack := math.Sqrt(math.Log(4/confidence.Risk) / (2 * count))
	sampling := min(math.Sqrt(float64(p.cut.Live.Len())/count)+2*slack, disagreement+2*unseen+6*slack)
	return pagerank.Result{Scores: scores, Bound: min(2, (sampling+slack+2*unseen)/total)}
}

// SetPageRank returns the total rank of a set of vertices, which may repeat. Both the ranks and the
// truth sum to 1, so the total is off by at most half of their L1 distance.
func SetPageRank(ranks pagerank.Result, set []graph.Vertex) Interval {
	total := 0.0
	for _, v := range slices.Compact(slices.Sorted(slices.Values(set))) {
		if int(v) < len(ranks.Scores) {
			total += ranks.Scores[v]
		}
	}
	total = min(total, 1)
	return Interval{total, max(0, total-ranks.Bound/2), min(1, total+ranks.Bound/2)}
}
