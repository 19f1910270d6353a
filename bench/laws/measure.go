package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/randomorder"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/plan"
)

// edgeBytes is what a compact copy of the graph takes for an edge.
const edgeBytes = 4

// reading is what one set of walks cost. The table of vertices is left out: it is the same for all.
type reading struct {
	sketches, gathered, rows, wholeGraph float64
	passes, walks, exhausted             int
}

func (r reading) memory() float64 { return r.sketches + r.gathered }

func (r reading) beatsWholeGraph() bool { return r.memory()+r.rows < r.wholeGraph }

// ask is the settings of one reading. All others have their defaults, and so size the sketches.
type ask struct {
	algorithm                           string
	count, length, maxPasses, minDegree int
}

func (a ask) config() *config.Config {
	cfg := config.Default()
	cfg.Seed, cfg.Epoch.MaxPasses, cfg.Graph.Undirected = *seed, a.maxPasses, a.algorithm == walk.Undirected
	cfg.Walks.Algorithm, cfg.Walks.Count, cfg.Walks.Length, cfg.Walks.MinDegree = a.algorithm, a.count, a.length, a.minDegree
	return cfg
}

func (a ask) on(f family) (reading, error) {
	cfg := a.config()
	samples, exactDegree := plan.Sketches(cfg)
	s, options := f.sketch(graph.Options{Seed: cfg.Seed, Samples: samples, ExactDegree: exactDegree}), plan.WalkOptions(cfg)
	options.Starts = f.starts
	job, err := walk.New(s.cut, options)
	if err != nil {
		return reading{}, err
	}
	passes, err := graph.Run(s, a.maxPasses-1, job)
	if err == nil && a.algorithm != walk.Auto && job.Algorithm() != a.algorithm {
		err = fmt.Errorf("%s gave way to %s: %q", a.algorithm, job.Algorithm(), job.Warnings())
	}
	r := reading{
		sketches: float64(s.sketchBytes), gathered: float64(job.Bytes()), rows: edgeBytes * float64(s.rowEdges),
		wholeGraph: edgeBytes * float64(s.edges), passes: 1 + passes, walks: job.Len(),
	}
	for i := range job.Len() {
		if _, end := job.Walk(i); end == walk.Exhausted {
			r.exhausted++
		}
	}
	return r, err
}

// ringReach is how many vertices on each side a vertex of the shuffled ring is joined to.
const ringReach = 4

// shuffledRing draws walks by random-order. One that it cannot give counts as exhausted.
func shuffledRing(vertices, count, length int) (reading, error) {
	sampler, err := randomorder.New(randomorder.Options{Seed: *seed, Count: count, Length: length})
	if err != nil {
		return reading{}, err
	}
	var a, b []byte
	for _, edge := range rand.New(rand.NewPCG(*seed, 1)).Perm(vertices * ringReach) {
		v := edge / ringReach
		a, b = strconv.AppendInt(a[:0], int64(v), 10), strconv.AppendInt(b[:0], int64((v+1+edge%ringReach)%vertices), 10)
		sampler.Add(a, b)
	}
	return reading{
		sketches: float64(sampler.Bytes()), wholeGraph: edgeBytes * 2 * ringReach * float64(vertices),
		passes: 1, walks: count, exhausted: max(count-len(sampler.Result().Walks), 0),
	}, nil
}

// firstWin returns the first size from least on, in steps of 9%, at which the walks take less memory
// than the whole graph.
func firstWin(least, most int, read func(size int) (reading, error)) (int, reading, error) {
	for size := float64(least); size <= float64(most); size *= math.Pow(2, 1./8) {
		if r, err := read(int(size)); err != nil || r.beatsWholeGraph() {
			return int(size), r, err
		}
	}
	return 0, reading{}, fmt.Errorf("the whole graph is smaller at every size up to %d", most)
}
