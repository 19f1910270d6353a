package forecast_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/analyze"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/plan/forecast"
	"github.com/edgewalk/edgewalk/schemas"
)

// edgeList gives each vertex about that many edges to others, each at most once in either direction.
func edgeList(vertices int, degree func(v int) int) string {
	var text strings.Builder
	random, seen := rand.New(rand.NewPCG(1, 2)), map[[2]int]bool{}
	for v := range vertices {
		for _, other := range random.Perm(vertices)[:degree(v)] {
			if pair := [2]int{min(v, other), max(v, other)}; !seen[pair] {
				seen[pair] = true
				fmt.Fprintln(&text, v, other)
			}
		}
	}
	return text.String()
}

var graphs = map[string]func() string{
	"dense": func() string { return edgeList(340, func(int) int { return 280 }) },
	"skewed": func() string {
		return edgeList(3000, func(v int) int { return int(2900/math.Pow(float64(v+1), 0.8)) + 1 })
	},
	// Every other step is out of one of a few hubs.
	"stars": func() string {
		var text strings.Builder
		for leaf := 8; leaf < 16_000; leaf++ {
			fmt.Fprintln(&text, leaf%8, leaf)
		}
		return text.String()
	},
}

// settings leaves PageRank without damping, so that every pass is the walks'.
func settings(t *testing.T, list string) *config.Config {
	t.Helper()
	cfg := config.Default()
	for setting := range strings.FieldsSeq("pagerank.damping=0 hitters.top=0 graph.undirected=true " + list) {
		name, value, _ := strings.Cut(setting, "=")
		kafkatest.Must(t, cfg.Set(name, value))
	}
	return cfg
}

func withinTwice(a, b int64) bool { return a <= 2*b && b <= 2*a }

// compare runs every algorithm that the plan finds suited, and holds the plan to what is measured.
func compare(t *testing.T, cfg *config.Config, plan forecast.Plan, file string) {
	t.Helper()
	for _, c := range plan.Choices {
		if c.Unsuited != "" {
			continue
		}
		chosen := *cfg
		chosen.Walks.Algorithm = c.Algorithm
		results, err := analyze.Files(t.Context(), &chosen, []string{file}, io.Discard)
		kafkatest.Must(t, err)
		got := results.Epoch
		if !withinTwice(c.StateBytes, got.StateBytes) || !withinTwice(c.StateBytes+c.WalkBytes, got.StateBytes+got.WalkBytes) ||
			!withinTwice(int64(c.Passes), got.Passes) {
			t.Errorf("%s: predicted %d+%d bytes and %d passes, measured %d+%d and %d",
				c.Algorithm, c.StateBytes, c.WalkBytes, c.Passes, got.StateBytes, got.WalkBytes, got.Passes)
		}
		if c.Algorithm == "auto" && got.Algorithm != plan.Auto {
			t.Errorf("auto took %s, and the plan said %s", got.Algorithm, plan.Auto)
		}
		if c.Algorithm != "random-order" && got.IndependentWalks != strings.Contains(c.Guarantee, "independent") {
			t.Errorf("%s: promised %q, and independent_walks is %t", c.Algorithm, c.Guarantee, got.IndependentWalks)
		}
		if exhausted(results.Records) > plan.Walks/20 && !strings.Contains(c.Guarantee, "exhausted") {
			t.Errorf("%s: promised %q, and walks ran out", c.Algorithm, c.Guarantee)
		}
	}
}

func exhausted(records func(func(schemas.Record) bool)) (count int) {
	for record := range records {
		if walk, ok := record.(*schemas.Walk); ok && walk.End == "exhausted" {
			count++
		}
	}
	return count
}

func TestPredictionsAreWithinTwiceTheMeasured(t *testing.T) {
	for name, edges := range graphs {
		file := kafkatest.File(t, edges())
		for _, walks := range []string{
			"",
			"walks.count=10 walks.length=1000 epoch.max-passes=2",
			"walks.length=100 walks.independent=true passes.source=topic",
			"walks.length=30 walks.weighted=true",
			"walks.per-vertex=1 walks.length=10 walks.p=0.5 walks.q=2",
			"walks.count=50 walks.length=200 epoch.max-passes=1 sketch.samples=10",
			"walks.count=3 walks.length=400 epoch.max-passes=200 graph.undirected=false",
			"walks.count=5 walks.length=2 walks.restart=0.2",
			"walks.count=300 walks.length=60 walks.restart=0.2 walks.avoid=1",
		} {
			t.Run(name+"/"+walks, func(t *testing.T) {
				t.Parallel()
				cfg := settings(t, walks)
				graph, err := forecast.FromFiles(t.Context(), cfg, []string{file}, io.Discard)
				kafkatest.Must(t, err)
				compare(t, cfg, forecast.New(cfg, graph), file)
			})
		}
	}
}

func TestCountsAlonePredictToo(t *testing.T) {
	for _, name := range []string{"dense", "skewed"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file, cfg := kafkatest.File(t, graphs[name]()), settings(t, "walks.length=50")
			surveyed, err := forecast.FromFiles(t.Context(), cfg, []string{file}, io.Discard)
			kafkatest.Must(t, err)
			counts := forecast.Counts{Vertices: surveyed.Vertices, Edges: surveyed.Edges / 2}
			if name == "skewed" {
				counts.MaxDegree = surveyed.MaxDegree
				cfg.Walks.MinDegree = surveyed.MinDegree
			}
			graph, err := forecast.FromCounts(cfg, counts)
			kafkatest.Must(t, err)
			compare(t, cfg, forecast.New(cfg, graph), file)
		})
	}
}
