package walk

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// allEdges, as a number of draws, asks for a hub's whole row.
const allEdges = math.MaxInt32

// catcher makes a sample from the changes that one pass brings to a hub.
//
// Net weights are simply kept while their first ticks are among the lowest. Raw changes are summed
// exactly for the keys that tick before a horizon chosen from the hub's estimated degree. If edges
// that will later be deleted crowd that table, a linear sketch takes over, so memory follows the
// live edges and not the traffic.
type catcher struct {
	seed    uint64
	horizon float64
	entries []sketch.Entry
	// room is the most entries to keep: the draws wanted if net, else the size to spill at.
	room          int
	net, weighted bool
	l0            *sketch.L0
	l1            *sketch.L1
}

// newCatcher aims for the given number of draws from a hub of about that degree.
func newCatcher(seed uint64, draws int, degree float64, weighted, net bool) catcher {
	c := catcher{seed: seed, horizon: math.Inf(1), room: draws, net: net, weighted: weighted}
	if net {
		return c
	}
	kept := rawEntries(float64(draws), degree)
	if c.room = int(2*kept) + 64; kept >= degree {
		return c
	}
	if !weighted {
		c.horizon = -math.Log1p(-kept / degree)
	} else if samples := 2*draws + 8; float64(sketch.L1Bytes(samples, int(degree))) < entryBytes*degree {
		// An edge's tick depends on its net weight, which is known too late to filter on.
		c.l1 = sketch.NewL1(seed, samples)
	} else {
		c.room = int(2*degree) + 64
	}
	return c
}

// rawEntries is how many edges a raw pass keeps so that a shortfall is rare, even if the degree is
// overestimated by half. Near the degree, all of them cost little more and never run out.
func rawEntries(draws, degree float64) float64 {
	if kept := 1.5*draws + 5*math.Sqrt(draws) + 10; kept < 0.7*degree {
		return kept
	}
	return degree
}

func (c *catcher) add(key uint32, weight int64) {
	if c.l1 != nil {
		c.l1.Update(key, weight)
		return
	}
	entry := sketch.Entry{Key: key, Weight: weight}
	if c.net && weight <= 0 || c.horizon < math.MaxFloat64 && firstTick(c.seed, entry, c.weighted) >= c.horizon {
		return
	}
	if len(c.entries) == cap(c.entries) && c.l0 == nil {
		c.makeRoom()
	}
	if c.l0 != nil {
		c.l0.Update(key, weight)
	} else {
		c.entries = append(c.entries, entry)
	}
}

func firstTick(seed uint64, entry sketch.Entry, weighted bool) float64 {
	if weighted {
		return sketch.FirstTick(seed, entry.Key) / float64(entry.Weight)
	}
	return sketch.FirstTick(seed, entry.Key)
}

func (c *catcher) makeRoom() {
	switch {
	case c.net && len(c.entries)/3 > c.room/2:
		c.keepEarliest()
	case c.net || len(c.entries) < c.room/2:
		c.entries = slices.Grow(c.entries, max(4, min(len(c.entries), c.room/2)))
	default:
		if c.cancel(); len(c.entries) <= c.room {
			c.entries = slices.Grow(c.entries, len(c.entries)/3+1)
			return
		}
		c.l0 = sketch.NewL0(c.seed, c.room)
		for _, entry := range c.entries {
			c.l0.Update(entry.Key, entry.Weight)
		}
		c.entries = nil
	}
}

// keepEarliest lowers the horizon to the first tick that is not wanted.
func (c *catcher) keepEarliest() {
	if len(c.entries) <= c.room {
		return
	}
	ticks := make([]float64, len(c.entries))
	for i, entry := range c.entries {
		ticks[i] = firstTick(c.seed, entry, c.weighted)
	}
	sorted := slices.Clone(ticks)
	slices.Sort(sorted)
	c.horizon = min(c.horizon, sorted[c.room])
	kept := c.entries[:0]
	for i, entry := range c.entries {
		if ticks[i] < c.horizon {
			kept = append(kept, entry)
		}
	}
	c.entries = kept
}

// cancel sums the changes to each key, and drops the keys that come to nothing.
func (c *catcher) cancel() {
	slices.SortFunc(c.entries, byKey)
	sums := c.entries[:0]
	for _, entry := range c.entries {
		if last := len(sums) - 1; last < 0 || sums[last].Key != entry.Key {
			sums = append(sums, entry)
		} else if sums[last].Weight += entry.Weight; sums[last].Weight == 0 {
			sums = sums[:last]
		}
	}
	c.entries = sums
}

// sample ends the pass, and gives up the catcher's memory.
func (c *catcher) sample() (sample sketch.Sample) {
	switch {
	case c.l1 != nil:
		sample = c.l1.Recover()
	case c.l0 != nil:
		sample = c.l0.Recover()
		if c.weighted && !isWhole(sample) {
			sample = sketch.Sample{}
		}
		sample.Horizon = min(sample.Horizon, c.horizon)
	default:
		if c.net {
			c.keepEarliest()
		} else {
			c.cancel()
		}
		sample = sketch.Sample{Entries: slices.Clone(c.entries), Horizon: c.horizon}
	}
	*c = catcher{}
	return sample
}

const catcherBytes = 72

func (c *catcher) bytes() int64 {
	size := catcherBytes + entryBytes*cap(c.entries)
	if c.l0 != nil {
		size += c.l0.Bytes()
	}
	if c.l1 != nil {
		size += c.l1.Bytes()
	}
	return int64(size)
}
