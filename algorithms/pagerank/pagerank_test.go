package pagerank_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
)

// exact is plain power iteration over a list of edges.
func exact(edges graph.Changes, size int, o pagerank.Options) []float64 {
	net, out, home := map[uint64]float64{}, make([]float64, size), make([]float64, size)
	for i, key := range edges.Keys {
		net[key] += float64(edges.Weights[i])
	}
	var keys []uint64
	var weights []float64
	for key, weight := range net {
		if weight > 0 {
			keys, weights = append(keys, key), append(weights, weight)
			out[key>>32] += weight
			home[key>>32], home[uint32(key)] = 1, 1
		}
	}
	if len(o.Personalize) > 0 {
		clear(home)
		for _, v := range o.Personalize {
			home[v] = 1
		}
	}
	x, homes := make([]float64, size), 0.0
	for _, h := range home {
		homes += h
	}
	for left := 2.0; left > 1e-13; left *= max(0.1, o.Damping) {
		next, rest := make([]float64, size), 1.0
		for i, key := range keys {
			moved := o.Damping * x[key>>32] * weights[i] / out[key>>32]
			next[uint32(key)] += moved
			rest -= moved
		}
		for v := range next {
			next[v] += rest * home[v] / homes
		}
		x = next
	}
	return x
}

func distance(a, b []float64) (total float64) {
	for v := range a {
		total += math.Abs(a[v] - b[v])
	}
	return total
}

// randomGraph has hubs, dead ends, self-loops, repeats and unused numbers; skew spreads the weights
// over that many powers of ten.
func randomGraph(random *rand.Rand, size int, skew float64) (edges graph.Changes) {
	for range 12 * size {
		src, dst := int(float64(size)*math.Pow(random.Float64(), 3)), int(float64(size)*math.Pow(random.Float64(), 1.5))
		if src%7 != 6 && dst%50 != 49 && src%50 != 49 {
			edges.Add(graph.EdgeKey(uint32(src), uint32(dst)), int64(graph.Unit*math.Pow(10, skew*(random.Float64()-0.5))))
		}
	}
	return edges
}

// rawSource hides the true edges among huge inserts and their deletes, in any order.
type rawSource struct {
	graph.Source
	random *rand.Rand
}

func (rawSource) Net() bool { return false }

func (r rawSource) Pass(request graph.Request) error {
	return r.Source.Pass(graph.Request{Read: func(edges graph.Changes) {
		var raw graph.Changes
		for i, key := range edges.Keys {
			raw.Add(key, edges.Weights[i])
			if i%5 == 0 {
				raw.Add(key&^0xffffffff, 1e18)
				raw.Add(key&^0xffffffff, -1e18)
			}
		}
		r.random.Shuffle(len(raw.Keys), func(i, j int) {
			raw.Keys[i], raw.Keys[j], raw.Weights[i], raw.Weights[j] = raw.Keys[j], raw.Keys[i], raw.Weights[j], raw.Weights[i]
		})
		request.Read(raw)
	}})
}

func solve(t *testing.T, cut *graph.Cut, source graph.Source, limit int, o pagerank.Options, memory *pagerank.Memory) (pagerank.Result, int) {
	t.Helper()
	job := pagerank.New(cut, o, memory)
	passes, err := graph.Run(source, limit, job)
	if err != nil {
		t.Fatal(err)
	}
	return job.Result(), passes
}

func TestTheBoundHoldsAfterAnyNumberOfPassesAndFalls(t *testing.T) {
	for seed := range uint64(36) {
		random := rand.New(rand.NewPCG(seed, 0))
		edges := randomGraph(random, 50+random.IntN(400), []float64{0, 2, 12}[seed%3])
		cut, source := graph.FromEdges(edges, graph.Options{Seed: seed, Samples: 1 + random.IntN(12), ExactDegree: 8})
		if seed%2 == 1 {
			source = rawSource{source, random}
		}
		o := pagerank.Options{Damping: []float64{0.85, 0.5, 0.95, 0}[seed%4], Tolerance: 1e-8, Seed: seed}
		if seed%5 == 0 {
			o.Personalize = []graph.Vertex{1, 20, 1}
		}
		truth := exact(edges, cut.Size, o)
		for _, limit := range []int{0, 1, 2, 4, 60} {
			result, passes := solve(t, cut, source, limit, o, nil)
			actual := distance(result.Scores, truth)
			if actual > result.Bound+1e-12 || math.Abs(distance(result.Scores, make([]float64, cut.Size))-1) > 1e-12 || slices.Min(result.Scores) < 0 {
				t.Errorf("seed %d, %d passes: error %g, bound %g", seed, passes, actual, result.Bound)
			}
			if limit == 60 && result.Bound > o.Tolerance {
				t.Errorf("seed %d: only %g after %d passes", seed, result.Bound, passes)
			}
		}
	}
}

