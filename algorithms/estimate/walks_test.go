package estimate_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// Of 24 results at 99%, more than 3 miss about once in 10,000 choices of seed.
const seeds, mostMisses = 24, 3

// size gives the first few vertices more neighbours than their sketches can give back.
const size = 60

// trial is one seed's try at an estimate.
type trial struct {
	truth  []float64
	cut    *graph.Cut
	source graph.Source
	how    walk.Options
	passes int
}

// plenty is more passes than any estimate here needs.
const plenty = 200

// overSeeds counts the misses of a check, under each way to draw walks and with too few passes.
// The exact answer is worked out on the weights that a walk follows.
func overSeeds(t *testing.T, exact func(matrix) []float64, holds func(*testing.T, trial) bool) {
	t.Parallel()
	for _, test := range []struct {
		algorithm                string
		symmetric, weighted, net bool
		passes                   int
	}{
		{walk.Auto, false, false, false, plenty},
		{walk.Auto, false, true, true, plenty},
		{walk.Stitch, false, false, true, plenty},
		{walk.Undirected, true, false, true, plenty},
		{walk.OnePass, false, true, false, plenty},
		{walk.OnePass, true, false, false, 1},
		{walk.Auto, false, false, true, 0},
	} {
		t.Run(fmt.Sprint(test), func(t *testing.T) {
			var graphs [3]matrix
			var truths [3][]float64
			for i := range graphs {
				m := randomGraph(uint64(i), size, test.symmetric)
				if graphs[i] = m; !test.weighted {
					m = m.unweighted()
				}
				truths[i] = exact(m)
			}
			misses := 0
			for seed := range uint64(seeds) {
				cut, source := graphs[seed%3].sketched(seed, test.net)
				how := walk.Options{Algorithm: test.algorithm, Seed: seed, Weighted: test.weighted, Undirected: test.symmetric}
				if !holds(t, trial{truths[seed%3], cut, source, how, test.passes}) {
					misses++
				}
			}
			if misses > mostMisses {
				t.Errorf("%d of %d miss the truth", misses, seeds)
			}
		})
	}
}

func TestReturnCoversTheTruth(t *testing.T) {
	const steps, epsilon = 4, 0.03
	exact := func(m matrix) (returns []float64) {
		for v := range m {
			returns = append(returns, m.after(v, steps)[v])
		}
		return returns
	}
	overSeeds(t, exact, func(t *testing.T, x trial) bool {
		job, err := estimate.NewReturn(x.cut, x.how, steps, epsilon)
		run(t, x.source, x.passes, job, err)
		result := job.Result()
		if wide := result.High-result.Low > 2*epsilon; wide && x.passes == plenty || x.passes == 0 && job.Exhausted() == 0 {
			t.Fatalf("%+v with %d passes, and %g exhausted", result, x.passes, job.Exhausted())
		}
		return covers(result, sum(x.truth)/size)
	})
}

// coverAll also requires the order of a ranking, and with plenty of passes that no interval is wider than width.
func coverAll(t *testing.T, x trial, scores []estimate.Score, width float64) bool {
	t.Helper()
	all, listed, truth := true, 0.0, x.truth
	for i, score := range scores {
		if i > 0 && score.Value > scores[i-1].Value || x.passes == plenty && score.High-score.Low > width {
			t.Fatalf("place %d of %+v", i, scores)
		}
		all, listed = all && covers(score.Interval, truth[score.Vertex]), listed+truth[score.Vertex]
	}
	if x.passes == plenty && listed < 0.95*sum(truth) {
		t.Fatalf("%+v leaves out much of %v", scores, truth)
	}
	return all
}

func TestDistributionCoversTheTruthAtEveryVertex(t *testing.T) {
	overSeeds(t, func(m matrix) []float64 { return m.after(1, 3) }, func(t *testing.T, x trial) bool {
		job, err := estimate.NewDistribution(x.cut, x.how, 1, 3, 0.04)
		run(t, x.source, x.passes, job, err)
		return coverAll(t, x, job.Top(0), 0.08)
	})
}

func TestCentralityCoversTheTruthAtEveryVertex(t *testing.T) {
	overSeeds(t, func(m matrix) []float64 { return m.centrality(3) }, func(t *testing.T, x trial) bool {
		job, err := estimate.NewCentrality(x.cut, x.how, 3, 4000)
		run(t, x.source, x.passes, job, err)
		return coverAll(t, x, job.Top(0), 0.06*size)
	})
}

func TestPageRankByWalksIsWithinItsBound(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		damping, within float64
		homes           []graph.Vertex
		passes          int
	}{{0.85, 0.2, nil, plenty}, {0.5, 0.2, []graph.Vertex{3, size - 1}, plenty}, {0, 0.1, nil, plenty}, {0.3, 2, nil, 0}} {
		misses := 0
		m := randomGraph(1, size, false)
		truth := m.pageRank(test.damping, test.homes...)
		for seed := range uint64(seeds) {
			cut, source := m.sketched(seed, true)
			job, err := estimate.NewPageRank(cut, walk.Options{Seed: seed}, pagerank.Options{Damping: test.damping, Tolerance: 0.1, Personalize: test.homes})
			run(t, source, test.passes, job, err)
			result := job.Result()
			if result.Bound > test.within {
				t.Fatalf("%+v: the bound is %g", test, result.Bound)
			}
			if distance(result.Scores, truth) > result.Bound || !covers(estimate.SetPageRank(result, []graph.Vertex{0, 3, 0}), truth[0]+truth[3]) {
				misses++
			}
		}
		if misses > mostMisses {
			t.Errorf("%+v: %d of %d miss the truth", test, misses, seeds)
		}
	}
}

func TestBadQuestionsAreRefused(t *testing.T) {
	cut, _ := undirected(0, 1).sketched(1, true)
	empty, _ := graph.FromEdges(graph.Changes{}, graph.Options{})
	var how walk.Options
	errorOf := func(_ graph.Job, err error) error { return err }
	for words, err := range map[string]error{
		"the graph is empty":      errorOf(estimate.NewReturn(empty, how, 2, 0.1)),
		"GiB, and the most is 1":  errorOf(estimate.NewReturn(cut, how, 2, 1e-5)),
		"below 1, not 0":          errorOf(estimate.NewDistribution(cut, how, 0, 2, 0)),
		"vertex 5 is not live":    errorOf(estimate.NewDistribution(cut, how, 5, 2, 0.1)),
		"vertex 6 is not live":    errorOf(estimate.NewMixing(cut, how, 6, 0.1)),
		"at least one step":       errorOf(estimate.NewCentrality(cut, how, 0, 10)),
		"at least one walk":       errorOf(estimate.NewCentrality(cut, how, 2, 0)),
		"damping 1 must be from ": errorOf(estimate.NewPageRank(cut, how, pagerank.Options{Damping: 1, Tolerance: 0.1})),
	} {
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
