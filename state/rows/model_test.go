package rows

import (
	"maps"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
)

type edge struct{ src, dst string }

type event struct {
	table, row string
	op         uint8
	edge
	weight, time int64
}

type weights map[edge]int64

func (w weights) add(e edge, weight int64) {
	if w[e] += weight; w[e] == 0 {
		delete(w, e)
	}
}

// exact reads the whole log, and only then applies the window.
func exact(log []event, o Options) weights {
	live := log
	if o.Upsert {
		rows, truncated := map[[2]string]event{}, map[string]int64{}
		for _, e := range log {
			switch name := [2]string{e.table, e.row}; e.op {
			case Set:
				if rows[name] = e; e.time > 0 && e.time < truncated[e.table] {
					delete(rows, name)
				}
			case Remove:
				delete(rows, name)
			case Truncate:
				timed := o.Window == 0 && e.time > 0
				maps.DeleteFunc(rows, func(name [2]string, row event) bool { return name[0] == e.table && (!timed || row.time <= e.time) })
				if timed {
					truncated[e.table] = max(truncated[e.table], e.time)
				}
			}
		}
		live = nil
		for _, e := range rows {
			live = append(live, e)
		}
	}
	newest := int64(-1 << 62)
	for _, e := range log {
		newest = max(newest, e.time)
	}
	graph := weights{}
	for _, e := range live {
		if o.Window == 0 || newest-e.time < o.Window.Milliseconds() {
			graph.add(e.edge, e.weight)
		}
	}
	return graph
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pack goes through schemas.Batch, to hold the two packages to one packing.
func pack(log []event) Events {
	var b schemas.Batch
	var ops []uint8
	for _, e := range log {
		b.Add(b.Pack([]byte(e.src)), b.Pack([]byte(e.dst)), e.weight)
		b.Rows, b.Times = append(b.Rows, b.Pack([]byte(e.row))), append(b.Times, e.time)
		ops = append(ops, uint8(map[uint8]schemas.Op{Set: schemas.Set, Remove: schemas.Remove, Truncate: schemas.Truncate}[e.op]))
	}
	return Events{Ends: b.Ends, Weights: b.Weights, Text: b.Text, Ops: ops, Rows: b.Rows, Times: b.Times}
}

// harness is a store and the sum of all that it has emitted.
type harness struct {
	*Store
	t       testing.TB
	graph   weights
	emitted int
}

func start(t testing.TB, dir string, from Manifest, o Options) *harness {
	t.Helper()
	s, err := Open(dir, from, o)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return &harness{Store: s, t: t, graph: weights{}}
}

func (h *harness) emit(ends []uint64, signed []int64, text []byte) error {
	if len(signed) > pieceChanges+groupEvents || len(text) > 2*pieceBytes {
		h.t.Errorf("a piece has %d changes and %d bytes", len(signed), len(text))
	}
	b := schemas.Batch{Text: text}
	for i, weight := range signed {
		e := edge{string(b.AppendID(nil, ends[2*i])), string(b.AppendID(nil, ends[2*i+1]))}
		if h.graph.add(e, weight); weight == 0 || h.options.Upsert && h.graph[e] < 0 {
			h.t.Errorf("a change of %d left %v at %d", weight, e, h.graph[e])
		}
	}
	h.emitted += len(signed)
	return nil
}

// apply sends each stretch of one table as a batch.
func (h *harness) apply(log ...event) {
	h.t.Helper()
	for len(log) > 0 {
		n := 1
		for n < len(log) && log[n].table == log[0].table {
			n++
		}
		must(h.t, h.Apply(log[0].table, pack(log[:n]), h.emit))
		log = log[n:]
	}
}

func (h *harness) check(log []event) {
	h.t.Helper()
	if want := exact(log, h.options); !maps.Equal(h.graph, want) {
		h.t.Fatalf("after %d events: %d edges that differ from the exact %d", len(log), len(h.graph), len(want))
	}
}

func (h *harness) persist() Manifest {
	h.t.Helper()
	snapshot, err := h.Snapshot()
	must(h.t, err)
	defer snapshot.Release()
	manifest, err := snapshot.Persist()
	must(h.t, err)
	return manifest
}

func randomID(rng *rand.Rand, among int) string {
	n := rng.IntN(among)
	return []string{"", "0", "user-", "-", "92233720368547", strings.Repeat("é", 70)}[n%6] + strconv.Itoa(n/6)
}

// randomEvents gives events of one table from around a time, some of them far older.
func randomEvents(rng *rand.Rand, n int, time int64, o Options) (log []event) {
	table := []string{"a", "ab", "b"}[rng.IntN(3)]
	for range n {
		e := event{table: table, row: randomID(rng, 300), edge: edge{randomID(rng, 12), randomID(rng, 30)}}
		e.weight = []int64{schemas.Unit, schemas.Unit, schemas.Unit, 1, 0, 1e15}[rng.IntN(6)]
		e.time = time - rng.Int64N(1<<rng.IntN(10))
		switch chance := rng.IntN(1500); {
		case chance < 400 && !o.Upsert:
			e.weight = -e.weight
		case chance == 0:
			e.op = Truncate
		case chance < 400:
			e.op = Remove
		}
		log = append(log, e)
	}
	return log
}
