package sketch

import (
	"math"
	"math/bits"
)

// Recover returns the low end of the vector. It only reads, so goroutines may share the sketch.
func (s *L0) Recover() Sample {
	entries, stuck := s.peel()
	switch {
	case stuck == 0:
		return Sample{entries, math.Inf(1)}
	case len(entries) == 0:
		return Sample{}
	}
	return Sample{entries, -math.Log1p(-math.Ldexp(1, -stuck))}
}

// EstimateSize returns the number of non-zero keys: exactly if Recover gives them all, and otherwise
// with a relative error of about 1/√samples.
func (s *L0) EstimateSize() float64 {
	entries, stuck := s.peel()
	if stuck == 0 {
		return float64(len(entries))
	}
	// The level that did not peel has about as many keys as all above it, and likely a full table.
	onLevel := max(float64(len(entries)), 0.77*float64(s.width))
	return math.Ldexp(float64(len(entries))+onLevel, stuck-1)
}

// peel returns the entries of all levels from stuck up. Level stuck-1 did not peel.
//
// Listed levels are peeled like the rest, though their keys are at hand. Which levels are listed
// depends on the order of updates, and the answer must not.
func (s *L0) peel() (entries []Entry, stuck int) {
	var (
		cellRoom   [48]cell
		listedRoom [128]Entry
		levelRoom  [128]uint8
	)
	scratch := table(cellRoom[:min(len(cellRoom), int(s.width))])
	if len(scratch) < int(s.width) {
		scratch = make(table, s.width)
	}
	listed := s.appendListed(listedRoom[:0])
	levels, inUse := s.levels(listed, levelRoom[:0])
	entries = make([]Entry, 0, min(len(listed)+len(s.cells), 3*len(scratch)/2))
	for inUse != 0 {
		level := bits.Len64(inUse) - 1
		inUse &^= 1 << level
		s.load(scratch, level, listed, levels)
		var ok bool
		if entries, ok = scratch.peel(s.salt, level, entries); !ok {
			return entries, level + 1
		}
	}
	return entries, 0
}

// levels appends the level of each listed entry, and returns a bit for each level that may have keys.
func (s *L0) levels(listed []Entry, levels []uint8) (_ []uint8, inUse uint64) {
	inUse = 1<<(len(s.cells)/int(s.width)) - 1
	for _, entry := range listed {
		level := levelOf(s.hash(entry.Key))
		levels, inUse = append(levels, uint8(level)), inUse|1<<level
	}
	return levels, inUse
}

// load fills t with the table of a level, however that is stored.
func (s *L0) load(t table, level int, listed []Entry, levels []uint8) {
	if base := level * len(t); base < len(s.cells) {
		for i := range t {
			t[i] = s.cell(base + i)
		}
		return
	}
	clear(t)
	for i, entry := range listed {
		if int(levels[i]) == level {
			t.add(entry, s.hash(entry.Key))
		}
	}
}
