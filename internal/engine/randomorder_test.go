package engine_test

import (
	"bytes"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

var rewriteRandomOrder = flag.Bool("rewrite-random-order", false, "write the fixture of a new format version")

func randomOrder(settings ...string) []string {
	return append([]string{"walks.algorithm=random-order", "graph.undirected=true", "walks.length=2"}, settings...)
}

// tailedTriangles shuffles copies of a triangle with a tail. The tail hangs from an integer id.
func tailedTriangles(copies int) (events []exact.Event) {
	for i := range copies {
		n := strconv.Itoa(i)
		for _, e := range [][2]string{{"a" + n, "b" + n}, {"b" + n, n}, {n, "a" + n}, {n, "d" + n}} {
			events = append(events, exact.Event{Src: e[0], Dst: e[1], Weight: 1})
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	return events
}

func walksOf(results *engine.Results) []schemas.Walk {
	return engine.First[schemas.Walk](results, math.MaxInt)
}

func TestRandomOrderAnswersInOnePassWithoutATable(t *testing.T) {
	const copies = 41_000
	var joints []string
	for i := range copies {
		joints = append(joints, strconv.Itoa(i))
	}
	h := start(t, randomOrder("estimates.return-steps=2", "estimates.epsilon=0.08", "pagerank.damping=0.2", setFile(t, joints...))...)
	h.send(tailedTriangles(copies)...)
	results, one, whole := h.solve(), bothWays(tailedTriangles(1)), bothWays(h.events)
	h.requireEstimate(results, "return-probability", twoStepReturn(one), 0.16)
	h.requireEstimate(results, "set-pagerank", one.PageRank(0.2)["0"], 0.16)
	for _, walk := range walksOf(results) {
		if h.must(whole.CheckPath(walk.Path)); len(walk.Path) != 3 || walk.End != "complete" {
			t.Fatalf("%+v", walk)
		}
	}
	if e := results.Epoch; e.Counts["walk"] != 100 || e.Passes != 1 || !e.IndependentWalks || math.Abs(float64(e.Vertices)/(4*copies)-1) > 0.05 {
		t.Fatalf("%+v", e)
	}
}

func TestRandomOrderSaysWhenItsPremisesFail(t *testing.T) {
	h := start(t, randomOrder("estimates.return-steps=2")...)
	h.requireWarning(h.solve(), "the graph is empty")
	h.send(exact.Event{Src: "x", Dst: "y", Weight: 1})
	h.requireWarning(h.solve(), "100 of 100 walks are exhausted")
	h.send(tailedTriangles(50)...)
	results := h.solve()
	h.requireWarning(results, "worth about")
	h.requireWarning(results, "return-probability is wider")

	h = start(t, randomOrder("estimates.return-steps=2")...)
	h.send(slices.SortedFunc(slices.Values(tailedTriangles(5000)), func(a, b exact.Event) int { return strings.Compare(a.Src, b.Src) })...)
	results = h.solve()
	if h.requireWarning(results, "do not come in random order"); estimatesOf(results)["return-probability"].High != 1 {
		t.Fatal(estimatesOf(results))
	}
}

func TestRandomOrderRefusesWhatItCannotDo(t *testing.T) {
	for setting, words := range map[string]string{
		"graph.undirected=false":   "needs graph.undirected",
		"input.semantics=upsert":   "takes no deletes",
		"input.window=1h":          "takes no deletes",
		"walks.start=a":            "starts only at random vertices",
		"walks.q=2":                "only plain walks",
		"estimates.kappa=2":        "no table of vertices",
		"walks.count=0":            "nothing to do",
		"walks.length=20":          "a walk of 20 steps would cost over",
		"state.budget=1MiB":        "more than 1 MiB",
		"estimates.return-steps=4": "cannot afford return-probability",
		setFile(t, "a"):            "lower pagerank.damping",
	} {
		if _, err := engine.New(settingsWith(t, randomOrder(setting)...), engine.Options{}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", setting, err)
		}
	}
	for weight, words := range map[int64]string{-1: `from "a" to "7" is deleted after 1 inserts`, 2: "has weight 2"} {
		h := start(t, randomOrder("walks.weighted=true")...)
		err := h.offer(exact.Event{Src: "a", Dst: "7", Weight: 1}, exact.Event{Src: "a", Dst: "7", Weight: weight})
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("weight %d: %v", weight, err)
		}
	}
}

func TestRandomOrderGoesOnAfterARestart(t *testing.T) {
	events, settings := tailedTriangles(3000), randomOrder("estimates.return-steps=1")
	straight, stopped := start(t, settings...), start(t, settings...)
	straight.send(events...)
	stopped.send(events[:5000]...)
	stopped.must(stopped.restart(settings...))
	stopped.send(events[5000:]...)
	solve := stopped.cut()
	stopped.send(exact.Event{Src: "after", Dst: "the cut", Weight: 2})
	if got, want := solve(), straight.solve(); !reflect.DeepEqual(walksOf(got), walksOf(want)) || !reflect.DeepEqual(estimatesOf(got), estimatesOf(want)) {
		t.Fatal("a restart, or an event after the cut, changed the answers")
	}

	stopped.must(stopped.restart(randomOrder("walks.count=10")...))
	if count := len(walksOf(stopped.solve())); count != 10 {
		t.Fatalf("%d walks", count)
	}
	for _, setting := range []string{"walks.count=101", "walks.length=1", "walks.weighted=true", "walks.algorithm=auto"} {
		h := start(t, randomOrder()...)
		h.send(exact.Event{Src: "a", Dst: "b", Weight: 2})
		if other := (*engine.ShapeError)(nil); !errors.As(h.restart(randomOrder(setting)...), &other) {
			t.Errorf("%s was accepted", setting)
		}
	}
}

func TestRandomOrderReadsItsVersionOne(t *testing.T) {
	const file = "testdata/randomorder.v1"
	events, settings := tailedTriangles(100), randomOrder("walks.count=5", "walks.length=1")
	straight := start(t, settings...)
	if straight.send(events[:300]...); *rewriteRandomOrder {
		cut, err := straight.engine.Cut(engine.Purpose{Save: true})
		straight.must(err)
		var body bytes.Buffer
		straight.must(errors.Join(cut.Save(&body), os.WriteFile(file, body.Bytes(), 0o644)))
	}
	straight.send(events[300:]...)

	data, err := os.ReadFile(file)
	straight.must(err)
	restore := func(data []byte) (*engine.Engine, error) {
		return engine.Restore(straight.cfg, engine.Options{}, engine.Manifest{}, bytes.NewReader(data))
	}
	restored := start(t, settings...)
	restored.engine, err = restore(data)
	restored.must(err)
	if restored.send(events[300:]...); !reflect.DeepEqual(walksOf(restored.solve()), walksOf(straight.solve())) {
		t.Error("the fixture goes on differently")
	}
	for size := range data {
		if _, err := restore(data[:size]); !errors.Is(err, checkpoint.ErrDamaged) {
			t.Fatalf("cut to %d bytes: %v", size, err)
		}
	}
	if _, err := restore(append([]byte{2}, data[1:]...)); !errors.Is(err, checkpoint.ErrNewer) {
		t.Errorf("version 2: %v", err)
	}
}
