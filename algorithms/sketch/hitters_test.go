package sketch_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

func edge(i int) uint64 { return uint64(i%100)<<32 | uint64(i/100) }

func TestHittersHoldTheirErrors(t *testing.T) {
	for name, c := range map[string]struct {
		weights []int64
		sure    int
	}{
		"zipf":       {zipf(20_000, 10_000*unit), 20},
		"a few":      {slices.Concat([]int64{9000 * unit, 7000 * unit, 50 * unit}, repeat(40_000, unit)), 3},
		"many equal": {slices.Concat(repeat(30, 500*unit), repeat(20_000, unit)), 30},
		"no noise":   {[]int64{5, 3, 1}, 3},
		"huge":       {slices.Concat(repeat(10, math.MaxInt64), repeat(20_000, math.MaxInt64/1000)), 10},
		"flat":       {repeat(20_000, unit), 0},
	} {
		var reported, outside int
		for seed := range uint64(8) {
			h := sketch.NewHeavyHitters(seed, sketch.DefaultWidth)
			h.Update(edge(len(c.weights)), math.MaxInt64)
			for i, weight := range c.weights {
				h.Update(edge(i), weight)
			}
			h.Update(edge(len(c.weights)), -math.MaxInt64)
			top, sure := h.Top(50), 0
			for _, hitter := range top {
				i := int(hitter.Key>>32) + 100*int(uint32(hitter.Key))
				if i >= len(c.weights) || edge(i) != hitter.Key {
					t.Fatalf("%s, seed %d: %v is not live", name, seed, hitter)
				}
				if math.Abs(hitter.Weight-float64(c.weights[i])) > hitter.Error {
					outside++
				}
				if i < c.sure {
					sure++
				}
			}
			if reported += len(top); sure != c.sure {
				t.Errorf("%s, seed %d: found %d of the %d heaviest", name, seed, sure, c.sure)
			}
		}
		if outside > reported/100 {
			t.Errorf("%s: %d of %d weights are outside their error", name, outside, reported)
		}
	}
}

func TestHittersDoNotWrap(t *testing.T) {
	h := sketch.NewHeavyHitters(1, 0)
	h.UpdateAll(make([]uint64, 5000), repeat(5000, math.MaxInt64))
	if top := h.Top(5); len(top) != 1 || math.Abs(top[0].Weight-5000*0x1p63) > top[0].Error {
		t.Errorf("got %v", top)
	}
}

func TestHittersAreLinear(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	entries := vector(zipf(3000, 1000*unit))
	straight := sketch.NewHeavyHitters(9, 512)
	var keys []uint64
	for _, entry := range entries {
		keys = append(keys, uint64(entry.Key))
	}
	straight.UpdateAll(keys, zipf(3000, 1000*unit))
	parts := [2]*sketch.HeavyHitters{sketch.NewHeavyHitters(9, 512), sketch.NewHeavyHitters(9, 512)}
	for _, update := range churn(random, entries, 1000) {
		parts[random.IntN(2)].Update(uint64(update.Key), update.Weight)
	}
	merged := parts[0].Clone()
	if err := merged.Merge(parts[1]); err != nil {
		t.Fatal(err)
	}
	if want := marshal(t, straight); !slices.Equal(marshal(t, merged), want) || slices.Equal(marshal(t, parts[0]), want) {
		t.Error("the merged parts differ from the whole, or a clone shares its counters")
	}
	if merged.Merge(sketch.NewHeavyHitters(8, 512)) == nil || merged.Merge(sketch.NewHeavyHitters(9, 256)) == nil {
		t.Error("unlike sketches merged")
	}
}
