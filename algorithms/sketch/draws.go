package sketch

import "github.com/edgewalk/edgewalk/algorithms/internal/mix"

// Draws is a sequence of independent draws, with replacement, from the keys of positive weight.
//
// Each key has a Poisson clock of rate 1, or of its weight. Whichever ticks next is the next draw.
// The first tick is the one that ordered recovery, so below the sample's horizon no tick is missing,
// and the draws are those that the whole vector would give. Draws is not safe for concurrent use.
type Draws struct {
	salt     uint64
	weighted bool
	horizon  float64
	// waiting has the entries until the first draw, which puts their clocks in a heap by next tick.
	waiting []Entry
	clocks  []clock
	drawn   []uint32
}

type clock struct {
	next float64
	// unscaled is the time of the next tick at rate 1.
	unscaled, rate float64
	key, ticks     uint32
}

// NewDraws returns the draws of a sample, uniform from an L0 or weighted from an L1. The seed must be
// the sketch's. It keeps sample.Entries and does not change them.
func NewDraws(seed uint64, sample Sample, weighted bool) *Draws {
	return &Draws{salt: mix.Salt(seed), weighted: weighted, horizon: sample.Horizon, waiting: sample.Entries}
}

// At returns the i-th draw, counted from 0, or false if that lies beyond the horizon. Draws are kept,
// and a new one takes time logarithmic in the size of the sample.
func (d *Draws) At(i int) (key uint32, ok bool) {
	if d.waiting != nil {
		d.wind()
	}
	for i >= len(d.drawn) && len(d.clocks) > 0 && d.clocks[0].next < d.horizon {
		first := &d.clocks[0]
		d.drawn = append(d.drawn, first.key)
		first.ticks++
		first.unscaled += exponential(mix.Keyed(d.salt, uint64(first.ticks)<<32|uint64(first.key)))
		first.next = first.unscaled / first.rate
		d.sink(0)
	}
	if i < 0 || i >= len(d.drawn) {
		return 0, false
	}
	return d.drawn[i], true
}

// Extend goes on, on the same clocks, with a sample of the same vector and seed that reaches further.
// It ignores one that does not. The draws already made stay as they are.
func (d *Draws) Extend(larger Sample) {
	if larger.Horizon > d.horizon {
		d.horizon, d.waiting = larger.Horizon, larger.Entries
	}
}

// wind starts a clock for each waiting entry. One that has ticked before keeps its place.
func (d *Draws) wind() {
	var running map[uint32]clock
	if len(d.drawn) > 0 {
		running = make(map[uint32]clock, min(len(d.drawn), len(d.clocks)))
		for _, c := range d.clocks {
			if c.ticks > 0 {
				running[c.key] = c
			}
		}
	}
	d.clocks = make([]clock, 0, len(d.waiting))
	for _, entry := range d.waiting {
		if entry.Weight <= 0 {
			continue
		}
		c, ok := running[entry.Key]
		if !ok {
			c = clock{key: entry.Key, unscaled: exponential(mix.Keyed(d.salt, uint64(entry.Key)))}
		}
		if c.rate = 1; d.weighted {
			c.rate = float64(entry.Weight)
		}
		c.next = c.unscaled / c.rate
		d.clocks = append(d.clocks, c)
	}
	d.waiting = nil
	for i := len(d.clocks)/2 - 1; i >= 0; i-- {
		d.sink(i)
	}
}

func (d *Draws) sink(i int) {
	heap, sinking := d.clocks, d.clocks[i]
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].next < heap[child].next {
			child++
		}
		if sinking.next <= heap[child].next {
			break
		}
		heap[i] = heap[child]
	}
	heap[i] = sinking
}
