package engine_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

func setFile(t *testing.T, ids ...string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "set.txt")
	if err := os.WriteFile(file, []byte(strings.Join(ids, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return "estimates.set-file=" + file
}

func estimatesOf(results *engine.Results) map[string]schemas.Estimate {
	byName := map[string]schemas.Estimate{}
	for _, record := range engine.First[schemas.Estimate](results, math.MaxInt) {
		byName[record.Name] = record
	}
	return byName
}

func (h *harness) requireEstimate(results *engine.Results, name string, truth, width float64) {
	h.Helper()
	e, found := estimatesOf(results)[name]
	if !found || e.Epoch != h.epoch || truth < e.Low-1e-9 || truth > e.High+1e-9 || e.Value < e.Low || e.Value > e.High || e.High-e.Low > width {
		h.Fatalf("%s is %+v, truly %g; %q", name, e, truth, results.Epoch.Warnings)
	}
}

// bothWays returns the undirected graph of some events.
func bothWays(events []exact.Event) exact.Graph {
	doubled := slices.Clone(events)
	for _, e := range events {
		if e.Src != e.Dst {
			doubled = append(doubled, exact.Event{Src: e.Dst, Dst: e.Src, Weight: e.Weight})
		}
	}
	return exact.GraphOf(doubled)
}

// spread moves a distribution by uniform steps.
func spread(g exact.Graph, mass map[string]float64, steps int) map[string]float64 {
	for range steps {
		next := map[string]float64{}
		for u, held := range mass {
			for v := range g[u] {
				next[v] += held / float64(len(g[u]))
			}
		}
		mass = next
	}
	return mass
}

func twoStepReturn(g exact.Graph) (total float64) {
	for u := range g {
		for v := range g[u] {
			total += 1 / float64(len(g)*len(g[u])*len(g[v]))
		}
	}
	return total
}

// twoPathCentrality is for messages of one step or two.
func twoPathCentrality(g exact.Graph) map[string]float64 {
	others := func(of string, barred ...string) (open []string) {
		for v := range g[of] {
			if !slices.Contains(barred, v) {
				open = append(open, v)
			}
		}
		return open
	}
	scores := map[string]float64{}
	for u := range g {
		first := others(u, u)
		for _, v := range first {
			second := others(v, u, v)
			scores[v] += 1 / float64(len(first))
			for _, w := range second {
				scores[w] += 0.5 / float64(len(first)*len(second))
			}
		}
	}
	return scores
}

func mixingTime(g exact.Graph, from string, epsilon float64) (steps float64) {
	steady, ends := map[string]float64{}, 0
	for v := range g {
		ends += len(g[v])
	}
	for v := range g {
		steady[v] = float64(len(g[v])) / float64(ends)
	}
	for mass := (map[string]float64{from: 1}); exact.Distance(mass, steady) > epsilon; steps++ {
		mass = spread(g, mass, 1)
	}
	return steps
}

var allEstimates = []string{
	"graph.undirected=true", "pagerank.tolerance=2", "estimates.epsilon=0.02", "estimates.return-steps=2", "estimates.mixing-from=0",
	"estimates.distribution-from=v1", "estimates.distribution-steps=3", "estimates.kappa=2", "estimates.kappa-walks=20000", "estimates.top=5",
}

// requireEstimates holds probabilities to a width, and centrality to that times the vertices.
func (h *harness) requireEstimates(results *engine.Results, width float64) {
	h.Helper()
	g := bothWays(h.events)
	ranks, ends, centrality := g.PageRank(0.85), spread(g, map[string]float64{"v1": 1}, 3), twoPathCentrality(g)
	h.requireEstimate(results, "return-probability", twoStepReturn(g), width)
	h.requireEstimate(results, "set-pagerank", ranks["0"]+ranks["v3"], width)
	for name := range estimatesOf(results) {
		if end, ok := strings.CutPrefix(name, "distribution:"); ok {
			h.requireEstimate(results, name, ends[end], width)
		}
	}
	for i, c := range engine.First[schemas.Centrality](results, math.MaxInt) {
		if truth := centrality[c.Vertex]; truth < c.Low || truth > c.High || c.High-c.Low > width*float64(len(g)) || c.Rank != int64(i+1) {
			h.Fatalf("%+v, truly %g", c, truth)
		}
	}
}

func TestEstimatesFollowTheGraphThroughDeletes(t *testing.T) {
	for _, source := range []string{"passes.source=auto", "passes.source=topic"} {
		h, events := start(t, append(slices.Clip(allEstimates), source, setFile(t, "0", "v3", "nobody"))...), churned(5, 6000)
		for _, chunk := range [][]exact.Event{events, undone(events[3000:])} {
			h.send(chunk...)
			results := h.solve()
			h.requireEstimates(results, 0.04)
			h.requireEstimate(results, "mixing-time", mixingTime(bothWays(h.events), "0", 0.02), 0)
			h.requireWarning(results, "1 of the 3 ids in estimates.set-file")
			if e := results.Epoch; e.Counts["estimate"] != 9 || e.Counts["centrality"] != 5 || len(e.Warnings) != 1 || e.SketchedVertices == 0 {
				t.Fatalf("%s: %+v", source, e)
			}
		}
	}
}

func TestTooFewPassesWidenEstimatesAndSaySo(t *testing.T) {
	h := start(t, append(slices.Clip(allEstimates), "epoch.max-passes=1", setFile(t, "0", "v3"))...)
	h.send(churned(6, 6000)...)
	results := h.solve()
	h.requireEstimates(results, 1)
	for _, words := range []string{
		"behind return-probability ran out", "behind the distribution ran out", "behind path centrality ran out",
		"set-pagerank is wider", "the mixing time is above 0", "the conductance is unknown",
	} {
		h.requireWarning(results, words)
	}
}

func TestNoEstimateIsPublishedOfADoubtfulGraph(t *testing.T) {
	h := start(t, append(slices.Clip(allEstimates), "passes.source=topic")...)
	h.send(append(churned(7, 3000), exact.Event{Src: "never", Dst: "inserted", Weight: -1})...)
	h.solve()
	h.send(undone(churned(7, 3000)[2000:])...)
	results := h.solve()
	if h.requireWarning(results, "no estimate is published"); results.Epoch.Counts["estimate"]+results.Epoch.Counts["centrality"] > 0 {
		t.Fatal(results.Epoch.Counts)
	}
}

func TestAnEstimateWaitsForItsVertex(t *testing.T) {
	h := start(t, "graph.undirected=true", "estimates.mixing-from=late", "estimates.distribution-from=late")
	h.send(exact.Event{Src: "a", Dst: "b", Weight: 1})
	results := h.solve()
	h.requireWarning(results, `estimates.mixing-from names "late"`)
	h.requireWarning(results, `estimates.distribution-from names "late"`)
	h.send(exact.Event{Src: "late", Dst: "b", Weight: 1})
	results = h.solve()
	h.requireWarning(results, "it is bipartite")
	h.requireEstimate(results, "conductance", 1, 1)
	h.requireEstimate(results, "distribution:late", 0.5, 0.1)
}

func TestPageRankByWalksGoesThroughHubs(t *testing.T) {
	h := start(t, "pagerank.method=walks", "pagerank.tolerance=0.2")
	h.send(churned(8, 8000)...)
	results := h.solve()
	h.requireTrue(results, h.events, 0.3)
	if bound := results.Epoch.ErrorBound; bound < 0.02 || results.Epoch.SketchedVertices == 0 {
		t.Fatalf("a bound of %g, with %d hubs, is not from sampling", bound, results.Epoch.SketchedVertices)
	}
}

func TestUnaffordableEstimatesAreRefusedAtTheStart(t *testing.T) {
	for _, settings := range [][]string{
		{"estimates.return-steps=1000000"},
		{"estimates.distribution-from=a", "estimates.epsilon=0.0001"},
		{"estimates.kappa=10000"},
	} {
		if _, err := engine.New(settingsWith(t, settings...), engine.Options{Dir: t.TempDir()}); err == nil || !strings.Contains(err.Error(), "GiB") {
			t.Errorf("%v: %v", settings, err)
		}
	}
}
