package engine_test

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

// harness is an engine with its log in memory.
type harness struct {
	*testing.T
	cfg    *config.Config
	dir    string
	engine *engine.Engine
	events []exact.Event
	epoch  int64
	// rewindErr, unless nil, ends each rewind half way.
	rewindErr error
}

// settingsWith gives sketches so small that the hubs of small graphs go through them.
func settingsWith(t *testing.T, settings ...string) *config.Config {
	t.Helper()
	cfg := config.Default()
	small := []string{"sketch.samples=8", "sketch.exact-degree=12", "pagerank.top=0", "pagerank.tolerance=1e-7", "epoch.max-passes=40"}
	for _, setting := range slices.Concat(small, settings) {
		name, value, _ := strings.Cut(setting, "=")
		if err := cfg.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return cfg
}

func start(t *testing.T, settings ...string) *harness {
	t.Helper()
	h := &harness{T: t, cfg: settingsWith(t, settings...), dir: t.TempDir()}
	var err error
	h.engine, err = engine.New(h.cfg, engine.Options{Dir: h.dir})
	h.must(err)
	t.Cleanup(func() {
		if h.engine != nil {
			h.must(h.engine.Close())
		}
	})
	return h
}

func (h *harness) must(err error) {
	h.Helper()
	if err != nil {
		h.Fatal(err)
	}
}

func deliver(events []exact.Event, each func(*schemas.Batch) error) error {
	for chunk := range slices.Chunk(events, 500) {
		var batch schemas.Batch
		for _, e := range chunk {
			batch.Add(batch.Pack([]byte(e.Src)), batch.Pack([]byte(e.Dst)), e.Weight*schemas.Unit)
		}
		if err := each(&batch); err != nil {
			return err
		}
	}
	return nil
}

func (h *harness) offer(events ...exact.Event) error {
	h.events = append(h.events, events...)
	return deliver(events, func(batch *schemas.Batch) error { return h.engine.Ingest("edges", batch) })
}

func (h *harness) send(events ...exact.Event) {
	h.Helper()
	h.must(h.offer(events...))
}

// cut returns a function that solves the graph as it is now.
func (h *harness) cut() func() *engine.Results {
	cut, err := h.engine.Cut(engine.Purpose{Solve: true})
	h.must(err)
	h.epoch++
	events := slices.Clip(h.events)
	log := engine.Log{Name: "topic", Records: int64(len(events)), Rewind: func(_ context.Context, each func(*schemas.Batch) error) error {
		if h.rewindErr != nil {
			_ = deliver(events[:len(events)/2], each)
			return h.rewindErr
		}
		return deliver(events, each)
	}}
	return func() *engine.Results {
		defer cut.Release()
		results, err := cut.Solve(h.Context(), h.epoch, log)
		h.must(err)
		return results
	}
}

func (h *harness) solve() *engine.Results { return h.cut()() }

// restart saves the engine, and opens it again under other settings.
func (h *harness) restart(settings ...string) error {
	cut, err := h.engine.Cut(engine.Purpose{Save: true})
	h.must(err)
	manifest, err := cut.Persist()
	h.must(err)
	var body bytes.Buffer
	h.must(cut.Save(&body))
	cut.Release()
	h.must(h.engine.Close())
	h.cfg = settingsWith(h.T, settings...)
	h.engine, err = engine.Restore(h.cfg, engine.Options{Dir: h.dir}, manifest, &body)
	return err
}

// requireTrue checks the bound, the vertices and the walks against the graph that the events leave.
func (h *harness) requireTrue(results *engine.Results, events []exact.Event, within float64) {
	h.Helper()
	truth, scores := exact.GraphOf(events), map[string]float64{}
	for _, rank := range engine.First[schemas.Rank](results, math.MaxInt) {
		scores[rank.Vertex] = rank.Score
	}
	record := results.Epoch
	distance := exact.Distance(scores, truth.PageRank(h.cfg.PageRank.Damping, h.cfg.PageRank.Personalize...))
	if distance > record.ErrorBound+2e-12 || record.ErrorBound > within {
		h.Fatalf("epoch %d: error %g, bound %g, wanted %g; %q", record.Epoch, distance, record.ErrorBound, within, record.Warnings)
	}
	if within < 2 && record.Vertices != int64(len(truth)) {
		h.Fatalf("epoch %d: %d vertices, not %d", record.Epoch, record.Vertices, len(truth))
	}
	for _, walk := range engine.First[schemas.Walk](results, math.MaxInt) {
		h.must(truth.CheckPath(walk.Path))
	}
}

func (h *harness) requireWarning(results *engine.Results, words string) {
	h.Helper()
	if !strings.Contains(strings.Join(results.Epoch.Warnings, "\n"), words) {
		h.Fatalf("no warning has %q: %q", words, results.Epoch.Warnings)
	}
}
