package randomorder_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
)

func (s shape) returnProbability(steps int) (total float64) {
	for path, chance := range s.paths(steps) {
		if path[0] == path[steps] {
			total += chance
		}
	}
	return total
}

// pageRankOf stops where the damping leaves less than 1e-4.
func (s shape) pageRankOf(letter byte, damping float64) (total float64) {
	for steps, left := 0, 1.0; left > 1e-4; steps, left = steps+1, left*damping {
		for path, chance := range s.paths(steps) {
			if path[steps] == letter {
				total += left * (1 - damping) * chance
			}
		}
	}
	return total
}

// Of 50 intervals at 99%, more than 5 miss about once in 100,000 choices of seed.
func TestIntervalsCoverTheTruthOverManyOrders(t *testing.T) {
	t.Parallel()
	const damping, streams, mostMisses = 0.25, 50, 5
	for _, test := range []struct {
		shape  shape
		copies int
	}{{lollipop, 79}, {shape{"ab", "bc", "de"}, 400}, {shape{"ca", "cb", "cd", "ce", "cf", "cg", "ch", "ab", "xy"}, 140}} {
		t.Run(fmt.Sprint(test.shape), func(t *testing.T) {
			edges, returns, rank := test.shape.copies(test.copies), test.shape.returnProbability(2), test.shape.pageRankOf('c', damping)
			var returnMisses, rankMisses, vague int
			for seed := range uint64(streams) {
				result := sample(t, randomorder.Options{Seed: seed, Count: 60, Length: 2}, shuffled(seed, edges)).Result()
				if i := result.ReturnProbability(2); returns < i.Low || returns > i.High {
					returnMisses++
				}
				i := result.SetPageRank(damping, func(id string) bool { return id[0] == 'c' })
				if rank < i.Low || rank > i.High {
					rankMisses++
				}
				if rank+0.6 < i.High {
					vague++
				}
			}
			t.Logf("%d and %d misses; %d intervals say next to nothing", returnMisses, rankMisses, vague)
			if max(returnMisses, rankMisses) > mostMisses || vague > streams/5 {
				t.Fail()
			}
		})
	}
}

// Here many walks share a few edges. An interval that took them for independent would be far too narrow.
func TestIntervalsCountTheLuckOfTheOrder(t *testing.T) {
	t.Parallel()
	const streams = 12
	edges, truth := lollipop.copies(15), lollipop.returnProbability(2)
	var misses, naiveMisses int
	for seed := range uint64(streams) {
		result := sample(t, randomorder.Options{Seed: seed, Count: 300, Length: 2}, shuffled(seed, edges)).Result()
		i := result.ReturnProbability(2)
		if truth < i.Low || truth > i.High {
			misses++
		}
		if hoeffding := math.Sqrt(math.Log(200) / float64(2*len(result.Walks))); math.Abs(i.Value-truth) > hoeffding {
			naiveMisses++
		}
	}
	if t.Logf("%d misses, and %d naive ones", misses, naiveMisses); misses > 2 || naiveMisses <= 2 {
		t.Fail()
	}
}

func TestALargeGraphGetsTheErrorAskedFor(t *testing.T) {
	t.Parallel()
	const epsilon, damping = 0.05, 0.3
	edges := shuffled(3, lollipop.copies(60_000))
	i := sample(t, randomorder.ForReturn(2, epsilon), edges).Result().ReturnProbability(2)
	if truth := lollipop.returnProbability(2); truth < i.Low || truth > i.High || i.High-i.Low > 2*epsilon {
		t.Errorf("return probability %+v, truly %g", i, truth)
	}
	i = sample(t, randomorder.ForSetPageRank(damping, epsilon), edges).Result().SetPageRank(damping, func(id string) bool { return id[0] == 'c' })
	if truth := lollipop.pageRankOf('c', damping); math.Abs(truth-i.Value) > epsilon || truth < i.Low || truth > i.High || i.High-i.Low > 2*epsilon {
		t.Errorf("PageRank %+v, truly %g", i, truth)
	}
}
