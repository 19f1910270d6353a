package pagerank_test

import (
	"math/rand/v2"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
)

// In a tiny graph one vertex can hold nearly all the rank, and a sweep that pushes it alone only rescales.
func TestTinyGraphsAreSolvedAtHighDamping(t *testing.T) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 9))
		size := 2 + random.Uint32N(30)
		var edges graph.Changes
		for range 1 + random.Uint32N(2*size) {
			edges.Add(graph.EdgeKey(random.Uint32N(1+random.Uint32N(size)), random.Uint32N(size)), graph.Unit)
		}
		cut, source := graph.FromEdges(edges, graph.Options{Seed: seed, Samples: 1, ExactDegree: 3})
		o := pagerank.Options{Damping: []float64{0.85, 0.95, 0.99}[seed%3], Tolerance: 1e-8}
		if seed%4 > 0 {
			home, _ := graph.Ends(edges.Keys[0])
			o.Personalize = []graph.Vertex{home}
		}
		result, _ := solve(t, cut, source, 100, o, nil)
		if off := distance(result.Scores, exact(edges, cut.Size, o)); !(off <= result.Bound+1e-12 && result.Bound <= o.Tolerance) {
			t.Errorf("seed %d: error %g, bound %g", seed, off, result.Bound)
		}
	}
}

// A hub's few samples may all be dead ends, or all lead back to it, when most of its edges do otherwise.
func TestAHubWhoseSamplesMisleadIsSolved(t *testing.T) {
	const hub, chain, trap = 0, 300, 310
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 10))
		var edges graph.Changes
		link := func(src, dst graph.Vertex) { edges.Add(graph.EdgeKey(src, dst), graph.Unit) }
		end := chain + random.Uint32N(8)
		for v := graph.Vertex(chain); v < end; v++ {
			link(v, v+1)
		}
		link(end, hub)
		link(trap, trap)
		period, fates := 2+random.Uint32N(8), random.Perm(5)
		for leaf := graph.Vertex(1); leaf < chain; leaf++ {
			link(hub, leaf)
			if targets, fate := []graph.Vertex{hub, leaf, chain, trap}, fates[min(leaf%period, 1)]; fate < len(targets) {
				link(leaf, targets[fate])
			}
		}
		cut, source := graph.FromEdges(edges, graph.Options{Seed: seed, Samples: 1 + random.IntN(4), ExactDegree: 8})
		o := pagerank.Options{Damping: []float64{0.85, 0.95}[seed%2], Tolerance: 1e-6, Personalize: []graph.Vertex{hub}}
		result, _ := solve(t, cut, source, 400, o, nil)
		if off := distance(result.Scores, exact(edges, cut.Size, o)); !(off <= result.Bound+1e-12 && result.Bound <= o.Tolerance) {
			t.Errorf("seed %d: error %g, bound %g", seed, off, result.Bound)
		}
	}
}
