package estimate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/confidence"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// Score is an estimate for one vertex. The intervals of all vertices hold together.
type Score struct {
	Vertex graph.Vertex
	Interval
}

// riskPerVertex shares the risk among all vertices, since which are the highest is not known before.
func riskPerVertex(cut *graph.Cut) float64 { return confidence.Risk / float64(max(1, cut.Live.Len())) }

// highest returns the vertices of the k largest sums, or all if k is 0, with bounds on scale times
// their means.
func (w walker) highest(k int, sums map[graph.Vertex]float64, unknown, risk, scale float64) []Score {
	scores := make([]Score, 0, len(sums))
	for v, sum := range sums {
		scores = append(scores, Score{v, Interval{Value: sum}})
	}
	slices.SortFunc(scores, func(a, b Score) int { return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(a.Vertex, b.Vertex)) })
	if k > 0 {
		scores = scores[:min(k, len(scores))]
	}
	var last Interval
	for i, lastSum := 0, -1.0; i < len(scores); i++ {
		if sum := scores[i].Value; sum != lastSum {
			last, lastSum = w.share(sum, unknown, risk), sum
		}
		scores[i].Interval = Interval{scale * last.Value, scale * last.Low, scale * last.High}
	}
	return scores
}

// Distribution estimates where a walk from one vertex stands after some steps, by the ends of many
// walks (Das Sarma, Gollapudi and Panigrahy, section 4). A walk that meets a dead end stands nowhere.
type Distribution struct {
	walker
	risk float64
}

// CheckDistribution returns the error, with the cost, that NewDistribution would give on any graph.
// It allows for the most vertices, so that a graph cannot grow out of what was accepted.
func CheckDistribution(steps int, epsilon float64) error {
	return checkCost(steps, epsilon, confidence.Risk/(1<<32))
}

// NewDistribution prepares enough walks to keep every vertex's interval within epsilon of its
// estimate. The interval of a small probability p is about √p times narrower.
func NewDistribution(cut *graph.Cut, how walk.Options, from graph.Vertex, steps int, epsilon float64) (*Distribution, error) {
	if err := CheckDistribution(steps, epsilon); err != nil {
		return nil, err
	}
	risk := riskPerVertex(cut)
	w, err := newWalker(cut, how, confidence.Samples(epsilon, risk), steps, 0, []graph.Vertex{from})
	if err != nil {
		return nil, err
	}
	return &Distribution{w, risk}, nil
}

// Top returns the k likeliest vertices, or all that a walk ended at if k is 0.
func (d *Distribution) Top(k int) []Score {
	ends, unknown := map[graph.Vertex]float64{}, 0.0
	for i := range d.job.Len() {
		if path, end := d.job.Walk(i); end == walk.Exhausted {
			unknown++
		} else if end == walk.Complete {
			ends[path[len(path)-1]]++
		}
	}
	return d.highest(k, ends, unknown, d.risk, 1)
}

// Centrality estimates κ-path centrality from history-avoiding walks, as Priest proposes.
//
// Every vertex sends a message along a random path that never repeats a vertex. The path has from 1
// to κ steps, each length as likely, and stops early if it has nowhere to go. A vertex's centrality is
// the expected number of others' messages that reach it.
type Centrality struct {
	walker
	kappa, vertices int
	risk            float64
}

// CheckCentrality returns the error, with the cost, that NewCentrality would give on any graph.
func CheckCentrality(kappa, count int) error {
	if kappa < 1 {
		return fmt.Errorf("a path must be allowed at least one step, not %d", kappa)
	}
	return checkSteps(float64(count), kappa)
}

// NewCentrality prepares count walks of kappa steps.
func NewCentrality(cut *graph.Cut, how walk.Options, kappa, count int) (*Centrality, error) {
	if err := CheckCentrality(kappa, count); err != nil {
		return nil, err
	}
	w, err := newWalker(cut, how, float64(count), kappa, kappa+1, nil)
	if err != nil {
		return nil, err
	}
	return &Centrality{w, kappa, cut.Live.Len(), riskPerVertex(cut)}, nil
}

// Top returns the k most central vertices, or all that a walk reached if k is 0.
func (c *Centrality) Top(k int) []Score {
	// One walk stands for all its prefixes: a step counts by the share of lengths that include it.
	taken := func(step int) float64 { return float64(c.kappa-step+1) / float64(c.kappa) }
	visits, unknown := map[graph.Vertex]float64{}, 0.0
	for i := range c.job.Len() {
		path, end := c.job.Walk(i)
		for step := 1; step < len(path); step++ {
			visits[path[step]] += taken(step)
		}
		if end == walk.Exhausted {
			unknown += taken(len(path))
		}
	}
	return c.highest(k, visits, unknown, c.risk, float64(c.vertices))
}