// This shows that the test above can fail: a pass that loses edges gives an error beyond the bound.
func TestAPassOverAnotherGraphBreaksTheBound(t *testing.T) {
	edges := randomGraph(rand.New(rand.NewPCG(1, 1)), 300, 0)
	shape, o := graph.Options{Samples: 4, ExactDegree: 8}, pagerank.Options{Damping: 0.85, Tolerance: 1e-6}
	cut, _ := graph.FromEdges(edges, shape)
	moved := graph.Changes{Keys: slices.Clone(edges.Keys), Weights: edges.Weights}
	for i := range 200 {
		moved.Keys[i] &^= 0xffffffff
	}
	_, other := graph.FromEdges(moved, shape)
	if result, _ := solve(t, cut, other, 40, o, nil); distance(result.Scores, exact(edges, cut.Size, o)) <= result.Bound {
		t.Error("the wrong passes went unnoticed")
	}
}

func TestTheRememberedFlowCertifiesSmallChangesWithNoPass(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	edges, shape := randomGraph(random, 2000, 0), graph.Options{Seed: 2, Samples: 8, ExactDegree: 16}
	o, memory := pagerank.Options{Damping: 0.85, Tolerance: 1e-6}, &pagerank.Memory{}
	cut, source := graph.FromEdges(edges, shape)
	solve(t, cut, source, 40, o, memory)

	for round := range 5 {
		for range 10 {
			edges.Add(edges.Keys[round*100+random.IntN(100)]&^0xffffffff|uint64(random.IntN(40)), graph.Unit)
		}
		edges.Add(edges.Keys[1000+round], -graph.Unit)
		next, nextSource := graph.FromEdges(edges, shape)
		_ = source.Pass(graph.Request{Read: func(old graph.Changes) {
			for i, key := range old.Keys {
				memory.Follow(graph.Changes{Keys: []uint64{key}, Weights: []int64{-old.Weights[i]}})
			}
		}})
		_ = nextSource.Pass(graph.Request{Read: memory.Follow})
		cut, source = next, nextSource

		truth := exact(edges, cut.Size, o)
		kept, _ := solve(t, cut, source, 0, o, memory)
		cold, _ := solve(t, cut, source, 0, o, nil)
		if actual := distance(kept.Scores, truth); actual > kept.Bound || kept.Bound > cold.Bound/10 || actual > distance(cold.Scores, truth)/10 {
			t.Errorf("round %d: error %g and bound %g, against %g and %g from the samples alone",
				round, actual, kept.Bound, distance(cold.Scores, truth), cold.Bound)
		}
	}
}

func TestAToleranceBelowRoundingEnds(t *testing.T) {
	cut, source := graph.FromEdges(randomGraph(rand.New(rand.NewPCG(3, 3)), 200, 0), graph.Options{Samples: 4, ExactDegree: 8})
	if result, passes := solve(t, cut, source, 1000, pagerank.Options{Damping: 0.85}, nil); passes > 60 || result.Bound > 1e-10 {
		t.Errorf("%g after %d passes", result.Bound, passes)
	}
}

func Example() {
	// Vertex 0 links to 100 others, which all link back. Its sketch holds only a few of them.
	var edges graph.Changes
	for leaf := graph.Vertex(1); leaf <= 100; leaf++ {
		edges.Add(graph.EdgeKey(0, leaf), graph.Unit)
		edges.Add(graph.EdgeKey(leaf, 0), graph.Unit)
	}
	cut, source := graph.FromEdges(edges, graph.Options{Samples: 8, ExactDegree: 16})
	job := pagerank.New(cut, pagerank.Options{Damping: 0.85, Tolerance: 1e-9}, nil)
	if _, err := graph.Run(source, 10, job); err != nil {
		fmt.Println(err)
	}
	result := job.Result()
	fmt.Printf("%.6f %.6f %v\n", result.Scores[0], result.Scores[1], result.Bound <= 1e-9)
	// Output: 0.460262 0.005397 true
}

// Only a graph this large is swept in two lanes and through the queue.
func TestALargeGraphIsSolvedAlikeOnAnyNumberOfCores(t *testing.T) {
	const size = 270_000
	random, options := rand.New(rand.NewPCG(5, 5)), pagerank.Options{Damping: 0.5, Tolerance: 1e-8}
	var edges graph.Changes
	for v := range graph.Vertex(size) {
		edges.Add(graph.EdgeKey(v, (v+1)%size), graph.Unit)
		for range int(1 / (0.002 + random.Float64())) {
			edges.Add(graph.EdgeKey(v, graph.Vertex(size*math.Pow(random.Float64(), 4))), graph.Unit)
		}
	}
	cut, source := graph.FromEdges(edges, graph.Options{Samples: 8, ExactDegree: 100})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone, _ := solve(t, cut, source, 30, options, nil)
	runtime.GOMAXPROCS(4)
	shared, _ := solve(t, cut, source, 30, options, nil)
	if off := distance(shared.Scores, exact(edges, size, options)); off > shared.Bound || shared.Bound > options.Tolerance {
		t.Errorf("error %g, bound %g", off, shared.Bound)
	}
	if !slices.Equal(alone.Scores, shared.Scores) {
		t.Error("the scores depend on the number of cores")
	}
}
