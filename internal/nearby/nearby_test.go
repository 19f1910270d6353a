package nearby

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	size    = 400
	damping = 0.85
)

type matrix [size][size]float64

// randomGraph has dead ends, self-loops, repeated edges, and a vertex of high degree in every forty.
func randomGraph(seed uint64) (*matrix, graph.Changes) {
	random := rand.New(rand.NewPCG(seed, 1))
	var weights matrix
	var changes graph.Changes
	for src := range size {
		degree := random.IntN(6)
		if src%40 == 0 {
			degree = 300
		}
		for range degree {
			dst, weight := random.IntN(size), int64(1+random.IntN(3))
			weights[src][dst] += float64(weight)
			changes.Add(graph.EdgeKey(uint32(src), uint32(dst)), weight*graph.Unit)
		}
	}
	return &weights, changes
}

// exact is the power method on the dense matrix.
func exact(weights *matrix, start uint32) (x [size]float64) {
	x[start] = 1
	for range 170 {
		var next [size]float64
		next[start] = 1 - damping
		for src := range weights {
			total := 0.0
			for _, weight := range &weights[src] {
				total += weight
			}
			if total == 0 {
				next[start] += damping * x[src]
				continue
			}
			for dst, weight := range &weights[src] {
				next[dst] += damping * x[src] * weight / total
			}
		}
		x = next
	}
	return x
}

// distance is the L1 error over every vertex but the start, which no result names.
func distance(result Result, truth [size]float64, start uint32) (sum float64) {
	truth[start] = 0
	for _, match := range result.Matches {
		truth[match.Vertex] -= match.Score
	}
	for _, difference := range truth {
		sum += math.Abs(difference)
	}
	return sum
}

func TestBoundHolds(t *testing.T) {
	for seed := range uint64(3) {
		weights, changes := randomGraph(seed)
		for _, start := range []uint32{0, 7, 13} {
			truth := exact(weights, start)
			for _, shape := range []graph.Options{{ExactDegree: size}, {ExactDegree: 20, Samples: 8}, {ExactDegree: 20, Samples: 8, Weighted: true}} {
				cut, _ := graph.FromEdges(changes, shape)
				for _, work := range []int{100, 3000, 1_000_000} {
					result := New(cut).Closest(start, Options{Damping: damping, Limit: size, Work: work})
					if got := distance(result, truth, start); !(got <= result.Bound) {
						t.Errorf("seed %d, start %d, %+v, work %d: error %g above the bound %g", seed, start, shape, work, got, result.Bound)
					}
					if len(cut.Hubs) == 0 && work == 1_000_000 && result.Bound > 1e-8 {
						t.Errorf("seed %d, start %d: with no hubs and ample work the bound is %g", seed, start, result.Bound)
					}
				}
			}
		}
	}
}

func TestSkipNeighbours(t *testing.T) {
	weights, changes := randomGraph(5)
	cut, _ := graph.FromEdges(changes, graph.Options{ExactDegree: size})
	g := New(cut)
	var want []Match
	for _, match := range g.Closest(0, Options{Damping: damping, Limit: size, Work: 20000}).Matches {
		if match.Neighbour != (weights[0][match.Vertex] > 0) {
			t.Errorf("%+v has the weight %g", match, weights[0][match.Vertex])
		}
		if !match.Neighbour && len(want) < 5 {
			want = append(want, match)
		}
	}
	got := g.Closest(0, Options{Damping: damping, Limit: 5, Work: 20000, SkipNeighbours: true})
	if len(want) != 5 || !reflect.DeepEqual(got.Matches, want) || !got.KnowsAllNeighbours {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestSampledHubFindsItsHeavyEdgeAndOwnsUp(t *testing.T) {
	var changes graph.Changes
	for dst := range uint32(5000) {
		changes.Add(graph.EdgeKey(0, 1+dst), graph.Unit)
	}
	changes.Add(graph.EdgeKey(0, 77), 5000*graph.Unit)
	cut, _ := graph.FromEdges(changes, graph.Options{ExactDegree: 20, Samples: 64, Weighted: true})
	got := New(cut).Closest(0, Options{Damping: damping, Limit: 1, Work: 100_000})
	const want = damping / (1 + damping) / 2 // every target is a dead end, and 77 has half the weight
	if best := got.Matches[0]; best.Vertex != 77 || math.Abs(best.Score-want) > want/4 {
		t.Errorf("the closest is %+v, want 77 near %g", best, want)
	}
	if got.KnowsAllNeighbours || math.Abs(got.Sampled-1/(1+damping)) > 1e-6 {
		t.Errorf("the sample is not owned up to: %+v", got)
	}
}
