package sketch_test

import (
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

func TestDrawsAreWithReplacement(t *testing.T) {
	const degree = 40
	entries := vector(repeat(degree, unit))
	// agreement is the z-score of how often the first and third draw are equal.
	agreement := func(clocks func(seed uint64, sample sketch.Sample) *sketch.Draws) float64 {
		counts := []int{0, 0}
		for seed := range uint64(10_000) {
			draws := clocks(seed, fill(sketch.NewL0(seed, 16), entries).Recover())
			if third, ok := draws.At(2); ok {
				if first, _ := draws.At(0); first == third {
					counts[0]++
				} else {
					counts[1]++
				}
			}
		}
		return misfit(counts, []int64{1, degree - 1})
	}
	if z := agreement(func(seed uint64, s sketch.Sample) *sketch.Draws { return sketch.NewDraws(seed, s, false) }); z > significance {
		t.Errorf("z = %.1f", z)
	}
	if agreement(func(seed uint64, s sketch.Sample) *sketch.Draws {
		return sketch.NewDraws(^seed, whole(s.Entries), false)
	}) < significance {
		t.Error("the test passes new clocks on the recovered keys")
	}
}

func TestSuccessiveDrawsAreIndependent(t *testing.T) {
	weights := []int64{1, 2, 3, 10}
	draws := sketch.NewDraws(5, whole(vector(weights, []int64{-50})), true)
	counts, products := make([]int, 16), make([]int64, 16)
	for i := range products {
		products[i] = weights[i/4] * weights[i%4]
	}
	for i := 0; i < 100_000; i += 2 {
		a, _ := draws.At(i)
		b, _ := draws.At(i + 1)
		counts[4*a+b]++
	}
	if z := misfit(counts, products); z > significance {
		t.Errorf("z = %.1f", z)
	}
}

func drain(draws *sketch.Draws, most int) (keys []uint32) {
	for len(keys) < most {
		key, ok := draws.At(len(keys))
		if !ok {
			break
		}
		keys = append(keys, key)
	}
	return keys
}

func TestExtendedDrawsAreThoseOfTheWholeVector(t *testing.T) {
	entries := vector(repeat(500, unit))
	for seed := range uint64(50) {
		want := drain(sketch.NewDraws(seed, whole(entries), false), 1000)
		draws, reached := sketch.NewDraws(seed, sketch.Sample{}, false), 0
		for _, samples := range []int{4, 100, 4, 1000} {
			draws.Extend(fill(sketch.NewL0(seed, samples), entries).Recover())
			got := drain(draws, len(want))
			if !slices.Equal(got, want[:len(got)]) || len(got) < reached {
				t.Fatalf("seed %d: the draws changed at %d samples", seed, samples)
			}
			reached = len(got)
		}
		if reached != len(want) {
			t.Fatalf("seed %d: only %d draws from the whole vector", seed, reached)
		}
	}
}
