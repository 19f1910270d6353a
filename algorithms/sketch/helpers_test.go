package sketch_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

const unit = 1_000_000_000

// significance is the z-score at which a test fails: by chance, about once in 100,000 choices of seed.
const significance = 4.3

type updater interface {
	Update(key uint32, weight int64)
}

func fill[S updater](s S, updates []sketch.Entry) S {
	for _, update := range updates {
		s.Update(update.Key, update.Weight)
	}
	return s
}

// vector gives key i the i-th weight.
func vector(weights ...[]int64) (entries []sketch.Entry) {
	for key, weight := range slices.Concat(weights...) {
		entries = append(entries, sketch.Entry{Key: uint32(key), Weight: weight})
	}
	return entries
}

func repeat(count int, weight int64) []int64 { return slices.Repeat([]int64{weight}, count) }

// churn returns shuffled updates that add up to entries, among them some keys that come and go.
func churn(random *rand.Rand, entries []sketch.Entry, gone int) (updates []sketch.Entry) {
	for _, entry := range entries {
		part := []int64{unit, -unit, 40_000 * unit, random.Int64()}[random.IntN(4)]
		updates = append(updates, sketch.Entry{Key: entry.Key, Weight: part})
		if rest := entry.Weight - part; (rest < entry.Weight) == (part > 0) {
			updates = append(updates, sketch.Entry{Key: entry.Key, Weight: rest})
		} else {
			updates = append(updates, entry, sketch.Entry{Key: entry.Key, Weight: -part})
		}
	}
	for range gone {
		key, weight := random.Uint32(), []int64{unit, 5000 * unit, 7}[random.IntN(3)]
		updates = append(updates, sketch.Entry{Key: key, Weight: weight}, sketch.Entry{Key: key, Weight: -weight})
	}
	random.Shuffle(len(updates), func(i, j int) { updates[i], updates[j] = updates[j], updates[i] })
	return updates
}

// misfit is Pearson's statistic of counts against weights, as a z-score (Wilson and Hilferty).
func misfit(counts []int, weights []int64) float64 {
	var draws, total, statistic float64
	for i, count := range counts {
		draws, total = draws+float64(count), total+float64(weights[i])
	}
	for i, count := range counts {
		expected := draws * float64(weights[i]) / total
		statistic += (float64(count) - expected) * (float64(count) - expected) / expected
	}
	freedom := float64(len(counts) - 1)
	return (math.Cbrt(statistic/freedom) - 1 + 2/(9*freedom)) / math.Sqrt(2/(9*freedom))
}

func sorted(entries []sketch.Entry) []sketch.Entry {
	return slices.SortedFunc(slices.Values(entries), func(a, b sketch.Entry) int { return int(int64(a.Key) - int64(b.Key)) })
}

func whole(entries []sketch.Entry) sketch.Sample {
	return sketch.Sample{Entries: entries, Horizon: math.Inf(1)}
}
