// Package confidence bounds the mean of independent samples from [0, 1].
package confidence

import "math"

// Risk is the chance that a published interval is wrong.
const Risk = 0.01

// Samples returns how many samples keep Bounds within epsilon of their mean, by Hoeffding's inequality.
func Samples(epsilon, risk float64) float64 {
	return math.Ceil(math.Log(2/risk) / (2 * epsilon * epsilon))
}

// Bounds returns an interval that misses the true mean with chance at most risk. The mean of the
// samples is known only to be from least to most, if some of them were cut short.
//
// It inverts Chernoff's bound, P ≤ exp(−samples·KL), which is far tighter than Hoeffding's near 0 and 1.
func Bounds(least, most, samples, risk float64) (low, high float64) {
	if samples <= 0 {
		return 0, 1
	}
	allowed := math.Log(2/risk) / samples
	return farthest(min(max(least, 0), 1), 0, allowed), farthest(min(max(most, 0), 1), 1, allowed)
}

// farthest bisects for the point between mean and end where the divergence reaches allowed.
func farthest(mean, end, allowed float64) float64 {
	inside := mean
	for range 50 {
		if middle := (inside + end) / 2; term(mean, middle)+term(1-mean, 1-middle) <= allowed {
			inside = middle
		} else {
			end = middle
		}
	}
	return end
}

func term(p, q float64) float64 {
	if p == 0 {
		return 0
	}
	return p * math.Log(p/q)
}
