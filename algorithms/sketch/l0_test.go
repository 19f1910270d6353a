package sketch_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

func TestL0GivesExactlyTheKeysBelowItsHorizon(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	weights := []int64{unit, unit, unit, -unit, 3 * unit, 1, -7, 70_000 * unit, math.MaxInt64, math.MinInt64}
	for seed := range uint64(400) {
		var entries []sketch.Entry
		for i := range uint32(random.IntN(600)) {
			entries = append(entries, sketch.Entry{Key: math.MaxUint32 - i*7_000_003, Weight: weights[random.IntN(len(weights))]})
		}
		sample := fill(sketch.NewL0(seed, 1+random.IntN(100)), churn(random, entries, 300)).Recover()
		want := slices.DeleteFunc(entries, func(e sketch.Entry) bool { return sketch.FirstTick(seed, e.Key) >= sample.Horizon })
		if !slices.Equal(sorted(sample.Entries), sorted(want)) {
			t.Fatalf("seed %d: got %v, want %v", seed, sorted(sample.Entries), sorted(want))
		}
	}
}

func TestL0RarelyGivesFew(t *testing.T) {
	const trials, samples = 2000, 16
	for _, degree := range []int{samples, 40, 300} {
		entries := vector(repeat(degree, unit))
		var few, partial int
		for seed := range uint64(trials) {
			got := len(fill(sketch.NewL0(seed, samples), entries).Recover().Entries)
			if got < samples/3 {
				few++
			}
			if got < degree {
				partial++
			}
		}
		if few > trials/150 || degree == samples && partial > trials/70 {
			t.Errorf("degree %d: of %d sketches %d gave few keys and %d not all", degree, trials, few, partial)
		}
	}
}

// The crowd is large enough to wrap the cells' 16-bit counts.
func TestL0ForgetsACrowd(t *testing.T) {
	for _, samples := range []int{16, 100_000} {
		kept, s := vector(repeat(samples, unit)), sketch.NewL0(3, samples)
		for key := range uint32(600_000) {
			s.Update(key, unit)
		}
		if size := s.EstimateSize(); size < 300_000 || size > 1_200_000 {
			t.Errorf("estimated %g of 600000 keys", size)
		}
		for key := uint32(samples); key < 600_000; key++ {
			s.Update(key, -unit)
		}
		if sample := s.Recover(); !math.IsInf(sample.Horizon, 1) || !slices.Equal(sorted(sample.Entries), kept) || s.IsZero() {
			t.Errorf("got %d of %d keys", len(sample.Entries), samples)
		}
		for _, entry := range kept {
			s.Update(entry.Key, -unit)
		}
		if !s.IsZero() || s.EstimateSize() != 0 {
			t.Error("an emptied sketch is not zero")
		}
	}
}

func TestL0IsUniformWhateverTheWeights(t *testing.T) {
	weights := slices.Concat(repeat(40, unit), repeat(4, 4*unit), repeat(4, 1))
	first, kept, biased := make([]int, 48), make([]int, 48), make([]int, 48)
	for seed := range uint64(8000) {
		sample := fill(sketch.NewL0(seed, 8), vector(weights)).Recover()
		if key, ok := sketch.NewDraws(seed, sample, false).At(0); ok {
			first[key]++
			key, _ = sketch.NewDraws(seed, whole(sample.Entries), true).At(0)
			biased[key]++
		}
		for _, entry := range sample.Entries {
			kept[entry.Key]++
		}
	}
	uniform := repeat(48, 1)
	if z := max(misfit(first, uniform), misfit(kept, uniform)); z > significance {
		t.Errorf("z = %.1f", z)
	}
	if misfit(biased, uniform) < significance {
		t.Error("the test passes draws by weight")
	}
}

func TestPredictedBytes(t *testing.T) {
	for _, samples := range []int{8, 16, 300} {
		for _, degree := range []int{30, 1000, 30_000} {
			l0 := fill(sketch.NewL0(1, samples), vector(repeat(degree, unit)))
			l1 := fill(sketch.NewL1(1, samples), vector(repeat(degree, unit/2)))
			for _, sizes := range [][2]int{{l0.Bytes(), sketch.L0Bytes(samples, degree)}, {l1.Bytes(), sketch.L1Bytes(samples, degree)}} {
				if ratio := float64(sizes[0]) / float64(sizes[1]); ratio < 0.75 || ratio > 1.25 {
					t.Errorf("%d samples, degree %d: %d bytes, predicted %d", samples, degree, sizes[0], sizes[1])
				}
			}
		}
	}
}

func TestAllocations(t *testing.T) {
	entries, keys, weights := vector(repeat(1000, unit)), make([]uint64, 1000), repeat(1000, unit)
	l1, hitters := fill(sketch.NewL1(1, 16), entries), sketch.NewHeavyHitters(1, sketch.DefaultWidth)
	updates := testing.AllocsPerRun(10, func() {
		for _, entry := range entries {
			l1.Update(entry.Key, -unit)
			l1.Update(entry.Key, unit)
			hitters.Update(uint64(entry.Key), unit)
		}
		hitters.UpdateAll(keys, weights)
	})
	if recovery := testing.AllocsPerRun(10, func() { l1.L0().Recover() }); updates != 0 || recovery > 1 {
		t.Errorf("%v allocations to update and %v to recover", updates, recovery)
	}
}
