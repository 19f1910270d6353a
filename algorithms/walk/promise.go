package walk

import (
	"cmp"
	"fmt"
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// peelingBias allows for a sample being smaller than its horizon suggests: recovery stops at a level
// that is fuller than usual. The shortfall was measured at 0.1 to 0.4 standard deviations a hub.
const peelingBias = 0.45

// minDegree returns the promised least degree, or else the one found. It reports a broken promise.
// A dead end breaks it too, but only ends walks, so it does not lower the degree that is found.
func (j *Job) minDegree() int {
	promised, least, below := j.options.MinDegree, math.MaxInt32, 0
	// The samples of the hubs that are not known to be short are also judged together.
	var seen, expected float64
	for v := range j.cut.Live.All() {
		degree, short := j.cut.Row(v).Degree(), false
		if hub := j.cut.HubIndex(v); hub < 0 {
			short = degree < promised
		} else if sample := j.cut.Hubs[hub].L0.Recover(); isWhole(sample) {
			degree = len(tidy(sample.Entries))
			short = degree < promised
		} else {
			got, due := float64(len(sample.Entries)), -float64(promised)*math.Expm1(-sample.Horizon)
			units, plain := wholeUnits(&j.cut.Hubs[hub], sample)
			// A sketch that gave nothing back says nothing of the degree.
			if degree = int(j.degree(hub)) * bit(got > 0); plain && units < 4*degree {
				degree = units
			}
			if short = units < promised || tooFew(got, due, len(j.cut.Hubs)); !short {
				seen, expected = seen+got, expected+due-peelingBias*math.Sqrt(due)
			}
		}
		if below += bit(short); degree > 0 {
			least = min(least, degree)
		}
	}
	const broken = "the promise of walks.min-degree is broken: %s fewer than %d out-neighbours, so walks may run out or need more passes"
	if below > 0 {
		j.warn(broken, fmt.Sprintf("at least %d of the vertices have", below), promised)
	} else if tooFew(seen, expected, 1) {
		j.warn(broken, "the sketched vertices have on average", promised)
	}
	if least == math.MaxInt32 {
		least = 1
	}
	return cmp.Or(promised, least)
}

// wholeUnits returns the hub's weight in units, which bounds its degree if its edges weigh whole units.
// If the sample and the total do not say that they do, it returns no bound. plain is set if each edge
// of the sample weighs one unit.
func wholeUnits(hub *graph.Hub, sample sketch.Sample) (units int, plain bool) {
	total := hub.Weight.Float() / graph.Unit
	whole := len(sample.Entries) > 0 && math.Abs(total-math.Round(total)) < 1e-6 && total < math.MaxInt32
	plain = whole
	for _, entry := range sample.Entries {
		whole, plain = whole && entry.Weight > 0 && entry.Weight%graph.Unit == 0, plain && entry.Weight == graph.Unit
	}
	if !whole {
		return math.MaxInt32, false
	}
	return int(math.Round(total)), plain
}

// tooFew reports whether a count is so far below its mean that, by Chernoff's bound, chance would
// give that less than once in a million rounds of so many tests.
func tooFew(count, mean float64, tests int) bool {
	return count < mean && mean-count+count*math.Log(max(count, 1)/mean) > math.Log(1e6*float64(tests))
}
