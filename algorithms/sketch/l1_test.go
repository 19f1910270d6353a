package sketch_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

func zipf(count int, top int64) (weights []int64) {
	for rank := range int64(count) {
		weights = append(weights, top/(rank+1))
	}
	return weights
}

func TestL1FollowsNetWeight(t *testing.T) {
	entries := vector(repeat(64, unit/2), repeat(12, 4*unit), repeat(3, 20*unit), repeat(1, 60*unit))
	class := map[int64]int{unit / 2: 0, 4 * unit: 1, 20 * unit: 2, 60 * unit: 3}
	mass := []int64{32, 48, 60, 60}
	const trials = 1500
	random := rand.New(rand.NewPCG(2, 2))
	counts, biased, failures := make([]int, 4), make([]int, 4), 0
	for seed := range uint64(trials) {
		s := fill(sketch.NewL1(seed, 16), churn(random, entries, 10))
		if key, ok := sketch.NewDraws(seed, s.Recover(), true).At(0); ok {
			counts[class[entries[key].Weight]]++
		} else {
			failures++
		}
		if key, ok := sketch.NewDraws(seed, s.L0().Recover(), true).At(0); ok {
			biased[class[entries[key].Weight]]++
		}
	}
	if z := misfit(counts, mass); z > significance || failures > trials/200 {
		t.Errorf("z = %.1f, with %d failures", z, failures)
	}
	if misfit(biased, mass) < significance {
		t.Error("the test passes weighted draws among uniform samples")
	}
}

// The share of first draws that differ from the whole vector's bounds the total variation.
func TestL1DrawsAsTheWholeVectorWould(t *testing.T) {
	const trials = 300
	for name, entries := range map[string][]sketch.Entry{
		"flat":           vector(repeat(500, unit)),
		"zipf":           vector(zipf(1000, 1000*unit)),
		"few among many": vector(repeat(1000, unit/1000), repeat(100, 5*unit)),
		"extremes":       vector(repeat(300, 1), repeat(2, math.MaxInt64)),
		"unmatched":      vector(zipf(300, 100*unit), repeat(5, -unit)),
	} {
		differ, total := 0, 0
		for seed := range uint64(trials) {
			sample := fill(sketch.NewL1(seed, 16), entries).Recover()
			for _, entry := range sample.Entries {
				if int(entry.Key) >= len(entries) || (entry.Weight < 0) != (entries[entry.Key].Weight < 0) {
					t.Fatalf("%s, seed %d: %v is not in the vector", name, seed, entry)
				}
			}
			got := drain(sketch.NewDraws(seed, sample, true), 16)
			if want, _ := sketch.NewDraws(seed, whole(entries), true).At(0); len(got) == 0 || got[0] != want {
				differ++
			}
			total += len(got)
		}
		if differ > trials/40 || total < 8*trials {
			t.Errorf("%s: %d of %d first draws differ, and there were %d draws each", name, differ, trials, total/trials)
		}
	}
}
