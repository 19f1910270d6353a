package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

func churned(seed uint64, count int) []exact.Event {
	return exact.Churn(rand.New(rand.NewPCG(seed, 0)), 400, count)
}

func undone(events []exact.Event) (undo []exact.Event) {
	for _, e := range slices.Backward(events) {
		undo = append(undo, exact.Event{Src: e.Src, Dst: e.Dst, Weight: -e.Weight})
	}
	return undo
}

// The graph grows and is then taken apart, so hubs come and go and vertices' numbers are reused.
func TestEveryEpochIsWithinItsBound(t *testing.T) {
	for seed, test := range []struct {
		within   float64
		settings []string
	}{
		{1e-7, []string{"passes.source=auto"}},
		{1e-7, []string{"passes.source=topic"}},
		{1e-7, []string{"passes.source=playback", "walks.weighted=true"}},
		{1e-7, []string{"pagerank.personalize=0,v1", "pagerank.damping=0.6"}},
		{0.2, []string{"pagerank.tolerance=0.2"}},
		{2, []string{"epoch.max-passes=1"}},
		{2, []string{"epoch.max-passes=2", "passes.source=topic"}},
	} {
		t.Run(fmt.Sprint(test.settings), func(t *testing.T) {
			h, first := start(t, test.settings...), churned(uint64(seed), 8000)
			for chunk := range slices.Chunk(slices.Concat(first, undone(first[400:]), churned(99, 3000)), 1300) {
				h.send(chunk...)
				results := h.solve()
				h.requireTrue(results, h.events, test.within)
				if results.Epoch.Passes > int64(h.cfg.Epoch.MaxPasses) {
					t.Fatalf("%d passes", results.Epoch.Passes)
				}
			}
		})
	}
}

func TestIngestDoesNotReachACut(t *testing.T) {
	h, events := start(t), churned(1, 9000)
	h.send(events[:5000]...)
	solve := h.cut()
	h.send(events[5000:]...)
	h.send(undone(events[1000:])...)
	h.requireTrue(solve(), events[:5000], 1e-7)
	h.requireTrue(h.solve(), events[:1000], 1e-7)
}

func TestAFewChangesNeedNoPass(t *testing.T) {
	h, events := start(t, "pagerank.tolerance=0.05", "walks.count=0"), churned(2, 20_010)
	h.send(events[:20_000]...)
	if cold := h.solve(); cold.Epoch.Passes < 2 {
		t.Fatal("the graph is too easy")
	}
	h.solve()
	h.send(events[20_000:]...)
	warm := h.solve()
	h.requireTrue(warm, events, 0.05)
	if warm.Epoch.Passes != 1 {
		t.Errorf("%d passes", warm.Epoch.Passes)
	}
}

func TestUnmatchedDeletesAreLeftOutOrNothingIsCertified(t *testing.T) {
	for source, within := range map[string]float64{"auto": 1e-7, "topic": 2} {
		t.Run(source, func(t *testing.T) {
			h, events := start(t, "passes.source="+source), churned(3, 9000)
			h.send(events[3000:]...)
			results := h.solve()
			h.requireTrue(results, h.events, within)
			h.requireWarning(results, "no matching insert")

			h.send(events[:3000]...)
			h.requireTrue(h.solve(), events, 1e-7)
		})
	}
}

// No counter or sample is likely to show this one delete.
func TestALoneUnmatchedDeleteAtAHubIsFound(t *testing.T) {
	h := start(t)
	h.send(churned(4, 9000)...)
	h.solve()
	truth := exact.GraphOf(h.events)
	for v := 398; ; v -= 2 {
		if target := strconv.Itoa(v); truth[target] != nil && truth["0"][target] == 0 {
			h.send(exact.Event{Src: "0", Dst: target, Weight: -1})
			break
		}
	}
	results := h.solve()
	h.requireTrue(results, h.events, 1e-7)
	h.requireWarning(results, "no matching insert")
}

