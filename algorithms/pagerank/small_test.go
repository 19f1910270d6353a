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
