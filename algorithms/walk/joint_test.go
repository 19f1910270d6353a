package walk

import (
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

var diamond = edges{0: {0: 1, 1: 2, 2: 5}, 1: {0: 2, 2: 1, 3: 1}, 2: {0: 5, 1: 1, 3: 4}, 3: {1: 1, 2: 4}}

func chancesOf(e edges, o Options) map[outline]float64 {
	chances := map[outline]float64{}
	enumerate(e, o, func(path []graph.Vertex, chance float64) { chances[outlineOf(path, itself)] += chance })
	return chances
}

// Independent walks must be so in pairs, and from every vertex too.
func TestPairsOfIndependentWalks(t *testing.T) {
	cuts := underSeeds(diamond, 2000, graph.Options{Samples: 1, ExactDegree: 2})
	o := Options{PerVertex: 2, Length: 2, Undirected: true}
	chances, single := map[[2]outline]float64{}, chancesOf(diamond, o)
	for a, first := range single {
		for b, second := range single {
			chances[[2]outline{a, b}] = first * second
		}
	}
	measure := func(o Options) float64 {
		seen := map[[2]outline]int{}
		for _, c := range cuts {
			o.Seed = c.seed
			job, _ := draw(t, c.cut, c.sources["raw"], 100, o)
			a, _ := job.Walk(0)
			b, _ := job.Walk(len(diamond))
			seen[[2]outline{outlineOf(a, itself), outlineOf(b, itself)}]++
		}
		return deviation(seen, chances)
	}
	for _, o.Algorithm = range algorithms {
		o.Independent = true
		if z := measure(o); z > zLimit {
			t.Errorf("%s: z = %.1f", o.Algorithm, z)
		}
	}
	o.Algorithm, o.Independent = OnePass, false
	if z := measure(o); z <= zLimit {
		t.Errorf("walks that share draws passed as independent: z = %.1f", z)
	}
}

// Stitch has three forms: one walk, many that use a center once, and many that use it again and again.
func TestEachFormOfStitchIsExact(t *testing.T) {
	for name, c := range map[string]struct {
		count, seeds int
		centers      float64
		reuse        bool
	}{
		"section 3": {1, 3000, 0.6, false}, "section 4": {2, 2000, 1, false}, "section 6": {200, 60, 1, true},
	} {
		for _, weighted := range []bool{false, true} {
			o := Options{Algorithm: Stitch, Count: c.count, Length: 4, Centers: c.centers, Weighted: weighted, Starts: []graph.Vertex{0}}
			if p := planStitch(&o, len(diamond), 200); p.reuse != c.reuse {
				t.Fatalf("%s is planned as %+v", name, p)
			}
			seen := map[outline]int{}
			for _, s := range underSeeds(diamond, c.seeds, graph.Options{Samples: 1, ExactDegree: 1, Weighted: weighted}) {
				o.Seed = s.seed
				job, _ := draw(t, s.cut, s.sources["net"], 200, o)
				for i := range job.Len() {
					path, _ := job.Walk(i)
					seen[outlineOf(path, itself)]++
				}
			}
			if z := deviation(seen, chancesOf(diamond, o)); z > zLimit {
				t.Errorf("%s, weighted %t: z = %.1f", name, weighted, z)
			}
		}
	}
}
