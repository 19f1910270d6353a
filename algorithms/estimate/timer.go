package estimate

import (
	"fmt"
	"slices"
)

const (
	// A distribution that comes back to within settled of itself is taken to repeat for ever.
	settled = 1e-12
	// margin covers rounding, and what a settled distribution had still to go.
	margin = 1e-9
)

// timer moves a walk's distribution until it is near the steady state, or clearly never will be.
//
// On an undirected graph the steady state is known, and the walk's support shows if it is out of
// reach. On a directed graph the walk runs twice: first until it repeats, which gives the steady state
// as the mean of one period, and then against that.
type timer struct {
	*mass
	options mixingOptions
	steady  []float64
	steps   int
	// nearly is the first step at which the walk may have been mixed, or -1.
	nearly int

	// supports are the sizes of the support at the last even and odd steps.
	supports     [2]int
	disconnected bool

	// While the steady state is sought, mark is the distribution at step markedAt, a power of two,
	// and steady is the mean of those since. Afterwards repeatsAt is when the walk repeated.
	mark                []float64
	markedAt, repeatsAt int

	time  *Interval
	never string
}

func newTimer(c *chain, options mixingOptions) *timer {
	t := &timer{mass: c.newMass(), options: options, nearly: -1}
	t.now[options.from] = 1
	if !options.Undirected {
		t.mark, t.steady = slices.Clone(t.now), slices.Clone(t.now)
		return t
	}
	t.steady = c.byVolume()
	t.measure()
	return t
}

func (t *timer) answered() bool { return t.time != nil || t.never != "" }

func (t *timer) endStep() {
	t.mass.endStep()
	t.steps++
	if t.mark != nil {
		t.seekSteadyState()
		return
	}
	t.measure()
	if t.options.Undirected {
		t.watchSupport()
	} else if !t.answered() && t.steps > t.repeatsAt {
		t.never = "it is periodic"
	}
}

// measure relies on the distance to the steady state never growing (the paper's Lemma 5.3).
func (t *timer) measure() {
	if t.answered() {
		return
	}
	d := distance(t.now, t.steady)
	if t.nearly < 0 && d <= t.options.epsilon+margin {
		t.nearly = t.steps
	}
	if d <= t.options.epsilon-min(margin, t.options.epsilon/2) {
		t.time = &Interval{float64(t.steps), float64(t.nearly), float64(t.steps)}
	}
}

// watchSupport uses that an undirected walk can always step back. So its support contains that of two
// steps before, and once the two are equal it has reached all that it ever will.
func (t *timer) watchSupport() {
	var support, reached int
	var covered float64
	for v, held := range t.now {
		if held > 0 {
			support, covered = support+1, covered+t.steady[v]
		}
		if held > 0 || t.before[v] > 0 {
			reached++
		}
	}
	if support != t.supports[t.steps%2] {
		t.supports[t.steps%2] = support
		return
	}
	t.disconnected = reached < t.live
	if t.answered() || 2*(1-covered) < t.options.epsilon {
		return
	}
	if t.never = "it is bipartite, and so periodic"; t.disconnected {
		t.never = fmt.Sprintf("it is disconnected, and the walk reaches %d of its %d vertices", reached, t.live)
	}
}

// seekSteadyState is Brent's search for a cycle.
func (t *timer) seekSteadyState() {
	period := float64(t.steps - t.markedAt)
	for v, held := range t.now {
		t.steady[v] += (held - t.steady[v]) / period
	}
	switch {
	case distance(t.now, t.mark) <= settled:
		t.mark, t.repeatsAt, t.steps = nil, t.steps, 0
		clear(t.now)
		t.now[t.options.from] = 1
		t.measure()
	case t.steps >= 2*t.markedAt:
		t.markedAt = t.steps
		copy(t.mark, t.now)
	}
}

// explain says why there is no time.
func (t *timer) explain(byPasses bool) string {
	limit := "is as far as it is followed"
	if byPasses {
		limit = "is as far as the passes allow: allow more passes, or memory for the hubs' edges"
	}
	switch {
	case t.never != "":
		return "there is no mixing time, since the walk never mixes on this graph: " + t.never
	case t.mark != nil:
		return fmt.Sprintf("the mixing time is unknown: the walk has no steady state by step %d, which %s", t.steps, limit)
	}
	return fmt.Sprintf("the mixing time is above %d: the walk is still %.3g from its steady state at that step, which %s",
		t.steps, distance(t.now, t.steady), limit)
}
