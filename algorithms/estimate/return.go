package estimate

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/confidence"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// Return estimates the average return probability of Kallaugher, Kapralov and Price: that a walk from
// a uniformly random vertex ends where it began. A walk that meets a dead end does not return.
type Return struct {
	walker
}

// CheckReturn returns the error, with the cost, that NewReturn would give on any graph.
func CheckReturn(steps int, epsilon float64) error { return checkCost(steps, epsilon, confidence.Risk) }

// NewReturn prepares the 2.65/epsilon² walks that keep the interval within epsilon of the estimate.
func NewReturn(cut *graph.Cut, how walk.Options, steps int, epsilon float64) (*Return, error) {
	if err := CheckReturn(steps, epsilon); err != nil {
		return nil, err
	}
	w, err := newWalker(cut, how, confidence.Samples(epsilon, confidence.Risk), steps, 0, nil)
	if err != nil {
		return nil, err
	}
	return &Return{w}, nil
}

// Result returns the probability, once Advance has returned nil.
func (r *Return) Result() Interval {
	var returned, unknown float64
	for i := range r.job.Len() {
		if path, end := r.job.Walk(i); end == walk.Exhausted {
			unknown++
		} else if end == walk.Complete && path[0] == path[len(path)-1] {
			returned++
		}
	}
	result := r.share(returned, unknown, confidence.Risk)
	// Walks that ran out most likely return about as often as the others.
	if finished := float64(r.job.Len()) - unknown; finished > 0 {
		result.Value = returned / finished
	}
	return result
}
