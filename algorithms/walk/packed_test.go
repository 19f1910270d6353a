package walk

import (
	"runtime"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

func TestWholePathsOnAPackedGraph(t *testing.T) {
	e := edges{0: {0: 1, 1: 2, 2: 5}, 1: {0: 3, 2: 1, 3: 1, 4: 1}, 2: {0: 1, 3: 4, 5: 1}, 3: {1: 1}, 5: {2: 2}}
	cut, source := e.cut(graph.Options{Samples: 1, ExactDegree: 3, Weighted: true})
	for _, weighted := range []bool{false, true} {
		for _, pq := range [][2]float64{{1, 1}, {0.25, 3}, {4, 0.5}, {0.1, 1}, {1e4, 1e-3}, {1e4, 1e3}, {0.01, 0.1}} {
			o := Options{Algorithm: InMemory, Count: 30_000, Length: 5, Starts: []graph.Vertex{0}, Weighted: weighted, P: pq[0], Q: pq[1]}
			chances, seen := map[outline]float64{}, map[outline]int{}
			enumerate(e, o, func(path []graph.Vertex, chance float64) { chances[outlineOf(path, itself)] += chance })
			job, _ := draw(t, cut, source, 1, o)
			checkWalks(t, e, job, o.Length)
			for i := range job.Len() {
				path, _ := job.Walk(i)
				seen[outlineOf(path, itself)]++
			}
			if z := deviation(seen, chances); z > zLimit {
				t.Errorf("weighted %v, p and q %v: z = %.1f", weighted, pq, z)
			}
		}
	}
}

func TestPackedWalksAreTheSameOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	cut, source := randomGraph(150, 24).cut(graph.Options{Samples: 4, ExactDegree: 54, Weighted: true})
	for name, o := range variants {
		o.Algorithm, o.Count, o.Length = InMemory, 1000, 70
		runtime.GOMAXPROCS(1)
		one, _ := draw(t, cut, source, 1, o)
		runtime.GOMAXPROCS(4)
		if four, _ := draw(t, cut, source, 1, o); !samePaths(one, four) {
			t.Errorf("%s: the cores matter", name)
		}
	}
}

func TestOnlyLongWalksThatFitCopyTheGraph(t *testing.T) {
	cut := regularCut(1, 16, false)
	for _, c := range []struct {
		options Options
		copied  bool
	}{
		{Options{Count: 1000, Length: 10}, true},
		{Options{Count: 10, Length: 10}, false},
		{Options{Count: 1000, Length: 10, Budget: 1000}, false},
	} {
		job, _ := New(cut, c.options)
		if job.Advance(graph.Offer{}); c.copied != (job.Bytes() > 0) {
			t.Errorf("%+v took %d bytes", c.options, job.Bytes())
		}
	}
}
