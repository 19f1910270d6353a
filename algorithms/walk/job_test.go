package walk

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

var small = graph.Options{Seed: 7, Samples: 4, ExactDegree: 40}

func TestBadOptionsAreRefused(t *testing.T) {
	cut, _ := star(50).cut(small)
	other, _ := star(50).cut(small)
	for want, o := range map[string]Options{
		"quick": {Algorithm: "quick"}, "negative": {Length: -1}, "p and q": {Q: math.NaN()}, "restart": {Restart: 2},
		"centers": {Centers: -1}, "undirected graph": {Algorithm: Undirected}, "weights": {Weighted: true},
		"not live": {Starts: []graph.Vertex{9999}}, "fewer or shorter": {Count: 1 << 30, Length: 1 << 20},
		"another cut": {Cache: NewCache(other)},
	} {
		if _, err := New(cut, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestStarts(t *testing.T) {
	cut, source := edges{}.cut(small)
	if job, _ := draw(t, cut, source, 1, Options{Count: 5, Length: 3}); job.Len() != 0 {
		t.Errorf("%d walks on an empty graph", job.Len())
	}
	for _, far := range []graph.Vertex{3, 50_000} {
		cut, source = edges{0: {1: 1}, far: {1: 1}}.cut(small)
		for _, o := range []Options{{Count: 3000}, {PerVertex: 1000}, {Count: 3000, Starts: []graph.Vertex{far, 1, 0}}} {
			job, _ := draw(t, cut, source, 0, o)
			seen := map[graph.Vertex]int{}
			for i := range job.Len() {
				path, _ := job.Walk(i)
				seen[path[0]]++
			}
			if z := deviation(seen, map[graph.Vertex]float64{0: 1. / 3, 1: 1. / 3, far: 1. / 3}); z > zLimit || job.Len() != 3000 {
				t.Errorf("%+v starts at %v", o, seen)
			}
		}
	}
}

func TestEveryLimitGivesTrueWalks(t *testing.T) {
	e := randomGraph(150, 24)
	cut, net := e.cut(small)
	for _, algorithm := range append([]string{Auto}, algorithms...) {
		for kind, source := range map[string]graph.Source{"net": net, "raw": newRawSource(net, 1)} {
			for _, limit := range []int{0, 1, 5, 19} {
				o := Options{Algorithm: algorithm, Count: 200, Length: 30, Independent: true, Undirected: true}
				job, passes := draw(t, cut, source, limit, o)
				exhausted := checkWalks(t, e, job, o.Length)
				if limit == 19 && exhausted > 0 || limit == 0 && exhausted == 0 || exhausted > 0 && len(job.Warnings()) == 0 {
					t.Errorf("%s, %s: %d exhausted after %d of %d passes; warnings %q", algorithm, kind, exhausted, passes, limit, job.Warnings())
				}
			}
		}
	}
}

func samePaths(a, b *Job) bool { return slices.Equal(a.paths, b.paths) && slices.Equal(a.ends, b.ends) }

func TestWalksDependOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	shape := small
	shape.Weighted, shape.ExactDegree = true, 54
	cut, source := randomGraph(150, 24).cut(shape)
	for name, o := range variants {
		o.Algorithm, o.Count, o.Length = OnePass, 1000, 70
		runtime.GOMAXPROCS(1)
		one, _ := draw(t, cut, source, 20, o)
		runtime.GOMAXPROCS(4)
		four, _ := draw(t, cut, source, 20, o)
		o.Seed++
		other, _ := draw(t, cut, source, 20, o)
		if !samePaths(one, four) || samePaths(one, other) {
			t.Errorf("%s: the cores matter, or the seed does not", name)
		}
	}
}

func TestASharedCacheChangesNoWalk(t *testing.T) {
	cut, source := randomGraph(150, 24).cut(graph.Options{Samples: 4, ExactDegree: 54, Weighted: true})
	cache := NewCache(cut)
	var jobs sync.WaitGroup
	for seed := range uint64(6) {
		o := Options{Seed: seed, Count: 50, Length: 40, Weighted: seed%2 == 0}
		alone, _ := draw(t, cut, source, 0, o)
		o.Cache = cache
		cached, _ := New(cut, o)
		jobs.Go(func() {
			if cached.Advance(graph.Offer{}); !samePaths(alone, cached) {
				t.Errorf("seed %d gives other walks with a cache", seed)
			}
		})
	}
	jobs.Wait()
}

func TestWalksThatShareDrawsStillPart(t *testing.T) {
	cut, source := star(1000).cut(graph.Options{Samples: 16, ExactDegree: 16})
	job, _ := draw(t, cut, source, 0, Options{Count: 200, Length: 1, Starts: []graph.Vertex{0}})
	if leaves := len(slices.Compact(slices.Sorted(slices.Values(job.paths)))) - 1; leaves < 8 {
		t.Errorf("200 walks reach only %d leaves", leaves)
	}
}

func TestTwoPassNeedsOneFurtherPass(t *testing.T) {
	e := star(2000)
	for _, c := range underSeeds(e, 5, graph.Options{Samples: 16, ExactDegree: 16}) {
		job, _ := draw(t, c.cut, c.sources["raw"], 1, Options{Algorithm: TwoPass, Count: 5, Length: 3000})
		if exhausted := checkWalks(t, e, job, 3000); exhausted > 0 {
			t.Errorf("seed %d: %d walks exhausted", c.seed, exhausted)
		}
	}
}

func TestUndirectedNeedsNoPassForImportantEdges(t *testing.T) {
	e := star(2000)
	cut, source := e.cut(small)
	job, _ := draw(t, cut, source, 0, Options{Algorithm: Undirected, Undirected: true, Count: 20, Length: 500})
	if exhausted := checkWalks(t, e, job, 500); exhausted > 0 || !job.Independent() {
		t.Errorf("%d walks exhausted", exhausted)
	}
}

func TestStitchTakesAboutTheRootOfTheLengthInPasses(t *testing.T) {
	e := randomGraph(60, 10)
	cut, source := e.cut(graph.Options{Samples: 1})
	for _, count := range []int{1, 3, 100} {
		o := Options{Algorithm: Stitch, Count: count, Length: 400}
		job, passes := draw(t, cut, source, 100, o)
		if exhausted := checkWalks(t, e, job, o.Length); exhausted > 0 || passes > 4*20 {
			t.Errorf("%d walks: %d exhausted after %d passes", count, exhausted, passes)
		}
	}
	few, many := planStitch(&Options{Count: 3, Length: 400}, 100, 100), planStitch(&Options{Count: 100, Length: 400}, 100, 1000)
	if few.reuse || !many.reuse || many.phases < 2 {
		t.Errorf("few walks get %+v, and many %+v", few, many)
	}
}

func TestABrokenPromiseIsReported(t *testing.T) {
	cut, source := randomGraph(150, 24).cut(small)
	for _, algorithm := range []string{Sparse, Dense} {
		for promise, broken := range map[int]bool{0: false, 20: false, 140: true} {
			job, _ := draw(t, cut, source, 9, Options{Algorithm: algorithm, Count: 5, Length: 9, MinDegree: promise})
			if got := strings.Contains(fmt.Sprint(job.Warnings()), "promise"); got != broken {
				t.Errorf("%s, promised %d: warnings %q", algorithm, promise, job.Warnings())
			}
		}
	}
}

func TestABudgetCostsPassesAndNoWalks(t *testing.T) {
	e := randomGraph(400, 200)
	cut, source := e.cut(small)
	o := Options{Count: 2, Length: 40, P: 1, Q: 2}
	free, _ := draw(t, cut, source, 20, o)
	o.Budget = 60 << 10
	bound, _ := draw(t, cut, source, 200, o)
	if exhausted := checkWalks(t, e, bound, o.Length); exhausted > 0 || bound.Bytes() > 3*o.Budget || free.Bytes() < 8*o.Budget {
		t.Errorf("%d exhausted; %d bytes with a budget, %d without", exhausted, bound.Bytes(), free.Bytes())
	}
}

func TestARawPassHoldsLiveEdgesAndNotTraffic(t *testing.T) {
	const passing = 100_000
	c := newCatcher(1, allEdges, 50, false, false)
	for _, weight := range []int64{graph.Unit, -graph.Unit} {
		for key := range uint32(passing) {
			c.add(key, weight)
			if key < 50 && weight > 0 {
				c.add(passing+key, weight)
			}
		}
	}
	if bytes, sample := c.bytes(), c.sample(); bytes > passing/4 || len(sample.Entries) != 50 || !isWhole(sample) {
		t.Errorf("%d bytes gave %d entries up to %g", bytes, len(sample.Entries), sample.Horizon)
	}
}

func TestUnmatchedDeletesAreNoEdges(t *testing.T) {
	e := star(60)
	cut, net := e.cut(small)
	source := newRawSource(net, 1)
	for target := graph.Vertex(100); target < 400; target++ {
		cut.Hubs[0].Update(target, -graph.Unit)
		source.changes.Add(graph.EdgeKey(0, target), -graph.Unit)
	}
	for _, algorithm := range algorithms {
		job, _ := draw(t, cut, source, 100, Options{Algorithm: algorithm, Undirected: true, Count: 9, Length: 60})
		if exhausted := checkWalks(t, e, job, 60); exhausted > 0 {
			t.Errorf("%s: %d walks exhausted", algorithm, exhausted)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	cut, _ := randomGraph(150, 24).cut(graph.Options{ExactDegree: 1000, Weighted: true})
	for name, o := range variants {
		o.Count, o.Length, o.Cache = 100, 300, NewCache(cut)
		if allocations := testing.AllocsPerRun(2, func() {
			job, _ := New(cut, o)
			job.Advance(graph.Offer{})
		}); allocations > 40 {
			t.Errorf("%s: %.0f allocations for 30,000 steps", name, allocations)
		}
	}
}

// regularCut gives each vertex the same number of random edges, plain or weighted.
func regularCut(blocks, degree int, weighted bool) *graph.Cut {
	size, random := blocks*graph.BlockSize, random(1)
	live, all := graph.NewSet(size), make([]graph.Block, blocks)
	for v := range graph.Vertex(size) {
		live.Add(v)
		block := &all[v/graph.BlockSize]
		starts, targets := &block.PlainStart, &block.Plain
		if weighted {
			starts, targets = &block.WeightedStart, &block.Weighted
		}
		if *starts == nil {
			*starts = []uint32{0}
		}
		for i := range degree {
			if *targets = append(*targets, graph.Vertex(i*size/degree+random.below(size/degree))); weighted {
				block.Weights = append(block.Weights, int64(1+random.below(graph.Unit-1)))
			}
		}
		*starts = append(*starts, uint32(len(*targets)))
	}
	return graph.NewCut(size, live, all, nil)
}

func BenchmarkSteps(b *testing.B) {
	for name, o := range variants {
		b.Run(name, func(b *testing.B) {
			cut := regularCut(200, 16, o.Weighted)
			o.Count, o.Length = 100_000, 80
			for b.Loop() {
				job, _ := New(cut, o)
				job.Advance(graph.Offer{})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*o.Count*o.Length), "ns/step")
		})
	}
}
