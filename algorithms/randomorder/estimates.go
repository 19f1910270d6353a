package randomorder

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/internal/confidence"
)

// bias allows for the limit that inverseDegree takes, at the two vertices where a walk can need it.
const bias = 0.002

// ForReturn returns the walks that ReturnProbability needs for an error of epsilon.
func ForReturn(steps int, epsilon float64) Options {
	return Options{Count: countFor(epsilon - bias), Length: steps}
}

// ForSetPageRank returns the walks that SetPageRank needs for an error of epsilon. They are so long
// that the chance of a longer run without a teleport is at most epsilon, and half of that counts as error.
func ForSetPageRank(damping, epsilon float64) Options {
	length := min(max(1, math.Ceil(math.Log(epsilon)/math.Log(damping))-1), math.MaxInt32)
	return Options{Count: countFor(epsilon - bias - math.Pow(damping, length+1)/2), Length: int(length)}
}

func countFor(epsilon float64) int {
	return int(min(confidence.Samples(max(epsilon, 0), confidence.Risk), math.MaxInt32))
}

// ReturnProbability estimates the chance that a walk from a uniformly random vertex is back there
// after so many steps (the paper's Algorithm 1). Walks that are too short tell nothing.
func (r Result) ReturnProbability(steps int) estimate.Interval {
	return r.mean(func(walk []string) (sure, unknown float64) {
		if steps < 0 || steps >= len(walk) {
			return 0, 1
		}
		if walk[steps] == walk[0] {
			return 1, 0
		}
		return 0, 0
	})
}

// SetPageRank estimates the total PageRank of the vertices in a set (the paper's Algorithm 2). Each
// walk serves for all its prefixes, and the rank that lies beyond its end widens the interval.
func (r Result) SetPageRank(damping float64, inSet func(id string) bool) estimate.Interval {
	return r.mean(func(walk []string) (sure, unknown float64) {
		unknown = 1
		for _, id := range walk {
			if inSet(id) {
				sure += unknown * (1 - damping)
			}
			unknown *= damping
		}
		return sure, unknown
	})
}

// mean bounds the mean of a value that each walk fixes only to within some unknown part.
func (r Result) mean(value func(walk []string) (sure, unknown float64)) estimate.Interval {
	var least, open float64
	for _, walk := range r.Walks {
		sure, unknown := value(walk)
		least, open = least+sure/float64(len(r.Walks)), open+unknown/float64(len(r.Walks))
	}
	low, high := confidence.Bounds(least-bias, least+open+bias, r.Worth(len(r.Walks)), confidence.Risk)
	// The unknown part is guessed to be like the rest.
	return estimate.Interval{Value: min(high, least/max(1-open, bias)), Low: low, High: high}
}
