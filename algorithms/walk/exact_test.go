package walk

import (
	"fmt"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// enumerate calls each with every walk from vertex 0 and its chance, straight from the definitions.
func enumerate(e edges, o Options, each func(path []graph.Vertex, chance float64)) {
	var extend func(path []graph.Vertex, jumped bool, chance float64)
	extend = func(path []graph.Vertex, jumped bool, chance float64) {
		if len(path) > o.Length {
			each(path, chance)
			return
		}
		if o.Restart > 0 {
			extend(append(path, path[0]), true, chance*o.Restart)
			chance *= 1 - o.Restart
		}
		shares, total := map[graph.Vertex]float64{}, 0.0
		for next, weight := range e[path[len(path)-1]] {
			if slices.Contains(path[max(0, len(path)-o.Avoid):], next) {
				continue
			}
			share := 1.0
			if o.Weighted {
				share = float64(weight)
			}
			if o.P != 0 && !jumped {
				if previous := path[len(path)-2]; next == previous {
					share /= o.P
				} else if e[previous][next] == 0 {
					share /= o.Q
				}
			}
			shares[next], total = share, total+share
		}
		if total == 0 {
			each(path, chance)
		}
		for next, share := range shares {
			extend(append(path, next), false, chance*share/total)
		}
	}
	extend([]graph.Vertex{0}, true, 1)
}

// outline names a path by the class of each vertex and by where it was first seen.
type outline [8]struct{ class, first uint8 }

func outlineOf(path []graph.Vertex, class func(graph.Vertex) graph.Vertex) (o outline) {
	for i, v := range path {
		o[i].class, o[i].first = uint8(1+class(v)), uint8(slices.Index(path, v))
	}
	return o
}

var variants = map[string]Options{
	"uniform":     {},
	"weighted":    {Weighted: true},
	"independent": {Independent: true},
	"restart":     {Restart: 0.3},
	"avoid":       {Avoid: 3},
	"node2vec":    {P: 0.25, Q: 3},
	"budget":      {Budget: 1, Independent: true, P: 2, Q: 0.5},
	"everything":  {Weighted: true, Independent: true, Restart: 0.1, Avoid: 1, P: 4, Q: 0.5},
}

// comparePaths draws the last of a few walks under every seed, for each algorithm and kind of pass.
func comparePaths(t *testing.T, e edges, cuts []sketched, base Options, class func(graph.Vertex) graph.Vertex, only ...string) {
	for name, o := range variants {
		if len(only) > 0 && !slices.Contains(only, name) {
			continue
		}
		o.Length, o.Undirected, o.Count, o.Starts = base.Length, base.Undirected, 2, []graph.Vertex{0}
		o.MinDegree, o.Centers = base.MinDegree, base.Centers
		chances := map[outline]float64{}
		enumerate(e, o, func(path []graph.Vertex, chance float64) { chances[outlineOf(path, class)] += chance })
		for _, o.Algorithm = range append([]string{Auto}, algorithms...) {
			if defaults := o.withDefaults(); defaults.unsuited(o.Algorithm) != "" {
				continue
			}
			for _, kind := range []string{"net", "raw"} {
				o := o
				t.Run(fmt.Sprint(name, "/", o.Algorithm, "/", kind), func(t *testing.T) {
					t.Parallel()
					seen := map[outline]int{}
					for _, c := range cuts {
						o.Seed = c.seed
						job, _ := draw(t, c.cut, c.sources[kind], 100, o)
						path, end := job.Walk(1)
						// In-memory gives way to one-pass where the budget cannot hold the graph.
						if end == Exhausted || o.Algorithm != Auto && job.Algorithm() != o.Algorithm && o.Budget == 0 {
							t.Fatalf("seed %d: %v by %s", c.seed, end, job.Algorithm())
						}
						seen[outlineOf(path, class)]++
					}
					if z := deviation(seen, chances); z > zLimit {
						t.Errorf("paths differ from the exact distribution: z = %.1f", z)
					}
				})
			}
		}
	}
}

func itself(v graph.Vertex) graph.Vertex { return v }

func TestWholePathsOnADirectedGraph(t *testing.T) {
	e := edges{0: {0: 1, 1: 2, 2: 5}, 1: {0: 3, 2: 1, 3: 1, 4: 1}, 2: {0: 1, 3: 4}, 3: {1: 1}}
	cuts := underSeeds(e, 800, graph.Options{Samples: 1, ExactDegree: 2, Weighted: true})
	comparePaths(t, e, cuts, Options{Length: 4}, itself)
}

// twoHubs has hubs 0 and 1, joined to each other and to far more leaves than their sketches give back.
func twoHubs() edges {
	e := edges{0: {1: 20}, 1: {0: 20}}
	for leaf := graph.Vertex(2); leaf < 62; leaf++ {
		e.link(0, leaf, 1+3*int64(leaf%2))
		if leaf%4 < 2 {
			e.link(1, leaf, 1)
		}
	}
	return e
}

func leafClass(v graph.Vertex) graph.Vertex { return min(v, 2+v%4) }

func TestWholePathsThroughPartlyKnownHubs(t *testing.T) {
	e := twoHubs()
	cuts := underSeeds(e, 500, graph.Options{Samples: 1, ExactDegree: 4})
	comparePaths(t, e, cuts, Options{Length: 4, Undirected: true, MinDegree: 60, Centers: 0.7}, leafClass,
		"uniform", "independent", "restart", "avoid", "node2vec", "budget")
}

func TestWeightedPathsThroughPartlyKnownHubs(t *testing.T) {
	e := twoHubs()
	cuts := underSeeds(e, 150, graph.Options{Samples: 1, ExactDegree: 4, Weighted: true})
	comparePaths(t, e, cuts, Options{Length: 3, Undirected: true}, leafClass, "weighted")
}

// distinctChances gives the chance that so many draws with replacement show each number of leaves.
func distinctChances(leaves, draws int) map[int]float64 {
	chances := map[int]float64{0: 1}
	for range draws {
		next := map[int]float64{}
		for distinct, chance := range chances {
			repeat := float64(distinct) / float64(leaves)
			next[distinct] += chance * repeat
			next[distinct+1] += chance * (1 - repeat)
		}
		chances = next
	}
	return chances
}

// Walks that outrun the live sketch must go on with the right chance of meeting a leaf again.
func TestDrawsStayExactAcrossPasses(t *testing.T) {
	const leaves, draws = 60, 28
	cuts := underSeeds(star(leaves), 1500, graph.Options{Samples: 1, ExactDegree: 4})
	measure := func(t *testing.T, kind string, limit int, o Options) float64 {
		seen := map[int]int{}
		for _, c := range cuts {
			o.Seed, o.Starts, o.Length, o.Undirected = c.seed, []graph.Vertex{0}, 2*draws/o.Count, true
			job, _ := draw(t, c.cut, c.sources[kind], limit, o)
			var visited []graph.Vertex
			for i := range job.Len() {
				if path, end := job.Walk(i); end == Complete {
					visited = append(visited, path...)
				}
			}
			if slices.Sort(visited); len(visited) > 0 {
				seen[len(slices.Compact(visited))-1]++
			}
		}
		return deviation(seen, distinctChances(leaves, draws))
	}
	for _, algorithm := range algorithms {
		for kind, o := range map[string]Options{"net": {Count: 1}, "raw": {Count: 4, Independent: true}} {
			t.Run(algorithm+"/"+kind, func(t *testing.T) {
				t.Parallel()
				o.Algorithm = algorithm
				if z := measure(t, kind, 100, o); z > zLimit {
					t.Errorf("the number of distinct leaves is off: z = %.1f", z)
				}
			})
		}
	}
	t.Run("dropping the exhausted is caught", func(t *testing.T) {
		if z := measure(t, "net", 0, Options{Algorithm: OnePass, Count: 1}); z <= zLimit {
			t.Errorf("a biased sample passed: z = %.1f", z)
		}
	})
	t.Run("sharing draws is caught", func(t *testing.T) {
		if z := measure(t, "net", 100, Options{Algorithm: OnePass, Count: 4}); z <= zLimit {
			t.Errorf("correlated walks passed as independent: z = %.1f", z)
		}
	})
}

// Dense must stay exact where its layers are thin enough to be used, and where they fail.
func TestDenseLayersAreExact(t *testing.T) {
	e := edges{}
	for v := range graph.Vertex(400) {
		e.add(v%2, 2+v, 1)
		e.add(2+v, 0, 1)
		e.add(2+v, 1, 1)
		e.add(v%2, 2+(v+1)%100, 1)
	}
	o := Options{Algorithm: Dense, Length: 3, Count: 1, Starts: []graph.Vertex{0}, MinDegree: 1000}
	class := func(v graph.Vertex) graph.Vertex { return min(v, 2+v%2+2*(v/102)) }
	chances := map[outline]float64{}
	enumerate(e, o, func(path []graph.Vertex, chance float64) { chances[outlineOf(path, class)] += chance })
	seen, slots := map[outline]int{}, 0
	for _, c := range underSeeds(e, 600, graph.Options{Samples: 8, ExactDegree: 4}) {
		o.Seed = c.seed
		job, _ := New(c.cut, o)
		request := job.Advance(graph.Offer{Left: 9})
		slots += len(job.layers.slots)
		_ = c.sources["raw"].Pass(*request)
		_, _ = graph.Run(c.sources["raw"], 8, job)
		path, _ := job.Walk(0)
		seen[outlineOf(path, class)]++
	}
	if z := deviation(seen, chances); z > zLimit || slots == 0 {
		t.Errorf("z = %.1f, with %d slots", z, slots)
	}
}
