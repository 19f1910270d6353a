package state_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
	"github.com/edgewalk/edgewalk/state"
)

// As integer ids grow dense they move from the hash table to the array, and must keep their vertices.
func TestIntegerIDsKeepTheirVerticesAtAnyDensity(t *testing.T) {
	random, g, seen := rand.New(rand.NewPCG(3, 3)), state.New(smallHubs(1), nil), map[uint64]bool{}
	for range 60_000 {
		src, dst := random.Uint64N(100_000), random.Uint64N(1<<(1+random.IntN(62)))
		seen[src], seen[dst] = true, true
		if err := g.Apply([]uint64{src, dst}, []int64{graph.Unit}, nil); err != nil {
			t.Fatal(err)
		}
	}
	s := snapshot(t, g)
	if s.Cut.Size != len(seen) {
		t.Fatalf("%d vertices for %d ids", s.Cut.Size, len(seen))
	}
	for id := range seen {
		name := strconv.FormatUint(id, 10)
		if v, found := s.Names.Find(name); !found || s.Names.Name(v) != name {
			t.Fatalf("%s is lost", name)
		}
	}
}

func TestInflowsCancelHoweverAWeightIsSplit(t *testing.T) {
	g := state.New(smallHubs(1), nil)
	add := func(dst uint64, weight int64) *state.Snapshot {
		if err := g.Apply([]uint64{0, dst}, []int64{weight}, nil); err != nil {
			t.Fatal(err)
		}
		return snapshot(t, g)
	}
	for dst := range uint64(200) {
		add(dst+2, graph.Unit)
	}
	var total int64
	for _, weight := range []int64{4e17, 4e17, 4e17, 5e8, 5e8, -1e18, -2e17, -1e9} {
		s := add(1, weight)
		total += weight
		if v, _ := s.Names.Find("1"); s.FromHubs(v) != wide.From(total) || s.Cut.Live.Has(v) != (total > 0) || s.Unmatched > 0 {
			t.Fatalf("at %d: inflow %v, %d unmatched", total, s.FromHubs(v), s.Unmatched)
		}
	}
}
