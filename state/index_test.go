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

// Among so many ids, about 37 pairs share their 31 bits of hash, whatever its key.
func TestIDsThatShareAHashStayApart(t *testing.T) {
	const count, textFlag = 400_000, 1 << 63
	var text []byte
	ends, weights := make([]uint64, 0, count), make([]int64, 0, count/2)
	for i := range uint64(count / 2) {
		start := len(text)
		text = strconv.AppendUint(append(text, 'u'), i, 10)
		ends, weights = append(ends, textFlag|uint64(start)<<16|uint64(len(text)-start), 1<<40+i*i), append(weights, graph.Unit)
	}
	g := state.New(smallHubs(1), nil)
	for range 2 {
		if err := g.Apply(ends, weights, text); err != nil {
			t.Fatal(err)
		}
	}
	cut := snapshot(t, g).Cut
	if cut.Size != count {
		t.Fatalf("%d vertices for %d ids", cut.Size, count)
	}
	for src := graph.Vertex(0); src < count; src += 2 {
		if row := cut.Row(src); row.Degree() != 1 || row.Total() != 2*graph.Unit || row.Weighted[0] != src+1 {
			t.Fatalf("vertex %d has %+v", src, row)
		}
	}
}

func TestAnEarlyDeleteAtAHubMakesNoVertexLive(t *testing.T) {
	g := state.New(smallHubs(1), nil)
	for dst := range uint64(201) {
		weight := int64(graph.Unit)
		if dst == 200 {
			snapshot(t, g)
			weight = -weight
		}
		if err := g.Apply([]uint64{1000, dst}, []int64{weight}, nil); err != nil {
			t.Fatal(err)
		}
	}
	s := snapshot(t, g)
	if v, _ := s.Names.Find("200"); s.Cut.Live.Has(v) || s.Cut.Live.Len() != 201 || s.Unmatched != 1 {
		t.Errorf("%d live vertices, %d unmatched", s.Cut.Live.Len(), s.Unmatched)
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
