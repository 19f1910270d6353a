package superstep

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// supply is a hub's draws. They are one endless sequence, fixed by the seed. The live sketch reveals
// its beginning and each playback more of it, so running out biases nothing.
type supply struct {
	seed    uint64
	draws   *sketch.Draws
	horizon float64
	// rate is how many draws come in a unit of the clocks' time.
	rate                    float64
	used, wanted, playbacks int
	entries                 int

	// listed are the neighbours that are known exactly, in order of key, and sums the running sums
	// of their rates. The draws leave them out.
	listed []sketch.Entry
	sums   []float64
}

func (s *supply) bytes() int { return 160 + 32*s.entries + 4*s.used + 24*len(s.listed) }

func (w *walking) rateOf(weight int64) float64 {
	if w.options.Weighted {
		return float64(weight)
	}
	return 1
}

func (w *walking) newSupply(h int, seed uint64, sample sketch.Sample) *supply {
	s := &supply{seed: seed, draws: sketch.NewDraws(seed, sample, w.options.Weighted), horizon: sample.Horizon, entries: len(sample.Entries)}
	if s.rate = float64(w.hubs[h].degree); w.options.Weighted {
		s.rate = w.hubs[h].weight
	}
	return s
}

// freshSupply has no draws until a playback.
func (w *walking) freshSupply(h int) *supply {
	return w.newSupply(h, w.random.Uint64(), sketch.Sample{})
}

// liveSupply begins as what the hub's sketch gives back, once the listed neighbours are taken out of it.
func (w *walking) liveSupply(h int, listed []sketch.Entry) *supply {
	var live interface {
		Update(uint32, int64)
		Recover() sketch.Sample
	}
	switch source := w.hubs[h]; {
	case w.options.Weighted && listed != nil:
		live = source.L1.Clone()
	case w.options.Weighted:
		live = source.L1
	case listed != nil:
		live = source.L0.Clone()
	default:
		live = source.L0
	}
	var sums []float64
	var sum float64
	for _, entry := range listed {
		live.Update(entry.Key, -entry.Weight)
		sum += w.rateOf(entry.Weight)
		sums = append(sums, sum)
	}
	s := w.newSupply(h, w.hubs[h].L0.Seed(), live.Recover())
	if s.listed, s.sums, s.rate = listed, sums, max(s.rate-sum, 0); len(listed) == w.hubs[h].degree {
		s.rate = 0
	}
	return s
}

// fromHub returns the slot of the next step, or false if the draws have run out.
func (w *walking) fromHub(h int, waited bool) (uint32, bool) {
	if w.supplies[h] == nil {
		w.supplies[h] = w.liveSupply(h, nil)
	}
	s := w.supplies[h]
	if len(s.sums) > 0 && !waited {
		if i, _ := slices.BinarySearch(s.sums, w.random.Float64()*(s.sums[len(s.sums)-1]+s.rate)); i < len(s.sums) {
			return w.slots.find(s.listed[i].Key)
		}
	}
	key, ok := s.draws.At(s.used)
	if !ok {
		return 0, false
	}
	s.used++
	return w.slots.find(key)
}

// playBack reads the edges of the hubs whose draws are wanted, and keeps the low end of their clocks.
func (w *walking) playBack() error {
	var vertices []graph.Vertex
	var supplies []*supply
	var samples []sketch.Sample
	slices.Sort(w.short)
	for _, h := range slices.Compact(w.short) {
		vertices, supplies = append(vertices, w.hubs[h].Vertex), append(supplies, w.supplies[h])
		samples = append(samples, sketch.Sample{Horizon: w.nextHorizon(h)})
	}
	if w.short = w.short[:0]; vertices == nil {
		return nil
	}
	at := 0
	err := w.frozen.Play(w.ctx, vertices, func(vertex graph.Vertex, edges graph.Changes) {
		for vertices[at] < vertex {
			at++
		}
		s, sample := supplies[at], &samples[at]
		for i, weight := range edges.Weights {
			key := uint32(edges.Keys[i])
			if weight > 0 && sketch.FirstTick(s.seed, key)/w.rateOf(weight) < sample.Horizon && !s.lists(key) {
				sample.Entries = append(sample.Entries, sketch.Entry{Key: key, Weight: weight})
			}
		}
	})
	for i, s := range supplies {
		s.draws.Extend(samples[i])
		s.horizon, s.entries, s.wanted, s.playbacks = samples[i].Horizon, len(samples[i].Entries), 0, s.playbacks+1
	}
	return err
}

// nextHorizon reaches eight times as far as the draws so far, so a hub needs few playbacks. Its last
// one, unless it is the pass that gathers for every hub, takes all its edges.
func (w *walking) nextHorizon(h int) float64 {
	s := w.supplies[h]
	draws := float64(s.wanted)
	if s.horizon > 0 || w.options.Algorithm != walk.TwoPass {
		if draws = float64(8 * (s.used + s.wanted + 4)); s.playbacks+1 >= w.options.Playbacks {
			return math.Inf(1)
		}
	}
	if 2*draws >= float64(w.hubs[h].degree) {
		return math.Inf(1)
	}
	return s.horizon + draws/s.rate
}

func (s *supply) lists(key uint32) bool {
	_, found := slices.BinarySearchFunc(s.listed, key, func(e sketch.Entry, key uint32) int { return int(e.Key) - int(key) })
	return found
}
