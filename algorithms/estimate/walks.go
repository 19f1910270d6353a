package estimate

import (
	"errors"
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/confidence"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// Interval is an estimate, and bounds on the truth.
type Interval struct {
	Value, Low, High float64
}

// maxSteps holds the walks of one estimate to 1 GiB.
const maxSteps = 1 << 28

// checkCost returns an error that gives the cost, if there is no room for the walks of this length
// that a probability with an error of epsilon needs.
func checkCost(length int, epsilon, risk float64) error {
	if !(epsilon > 0 && epsilon < 1) {
		return fmt.Errorf("the error allowed must be above 0 and below 1, not %g", epsilon)
	}
	return checkSteps(confidence.Samples(epsilon, risk), length)
}

func checkSteps(count float64, length int) error {
	if steps := count * (float64(length) + 1); steps > maxSteps {
		return fmt.Errorf("%.0f walks of %d steps would take %.1f GiB, and the most is 1", count, length, steps/maxSteps)
	}
	return nil
}

// walker is the part of an estimator that draws its walks.
type walker struct {
	job *walk.Job
}

func newWalker(cut *graph.Cut, how walk.Options, count float64, length, avoid int, starts []graph.Vertex) (walker, error) {
	if cut.Live.Len() == 0 {
		return walker{}, errors.New("the graph is empty")
	}
	if !(count >= 1) {
		return walker{}, errors.New("an estimate needs at least one walk")
	}
	if err := checkSteps(count, length); err != nil {
		return walker{}, err
	}
	job, err := walk.New(cut, walk.Options{
		Algorithm: how.Algorithm, Seed: how.Seed, Weighted: how.Weighted, Undirected: how.Undirected,
		Centers: how.Centers, Budget: how.Budget,
		Count: int(count), Length: length, Avoid: avoid, Starts: starts, Independent: true,
	})
	return walker{job}, err
}

// Advance implements graph.Job.
func (w walker) Advance(offer graph.Offer) *graph.Request { return w.job.Advance(offer) }

// Exhausted returns the share of the walks that ran out of samples, and so widened the interval.
func (w walker) Exhausted() float64 {
	count := 0
	for i := range w.job.Len() {
		if _, end := w.job.Walk(i); end == walk.Exhausted {
			count++
		}
	}
	return float64(count) / float64(w.job.Len())
}

// share bounds a mean over the walks, given its sum and how much the exhausted ones could add.
func (w walker) share(sum, unknown, risk float64) Interval {
	count := float64(w.job.Len())
	low, high := confidence.Bounds(sum/count, (sum+unknown)/count, count, risk)
	return Interval{sum / count, low, high}
}
