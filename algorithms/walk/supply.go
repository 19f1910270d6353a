package walk

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// supply is what a job knows of one hub. Walkers read it concurrently; passes change it between runs.
type supply struct {
	// whole is all the hub's edges, if they are known.
	whole *row
	// direct lets walkers draw from whole as from any row. That is exact only if it was decided
	// before the first draw: whether a sample is whole, or ran out, is not independent of its clocks.
	direct bool

	// seed is that of the clocks. first is the sample they began with, and sample the largest so far.
	seed          uint64
	first, sample sketch.Sample
	// ring spreads walkers that share draws; see shared.
	ring   []graph.Vertex
	window int
	// asked is the number of draws that the last pass was to reveal.
	asked int

	mutex  sync.Mutex
	clocks *sketch.Draws
	drawn  int
}

// newSupply starts the clocks on a sample. A weighted one should hold at least window draws.
func newSupply(seed uint64, sample sketch.Sample, weighted bool, window int) *supply {
	s := &supply{seed: seed, window: max(window, 1)}
	s.extend(sample, weighted)
	s.first = s.sample
	return s
}

// tidy drops the entries that are no edges, and sorts the rest by key.
func tidy(entries []sketch.Entry) []sketch.Entry {
	entries = slices.DeleteFunc(entries, func(entry sketch.Entry) bool { return entry.Weight <= 0 })
	slices.SortFunc(entries, byKey)
	return entries
}

func byKey(a, b sketch.Entry) int { return cmp.Compare(a.Key, b.Key) }

func isWhole(sample sketch.Sample) bool { return math.IsInf(sample.Horizon, 1) }

// extend takes over a sample on the same clocks, if it reaches further.
func (s *supply) extend(sample sketch.Sample, weighted bool) {
	if sample.Horizon <= s.sample.Horizon {
		return
	}
	sample.Entries = tidy(sample.Entries)
	if s.sample = sample; s.clocks != nil {
		s.clocks.Extend(sample)
	}
	if isWhole(sample) {
		s.whole = newRow(sample.Entries, weighted)
	}
	switch {
	case len(s.ring) > 0:
	case !weighted:
		s.ring = make([]graph.Vertex, len(sample.Entries))
		for i, entry := range sample.Entries {
			s.ring[i] = entry.Key
		}
	default:
		clocks := sketch.NewDraws(s.seed, sample, true)
		for target, ok := clocks.At(0); ok && len(s.ring) < s.window; target, ok = clocks.At(len(s.ring)) {
			s.ring = append(s.ring, target)
		}
	}
}

// shrink gives up what passes added. The draws stay the same, and a pass can reveal them again.
func (s *supply) shrink() {
	if !s.direct && s.sample.Horizon > s.first.Horizon {
		s.sample, s.whole, s.clocks, s.drawn, s.asked = s.first, nil, nil, 0, 0
	}
}

// at returns the i-th draw, if it is within the sample.
func (s *supply) at(i int, weighted bool) (graph.Vertex, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.clocks == nil {
		s.clocks = sketch.NewDraws(s.seed, s.sample, weighted)
	}
	target, ok := s.clocks.At(i)
	if ok {
		s.drawn = max(s.drawn, i+1)
	}
	return target, ok
}

// shared returns the i-th draw of a walker that shares the hub's draws with others. If all read them
// alike, walks that met would never part, so each sees them turned by a random word of its own.
//
// Uniform draws treat all neighbours alike, so they stay exact when the neighbours of the first
// sample, the ring, swap names. Weighted ones stay exact when a fixed number of them, the window,
// swap places; there the ring is those draws.
func (s *supply) shared(i int, turn uint64, weighted bool) (graph.Vertex, bool) {
	if weighted {
		if i < s.window {
			i = (i + scale(turn, s.window)) % s.window
		}
		if i < len(s.ring) {
			return s.ring[i], true
		}
		return s.at(i, true)
	}
	size := len(s.ring)
	if size == 0 {
		return 0, false
	}
	if i == 0 {
		return s.ring[scale(turn, size)], true
	}
	target, ok := s.at(i, false)
	place, inRing := slices.BinarySearch(s.ring, target)
	if !ok || !inRing {
		return target, ok
	}
	first, _ := s.at(0, false)
	origin, _ := slices.BinarySearch(s.ring, first)
	return s.ring[(place-origin+size+scale(turn, size))%size], true
}

// has reports whether target is a neighbour, if the sample tells.
func (s *supply) has(target graph.Vertex, weighted bool) (has, known bool) {
	if s.whole != nil {
		return s.whole.Has(target), true
	}
	_, has = slices.BinarySearchFunc(s.sample.Entries, sketch.Entry{Key: target}, byKey)
	return has, has || !weighted && sketch.FirstTick(s.seed, target) < s.sample.Horizon
}

const (
	supplyBytes = 160
	entryBytes  = 16
	clockBytes  = 32
)

func (s *supply) bytes() int64 {
	size := int64(supplyBytes + entryBytes*cap(s.sample.Entries) + 4*cap(s.ring) + 4*s.drawn)
	if s.sample.Horizon > s.first.Horizon {
		size += entryBytes * int64(cap(s.first.Entries))
	}
	if s.clocks != nil {
		size += clockBytes * int64(len(s.sample.Entries))
	}
	if s.whole != nil {
		size += s.whole.bytes()
	}
	return size
}

func (j *Job) suppliesBytes() (size int64) {
	for _, s := range j.supplies.all() {
		size += s.bytes()
	}
	return size
}

// supply returns the hub's supply, which begins as what its live sketch gives back.
func (j *Job) supply(hub int) *supply {
	if s := j.supplies.get(hub); s != nil {
		return s
	}
	h, weighted := &j.cut.Hubs[hub], j.options.Weighted
	var sample sketch.Sample
	switch {
	case j.algorithm == Undirected:
		sample = j.cache.recoverUndirected(hub, weighted)
	case weighted:
		sample = h.L1.Recover()
	default:
		sample = h.L0.Recover()
	}
	return j.supplies.add(hub, newSupply(h.L0.Seed(), sample, weighted, h.L0.Samples()/2))
}
