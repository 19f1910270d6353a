package rows

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/edgewalk/edgewalk/schemas"
)

const window = 200 * time.Millisecond

func inEachMode(t *testing.T, test func(*testing.T, Options)) {
	t.Run("upsert", func(t *testing.T) { test(t, Options{Upsert: true}) })
	t.Run("window", func(t *testing.T) { test(t, Options{Window: window}) })
	t.Run("both", func(t *testing.T) { test(t, Options{Upsert: true, Window: window}) })
}

func TestChangesAddUpToTheExactGraph(t *testing.T) {
	inEachMode(t, func(t *testing.T, o Options) {
		rng, h := rand.New(rand.NewPCG(1, 1)), start(t, t.TempDir(), Manifest{}, o)
		var log []event
		for step := range int64(150) {
			batch := randomEvents(rng, rng.IntN(1<<rng.IntN(11)), 15*step-1000, o)
			h.apply(batch...)
			log = append(log, batch...)
			h.check(log)
		}
	})
}

func TestBatchingAndInterleavingChangeNothing(t *testing.T) {
	inEachMode(t, func(t *testing.T, o Options) {
		rng := rand.New(rand.NewPCG(2, 2))
		var partitions [3][]event
		for p := range partitions {
			for step := range int64(40) {
				for _, e := range randomEvents(rng, 25, 20*step+50*int64(p), o) {
					if e.row += "/" + strconv.Itoa(p); e.op != Truncate {
						partitions[p] = append(partitions[p], e)
					}
				}
			}
		}
		for _, most := range []int{1, 40, 5000, 5000} {
			h := start(t, t.TempDir(), Manifest{}, o)
			for left := partitions; len(left[0])+len(left[1])+len(left[2]) > 0; {
				p := rng.IntN(len(left))
				n := min(len(left[p]), 1+rng.IntN(most))
				h.apply(left[p][:n]...)
				left[p] = left[p][n:]
			}
			h.check(slices.Concat(partitions[:]...))
		}
	})
}

func chain(table string, n int, time int64, pad string) (log []event) {
	for i := range n {
		id := pad + strconv.Itoa(i)
		log = append(log, event{table: table, row: id, edge: edge{id, table}, weight: schemas.Unit, time: time})
	}
	return log
}

func TestRepeatsEmitNothing(t *testing.T) {
	for _, o := range []Options{{Upsert: true}, {Upsert: true, Window: window}} {
		h := start(t, t.TempDir(), Manifest{}, o)
		h.apply(chain("a", 100, 0, "")...)
		h.apply(chain("a", 100, 150, "")...)
		h.apply(event{table: "a", row: "unknown", op: Remove, time: 300}, event{table: "b", row: "1", op: Remove}, event{table: "b", op: Truncate})
		if h.emitted != 100 || len(h.graph) != 100 {
			t.Errorf("%+v: %d changes left %d edges", o, h.emitted, len(h.graph))
		}
	}
}

func TestTheWindowEndsExactly(t *testing.T) {
	h := start(t, t.TempDir(), Manifest{}, Options{Window: window})
	for _, step := range []struct{ time, edges int64 }{{math.MinInt64 + 1, 1}, {1000, 1}, {1199, 2}, {1200, 2}, {1000, 2}, {1001, 3}, {math.MaxInt64, 1}} {
		h.apply(chain(strconv.Itoa(h.emitted), 1, step.time, "")...)
		if len(h.graph) != int(step.edges) {
			t.Fatalf("%d edges after an event at %d, want %d", len(h.graph), step.time, step.edges)
		}
	}
}

func TestMuchAtOnceComesInPieces(t *testing.T) {
	inEachMode(t, func(t *testing.T, o Options) {
		h := start(t, t.TempDir(), Manifest{}, o)
		log := slices.Concat(chain("a", 20_000, 0, ""), chain("b", 600, 0, strings.Repeat("x", 4000)), chain("c", 10_000, 0, ""))
		h.apply(log...)
		h.check(log)
		for _, last := range []event{{table: "a", op: Truncate}, {table: "c", op: Remove, time: 1000}} {
			h.apply(last)
			log = append(log, last)
			h.check(log)
		}
	})
}

