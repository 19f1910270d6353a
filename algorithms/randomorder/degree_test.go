package randomorder

import (
	"math"
	"testing"
)

// The mean is taken exactly, over the binomial number of edges seen. Two vertices of a walk can need
// the estimator, so each may have half of the bias that the intervals allow.
func TestInverseDegreeHasNoBias(t *testing.T) {
	for _, test := range []struct {
		missed float64
		power  int
	}{{0.1, 1}, {0.2, 1}, {0.2, 2}, {0.4, 1}} {
		for known := 1; known <= 3; known++ {
			chances := []float64{1}
			for others := range 300 {
				mean := 0.0
				for seen, chance := range chances {
					value := inverseDegree(known, int64(seen), test.missed, test.power)
					if mean += chance * value; value <= 0 || value*float64(seen+1) > 1+1e-6 {
						t.Fatalf("%+v, %d known, %d seen: %g gives no chance of acceptance", test, known, seen, value)
					}
				}
				if ratio := mean * math.Pow(float64(known+others), float64(test.power)); math.Abs(ratio-1) > bias/2 {
					t.Fatalf("%+v, %d known, %d others: the mean is %g of the truth", test, known, others, ratio)
				}
				next := make([]float64, len(chances)+1)
				for seen, chance := range chances {
					next[seen] += chance * test.missed
					next[seen+1] += chance * (1 - test.missed)
				}
				chances = next
			}
		}
	}
}
