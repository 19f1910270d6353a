package engine_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

// star gives the vertex "hub" this many neighbours, which all link back.
func star(degree int) (events []exact.Event) {
	for v := range degree {
		events = append(events, exact.Event{Src: "hub", Dst: strconv.Itoa(v), Weight: 1}, exact.Event{Src: strconv.Itoa(v), Dst: "hub", Weight: 1})
	}
	return events
}

// This sketch gives back every edge, and 19e9 wraps in it to 0.55e9.
func TestASmallHubNeverWrapsAnEdge(t *testing.T) {
	heavy := slices.Repeat([]exact.Event{{Src: "hub", Dst: "0", Weight: 1e9}}, 19)
	for _, source := range []string{"auto", "topic"} {
		t.Run(source, func(t *testing.T) {
			h := start(t, "passes.source="+source, "sketch.exact-degree=2")
			h.send(star(3)...)
			h.send(exact.Event{Src: "hub", Dst: "1", Weight: 1e9})
			h.solve()
			h.send(heavy...)
			for range 2 {
				results := h.solve()
				h.requireTrue(results, h.events, 2)
				if source == "auto" {
					h.requireWarning(results, "too large")
				}
			}

			// With two edges left it would fit a row again.
			h.send(exact.Event{Src: "hub", Dst: "2", Weight: -1})
			h.requireTrue(h.solve(), h.events, 2)
			h.send(undone(heavy)...)
			h.requireTrue(h.solve(), h.events, 1e-7)
		})
	}
}

func TestAnUnmatchedDeleteIsRememberedWithNoPass(t *testing.T) {
	h := start(t, "epoch.max-passes=1")
	h.send(star(2000)...)
	h.send(exact.Event{Src: "0", Dst: "apart", Weight: 1}, exact.Event{Src: "other", Dst: "apart", Weight: 5})
	for v := range 20 {
		h.send(exact.Event{Src: "other", Dst: strconv.Itoa(v), Weight: 1})
	}
	early := exact.Event{Src: "hub", Dst: "apart", Weight: -1}
	h.send(early)
	for range 3 {
		h.requireWarning(h.solve(), "nothing is certified")
	}
	h.send(undone([]exact.Event{early})...)
	if results := h.solve(); slices.ContainsFunc(results.Epoch.Warnings, func(w string) bool { return strings.Contains(w, "no matching insert") }) {
		t.Errorf("%q", results.Epoch.Warnings)
	}
}

func TestUpsertsFromAPartialLogAreCertified(t *testing.T) {
	h := start(t, "input.semantics=upsert", "epoch.max-passes=1")
	change := func(op schemas.Op, count uint64) {
		var batch schemas.Batch
		for v := range count {
			batch.Add(0, v+1, schemas.Unit)
			batch.Ops, batch.Rows = append(batch.Ops, op), append(batch.Rows, v)
		}
		h.must(h.engine.Ingest("edges", &batch))
	}
	change(schemas.Set, 500)
	h.solve()
	change(schemas.Remove, 1)
	h.must(h.restart("input.semantics=upsert", "epoch.max-passes=1"))

	cut, err := h.engine.Cut(engine.Purpose{Solve: true})
	h.must(err)
	defer cut.Release()
	results, err := cut.Solve(t.Context(), 2, engine.Log{Name: "topic", Partial: true})
	h.must(err)
	if results.Epoch.Vertices != 500 || results.Epoch.ErrorBound > 0.1 {
		t.Errorf("%+v", results.Epoch)
	}
}