func TestEitherOfTheLastTwoManifestsOpensAfterACrash(t *testing.T) {
	inEachMode(t, func(t *testing.T, o Options) {
		rng, dir := rand.New(rand.NewPCG(3, 3)), t.TempDir()
		var manifests [2]Manifest
		var logs [2][]event
		for round := range int64(5) {
			from := rng.IntN(2)
			h, log := start(t, dir, manifests[from], o), slices.Clone(logs[from])
			h.graph = exact(log, o)
			advance := func(step int64) {
				batch := randomEvents(rng, 300, 90*round+20*step, o)
				h.apply(batch...)
				log = append(log, batch...)
				h.check(log)
			}
			for step := range int64(2) {
				advance(2 * step)
				snapshot, err := h.Snapshot()
				must(t, err)
				manifests[0], logs = manifests[1], [2][]event{logs[1], slices.Clone(log)}
				persisted := make(chan error)
				go func() {
					manifests[1], err = snapshot.Persist()
					snapshot.Release()
					h.Keep(manifests[:]...)
					persisted <- err
				}()
				advance(2*step + 1)
				must(t, <-persisted)
			}
			// A kill leaves a working copy, and perhaps a snapshot that was never persisted.
			_, err := h.Snapshot()
			must(t, err)
			must(t, h.Close())
			must(t, os.MkdirAll(filepath.Join(h.dir, "left"), 0o750))
		}
		h := start(t, dir, manifests[1], o)
		h.Keep(manifests[1])
		must(t, h.Close())
		if left, _ := os.ReadDir(dir); len(left) != 1 || left[0].Name() != manifests[1].Name {
			t.Errorf("left in the folder: %v", left)
		}
	})
}

func TestATemporaryStoreLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	h := start(t, dir, Manifest{}, Options{Upsert: true, Temporary: true})
	h.apply(chain("a", 10, 0, "")...)
	if _, err := h.Snapshot(); err == nil {
		t.Error("it gave a snapshot")
	}
	must(t, h.Close())
	if left, _ := os.ReadDir(dir); len(left) > 0 || h.Apply("a", Events{}, h.emit) == nil {
		t.Errorf("after Close it takes events, or has left %v", left)
	}
}

func TestABadBatchIsRefusedWhole(t *testing.T) {
	h := start(t, t.TempDir(), Manifest{}, Options{Upsert: true, Window: window})
	for words, spoil := range map[string]func(*Events){
		"differ in length":  func(in *Events) { in.Times = nil },
		"unknown operation": func(in *Events) { in.Ops[2] = 9 },
		"negative weight":   func(in *Events) { in.Weights[2] = -1 },
		"outside":           func(in *Events) { in.Text = in.Text[:len(in.Text)-1] },
	} {
		in := pack(chain("a", 3, 0, "x"))
		spoil(&in)
		if err := h.Apply("a", in, h.emit); err == nil || !strings.Contains(err.Error(), words) || h.emitted > 0 {
			t.Errorf("want %q, got %v after %d changes", words, err, h.emitted)
		}
	}
	h.apply(chain("a", 3, 0, "x")...)
	if !maps.Equal(h.graph, exact(chain("a", 3, 0, "x"), h.options)) {
		t.Errorf("a good batch afterwards gave %v", h.graph)
	}
}

func TestAHalfAppliedBatchCannotBeSaved(t *testing.T) {
	h, refusal := start(t, t.TempDir(), Manifest{}, Options{Upsert: true}), errors.New("no")
	applied := h.Apply("a", pack(chain("a", 3, 0, "")), func([]uint64, []int64, []byte) error { return refusal })
	if _, err := h.Snapshot(); !errors.Is(applied, refusal) || !errors.Is(err, refusal) {
		t.Errorf("Apply: %v; Snapshot: %v", applied, err)
	}
}

func TestAllocationsDoNotGrowWithEvents(t *testing.T) {
	if testing.Short() {
		t.Skip("short runs are for the race detector, under which pools drop what they hold")
	}
	inEachMode(t, func(t *testing.T, o Options) {
		h, in := start(t, t.TempDir(), Manifest{}, o), pack(chain("a", 2000, 0, "x"))
		// Pebble's flushes and compactions allocate too, whenever they happen to run, so take the median.
		counts := make([]float64, 15)
		for run := range counts {
			counts[run] = testing.AllocsPerRun(1, func() {
				for i := range in.Weights {
					in.Weights[i]++
					in.Times[i] += 150
				}
				must(t, h.Apply("a", in, func([]uint64, []int64, []byte) error { return nil }))
			})
		}
		if slices.Sort(counts); counts[len(counts)/2] > 100 {
			t.Errorf("%v allocations for batches of %d events", counts, len(in.Weights))
		}
	})
}
