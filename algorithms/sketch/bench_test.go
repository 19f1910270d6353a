package sketch_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// With many hubs the cells are not in the cache, as in ingest.
func BenchmarkL0Update(b *testing.B) {
	for _, hubs := range []int{1, 4096} {
		b.Run(fmt.Sprint(hubs, " hubs"), func(b *testing.B) {
			sketches, random := make([]*sketch.L0, hubs), rand.New(rand.NewPCG(1, 1))
			for i := range sketches {
				sketches[i] = fill(sketch.NewL0(uint64(i), 16), vector(repeat(2000, unit)))
			}
			for b.Loop() {
				word := random.Uint64()
				sketches[int(word>>32)&(hubs-1)].Update(uint32(word), unit)
			}
		})
	}
}

func BenchmarkL0Recover(b *testing.B) {
	s := fill(sketch.NewL0(1, 16), vector(repeat(10_000, unit)))
	for b.Loop() {
		s.Recover()
	}
}

func BenchmarkL1Update(b *testing.B) {
	s := sketch.NewL1(1, 16)
	for key := uint32(0); b.Loop(); key++ {
		s.Update(key, unit)
	}
}

func BenchmarkL1Recover(b *testing.B) {
	s := fill(sketch.NewL1(1, 16), vector(zipf(10_000, 1000*unit)))
	for b.Loop() {
		s.Recover()
	}
}

func BenchmarkHeavyHittersTop(b *testing.B) {
	for name, weights := range map[string][]int64{"skewed": zipf(100_000, 1000*unit), "flat": repeat(100_000, unit)} {
		b.Run(name, func(b *testing.B) {
			h := sketch.NewHeavyHitters(1, sketch.DefaultWidth)
			for key, weight := range weights {
				h.Update(uint64(key), weight)
			}
			for b.Loop() {
				h.Top(10)
			}
		})
	}
}

// A new hub gets its row in order, and then edges in any order. Most of them pass through its list.
func BenchmarkL0Grow(b *testing.B) {
	const row, degree = 200, 1000
	random := rand.New(rand.NewPCG(1, 1))
	for seed := uint64(0); b.Loop(); seed++ {
		s := sketch.NewL0(seed, 16)
		for key := range uint32(row) {
			s.Update(key<<24, unit)
		}
		for range degree - row {
			s.Update(random.Uint32(), unit)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*degree), "ns/update")
}