func TestADivergedLogCertifiesNoOtherGraph(t *testing.T) {
	var inserts []exact.Event
	for _, e := range churned(5, 9000) {
		if e.Weight > 0 {
			inserts = append(inserts, e)
		}
	}
	h := start(t)
	h.rewindErr = engine.ErrDiverged
	h.send(inserts...)
	results := h.solve()
	h.requireTrue(results, inserts, 1e-7)
	if results.Epoch.PassSource != "playback" {
		t.Errorf("passes came from %q", results.Epoch.PassSource)
	}

	h = start(t, "passes.source=topic")
	h.rewindErr = engine.ErrDiverged
	h.send(inserts...)
	results = h.solve()
	h.requireTrue(results, inserts, 2)
	h.requireWarning(results, "no longer holds")
}

func TestHittersAreWithinTheirErrors(t *testing.T) {
	for _, passes := range []string{"1", "40"} {
		h := start(t, "epoch.max-passes="+passes, "hitters.top=3")
		h.send(churned(6, 9000)...)
		h.send(exact.Event{Src: "0", Dst: "star", Weight: 50_000}, exact.Event{Src: "0", Dst: "gone", Weight: 90_000})
		h.solve()
		h.send(exact.Event{Src: "0", Dst: "gone", Weight: -90_000})
		truth, hitters := exact.GraphOf(h.events), engine.First[schemas.Hitter](h.solve(), 10)
		if len(hitters) != 6 || hitters[0].Dst != "star" || hitters[3].Dst != "star" {
			t.Fatalf("%+v", hitters)
		}
		for _, hitter := range hitters {
			var weight int64
			for src, out := range truth {
				if hitter.Of == "target" || src == hitter.Src {
					weight += out[hitter.Dst]
				}
			}
			if math.Abs(hitter.Weight-float64(weight)) > hitter.Error {
				t.Errorf("%+v, but the weight is %d", hitter, weight)
			}
		}
	}
}

func TestAnEdgeTooHeavyToHoldIsNeverWrapped(t *testing.T) {
	for _, src := range []string{"0", "loner"} {
		h := start(t)
		h.send(churned(7, 5000)...)
		heavy := slices.Repeat([]exact.Event{{Src: src, Dst: "v1", Weight: 1e9}}, 20)
		h.send(heavy...)
		results := h.solve()
		h.requireTrue(results, h.events, 2)
		h.requireWarning(results, "too large")

		h.send(undone(heavy)...)
		h.requireTrue(h.solve(), h.events, 1e-7)
	}
}

func TestARestartReshapesSketchesOrNamesTheSetting(t *testing.T) {
	h, events := start(t), churned(8, 9000)
	h.send(events[:5000]...)
	h.must(h.restart("sketch.samples=20", "sketch.exact-degree=40", "walks.weighted=true"))
	h.send(events[5000:]...)
	h.requireTrue(h.solve(), events, 1e-7)

	var refusal *engine.ShapeError
	if err := h.restart("graph.undirected=true"); !errors.As(err, &refusal) || refusal.Setting != "graph.undirected" {
		t.Errorf("got %v", err)
	}
}

func TestSketchesShrinkToFitTheBudgetAndThenItStops(t *testing.T) {
	var events []exact.Event
	for src := range 400 {
		for dst := range 600 {
			events = append(events, exact.Event{Src: strconv.Itoa(src), Dst: strconv.Itoa(dst + src), Weight: 1})
		}
	}
	h := start(t, "state.budget=1MiB", "sketch.samples=256", "sketch.exact-degree=0", "pagerank.tolerance=1e-4")
	h.send(events...)
	results := h.solve()
	h.requireTrue(results, events, 1e-4)
	h.requireWarning(results, "shrunk")
	if results.Epoch.StateBytes > 1<<20 {
		t.Errorf("%d bytes", results.Epoch.StateBytes)
	}

	var err error
	for v := 0; err == nil && v < 1_000_000; v++ {
		err = h.offer(exact.Event{Src: "new" + strconv.Itoa(v), Dst: "0", Weight: 1})
	}
	if stop := (*engine.BudgetError)(nil); !errors.As(err, &stop) {
		t.Errorf("got %v", err)
	}
}

func TestAnEmptyGraphAndAnUnknownStartGetPlainWords(t *testing.T) {
	h := start(t, "walks.start=nobody")
	h.requireWarning(h.solve(), "the graph is empty")
	h.send(churned(9, 100)...)
	h.requireWarning(h.solve(), `walks.start names "nobody"`)
}
