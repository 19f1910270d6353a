package state_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state"
)

func TestEverySnapshotIsTheGraphAtItsCut(t *testing.T) {
	for seed := range uint64(8) {
		random, options := rand.New(rand.NewPCG(seed, 1)), smallHubs(seed)
		options.Undirected, options.Weighted = seed&1 != 0, seed == 4
		stray := seed&2 != 0
		events, hubs := churn(random, 2500, 30_000, stray), ledger{}
		g := state.New(options, hubs.add)

		// All are checked at the end, to show that later events reached none of them.
		var checks []func()
		for done := 0; done < len(events); {
			end := min(len(events), done+1+random.IntN(12_000))
			apply(t, g, events[done:end])
			done = end
			s := snapshot(t, g)
			edges := maps.Clone(hubs)
			checks = append(checks, func() {
				if stray {
					s = edges.audited(s)
				}
				requireGraph(t, s, edges, netOf(events[:end], options.Undirected))
			})
		}
		for _, check := range checks {
			check()
		}
	}
}

func TestOrderChangesNoGraph(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 2))
	events := churn(random, 1500, 20_000, false)
	for range 3 {
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		hubs := ledger{}
		g := state.New(smallHubs(3), hubs.add)
		for part := range slices.Chunk(events, 1500) {
			apply(t, g, part)
			snapshot(t, g)
		}
		s := snapshot(t, g)
		requireGraph(t, s, hubs, netOf(events, false))
		if s.Unmatched != 0 {
			t.Errorf("%d deletes still seem unmatched", s.Unmatched)
		}
	}
}

func TestARewindAddsUpToTheHubsEdges(t *testing.T) {
	for _, undirected := range []bool{false, true} {
		options, hubs := smallHubs(1), ledger{}
		options.Undirected = undirected
		events := churn(rand.New(rand.NewPCG(1, 3)), 3000, 12_000, true)
		g := state.New(options, hubs.add)
		for part := range slices.Chunk(events, 2000) {
			apply(t, g, part)
			snapshot(t, g)
		}
		b, rewound := batchOf(events), ledger{}
		_ = rewound.add(snapshot(t, g).HubFilter().Changes(b.Ends, b.Weights, b.Text))
		if len(hubs) == 0 || !maps.Equal(rewound, hubs) {
			t.Errorf("the rewind gives %d edges, and the hubs have %d", len(rewound), len(hubs))
		}
	}
}

func TestMemoryFollowsTheLiveGraph(t *testing.T) {
	hubs := ledger{}
	g := state.New(smallHubs(1), hubs.add)
	empty := snapshot(t, g).Bytes
	var largest int64
	for round := range 10 {
		var comes, goes []event
		for i := range 20_000 {
			e := event{id(round*100_000 + i%500), id(round*100_000 + i), graph.Unit}
			comes, goes = append(comes, e), append(goes, event{e.src, e.dst, -e.weight})
		}
		apply(t, g, comes)
		if size := snapshot(t, g).Bytes; round == 0 {
			largest = size
		} else if size > largest*5/4 {
			t.Fatalf("round %d takes %d bytes, and the first took %d", round, size, largest)
		}
		apply(t, g, goes)
	}
	if s := snapshot(t, g); s.Bytes != empty || s.Cut.Size != 0 || len(hubs) != 0 {
		t.Errorf("an emptied graph takes %d bytes, a new one %d; %d numbers and %d hub edges remain", s.Bytes, empty, s.Cut.Size, len(hubs))
	}
}

func TestAVertexIsKeptWhileOnlySketchesNameIt(t *testing.T) {
	var events []event
	for i := range 13 {
		events = append(events, event{"a", id(i), graph.Unit}, event{"b", id(i), graph.Unit})
	}
	events = append(events, event{"a", "shared", graph.Unit}, event{"b", "shared", -graph.Unit})
	for i := range 50 {
		events = append(events, event{"x", id(100 + i), graph.Unit}, event{"x", id(100 + i), -graph.Unit})
	}
	hubs := ledger{}
	g := state.New(smallHubs(1), hubs.add)
	apply(t, g, events)
	snapshot(t, g)
	events = append(events, event{"new", "newer", graph.Unit})
	apply(t, g, events[len(events)-1:])
	s := snapshot(t, g)
	requireGraph(t, hubs.audited(s), hubs, netOf(events, false))
	if _, found := s.Names.Find("x"); found || s.Unmatched == 0 {
		t.Errorf("the dead vertex is found: %v; signs of unmatched deletes: %d", found, s.Unmatched)
	}
}

func TestAWeightTooLargeToHoldIsReportedAndNeverWraps(t *testing.T) {
	g, huge := state.New(smallHubs(1), nil), event{"a", "b", 1e18}
	apply(t, g, slices.Repeat([]event{huge}, 30))
	if s := snapshot(t, g); len(s.TooHeavy) == 0 {
		t.Fatal("3e10 was held without a word")
	}
	huge.weight = -huge.weight
	apply(t, g, append(slices.Repeat([]event{huge}, 30), event{"a", "b", 1}))
	s := snapshot(t, g)
	requireGraph(t, s, nil, map[edge]int64{{"a", "b"}: 1})
	if len(s.TooHeavy) != 0 {
		t.Error("the edge is still too heavy")
	}
}

func TestReshapeKeepsTheGraphInLessMemory(t *testing.T) {
	options, hubs := state.Options{Options: graph.Options{Seed: 1, Samples: 64, ExactDegree: 300}}, ledger{}
	var events []event
	for src := range 200 {
		for dst := range 200 + 4*src {
			events = append(events, event{id(src), id(dst), graph.Unit})
		}
	}
	g := state.New(options, hubs.add)
	apply(t, g, events)
	before := snapshot(t, g)
	err := g.Reshape(graph.Options{Samples: 4, ExactDegree: 100}, func(each func(graph.Changes)) error {
		for key, weight := range hubs {
			each(graph.Changes{Keys: []uint64{key}, Weights: []int64{weight}})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	after := snapshot(t, g)
	requireGraph(t, after, hubs, netOf(events, false))
	if len(after.Cut.Hubs) != 200 || after.Bytes > before.Bytes*3/4 {
		t.Errorf("%d hubs in %d bytes, from %d bytes", len(after.Cut.Hubs), after.Bytes, before.Bytes)
	}
}

func TestAnEventAllocatesNothing(t *testing.T) {
	b := batchOf(churn(rand.New(rand.NewPCG(1, 4)), 2000, 50_000, false))
	g := state.New(smallHubs(1), nil)
	perBatch := testing.AllocsPerRun(5, func() {
		if err := g.Apply(b.Ends, b.Weights, b.Text); err != nil {
			t.Fatal(err)
		}
	})
	// A merge allocates its block anew, once in thousands of events.
	if perEvent := perBatch / float64(b.Len()); perEvent > 0.02 {
		t.Errorf("%.4f allocations an event", perEvent)
	}
}
