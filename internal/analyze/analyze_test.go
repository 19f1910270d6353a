package analyze_test

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/analyze"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

var events = exact.Churn(rand.New(rand.NewPCG(1, 1)), 500, 20_000)

func run(t *testing.T, events []exact.Event, settings ...string) (*engine.Results, error) {
	t.Helper()
	var lines bytes.Buffer
	for _, event := range events {
		lines.Write(append(event.JSON(), '\n'))
	}
	path, temporary := filepath.Join(t.TempDir(), "events.jsonl"), t.TempDir()
	if err := os.WriteFile(path, lines.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg := config.Default()
	for _, setting := range append([]string{"sketch.exact-degree=16", "pagerank.top=0", "pagerank.tolerance=1e-6"}, settings...) {
		name, value, _ := strings.Cut(setting, "=")
		if err := cfg.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("TMPDIR", temporary)
	results, err := analyze.Files(t.Context(), cfg, []string{path}, io.Discard)
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
	return results, err
}

func TestRanksAreCertifiedFromEitherSource(t *testing.T) {
	for source, events := range map[string][]exact.Event{"topic": events, "auto": events[5000:]} {
		results, err := run(t, events, "passes.source="+source)
		if err != nil {
			t.Fatal(err)
		}
		scores := map[string]float64{}
		for _, rank := range engine.First[schemas.Rank](results, math.MaxInt) {
			scores[rank.Vertex] = rank.Score
		}
		if off, bound := exact.Distance(scores, exact.GraphOf(events).PageRank(0.85)), results.Epoch.ErrorBound; off > bound || bound > 1e-6 {
			t.Errorf("%s: error %g, bound %g", source, off, bound)
		}
	}
}

func TestASeedGivesTheSameResultsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	answers := func(cores int, seed string) []any {
		runtime.GOMAXPROCS(cores)
		results, err := run(t, events, "seed="+seed, "walks.count=5000")
		if err != nil {
			t.Fatal(err)
		}
		return []any{engine.First[schemas.Rank](results, math.MaxInt), engine.First[schemas.Walk](results, math.MaxInt)}
	}
	if one := answers(1, "7"); !reflect.DeepEqual(one, answers(5, "7")) || reflect.DeepEqual(one, answers(1, "8")) {
		t.Error("the results do not follow from the seed alone")
	}
}

func TestAnUnknownStartIsAnError(t *testing.T) {
	if _, err := run(t, events, "walks.start=nobody"); err == nil || !strings.Contains(err.Error(), `"nobody"`) {
		t.Errorf("got %v", err)
	}
}
