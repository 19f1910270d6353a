package state_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
)

type event struct {
	src, dst string
	weight   int64
}

type edge struct{ src, dst string }

func smallHubs(seed uint64) state.Options {
	return state.Options{Options: graph.Options{Seed: seed, Samples: 8, ExactDegree: 12}}
}

// id spells a number in each of the ways that the table treats differently.
func id(n int) string {
	switch n % 4 {
	case 0:
		return strconv.Itoa(n)
	case 1:
		return strconv.Itoa(n + 1<<50)
	case 2:
		return "0" + strconv.Itoa(n)
	}
	return "did:plc:" + strconv.Itoa(n)
}

// churn is a skewed stream with repeats, fractions, and deletes that are matched unless stray is set.
func churn(random *rand.Rand, vertices, count int, stray bool) (events []event) {
	var inserted []event
	for len(events) < count {
		e := event{id(int(float64(vertices) * math.Pow(random.Float64(), 4))), id(random.IntN(vertices)), graph.Unit}
		switch roll := random.IntN(20); {
		case roll < 7 && len(inserted) > 0:
			i := random.IntN(len(inserted))
			e, inserted[i], inserted = inserted[i], inserted[len(inserted)-1], inserted[:len(inserted)-1]
			e.weight = -e.weight
		case roll == 7 && stray:
			e.weight = -e.weight
		case roll == 8:
			e.weight = 1 + random.Int64N(5*graph.Unit)
			fallthrough
		default:
			inserted = append(inserted, e)
		}
		events = append(events, e)
	}
	return events
}

func batchOf(events []event) *schemas.Batch {
	var b schemas.Batch
	for _, e := range events {
		b.Add(b.Pack([]byte(e.src)), b.Pack([]byte(e.dst)), e.weight)
	}
	return &b
}

func apply(t testing.TB, g *state.Graph, events []event) {
	t.Helper()
	b := batchOf(events)
	if err := g.Apply(b.Ends, b.Weights, b.Text); err != nil {
		t.Fatal(err)
	}
}

func snapshot(t testing.TB, g *state.Graph) *state.Snapshot {
	t.Helper()
	s, err := g.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func netOf(events []event, undirected bool) map[edge]int64 {
	net := map[edge]int64{}
	for _, e := range events {
		net[edge{e.src, e.dst}] += e.weight
		if undirected && e.src != e.dst {
			net[edge{e.dst, e.src}] += e.weight
		}
	}
	return net
}

// ledger adds up changes to hubs, as playback does.
type ledger map[uint64]int64

func (l ledger) add(changes graph.Changes) error {
	for i, key := range changes.Keys {
		if l[key] += changes.Weights[i]; l[key] == 0 {
			delete(l, key)
		}
	}
	return nil
}

func (l ledger) audited(s *state.Snapshot) *state.Snapshot {
	var net graph.Changes
	for key, weight := range l {
		net.Add(key, weight)
	}
	audit := s.Audit()
	audit.Read(net)
	return audit.Snapshot()
}

// requireGraph checks rows, hubs' counters and samples, liveness and names against the exact net weights.
func requireGraph(t *testing.T, s *state.Snapshot, hubs ledger, net map[edge]int64) {
	t.Helper()
	got, totals := map[edge]int64{}, map[graph.Vertex]int64{}
	for v := range graph.Vertex(s.Cut.Size) {
		row := s.Cut.Row(v)
		for i := range row.Degree() {
			target, weight := row.Edge(i)
			got[edge{s.Names.Name(v), s.Names.Name(target)}] = weight
			if !row.Has(target) {
				t.Fatalf("the row of %s is not sorted", s.Names.Name(v))
			}
		}
	}
	for key, weight := range hubs {
		src, dst := graph.Ends(key)
		if s.Cut.HubIndex(src) < 0 {
			t.Fatalf("%s is no hub, but has a hub's edge", s.Names.Name(src))
		}
		if weight > 0 {
			got[edge{s.Names.Name(src), s.Names.Name(dst)}] = weight
			totals[src] += weight
		}
	}

	live, edges := map[string]bool{}, 0
	for e, weight := range net {
		if weight > 0 {
			live[e.src], live[e.dst] = true, true
			edges++
			if got[e] != weight {
				t.Fatalf("%v weighs %d, want %d", e, got[e], weight)
			}
		}
	}
	if len(got) != edges || s.Cut.Live.Len() != len(live) {
		t.Fatalf("%d edges and %d vertices, want %d and %d", len(got), s.Cut.Live.Len(), edges, len(live))
	}
	for name := range live {
		if v, ok := s.Names.Find(name); !ok || !s.Cut.Live.Has(v) || s.Names.Name(v) != name {
			t.Fatalf("%s is not found live", name)
		}
	}
	for _, hub := range s.Cut.Hubs {
		if hub.Weight != wide.From(totals[hub.Vertex]) {
			t.Fatalf("hub %s weighs %v, want %d", s.Names.Name(hub.Vertex), hub.Weight, totals[hub.Vertex])
		}
		for _, entry := range hub.L0.Recover().Entries {
			if e := (edge{s.Names.Name(hub.Vertex), s.Names.Name(entry.Key)}); net[e] != entry.Weight {
				t.Fatalf("the sketch gives %v at %d, want %d", e, entry.Weight, net[e])
			}
		}
	}
}
