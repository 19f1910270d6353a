package tally

import (
	"math"
	"slices"
	"sort"
)

// maxRounds bounds a search. Each round takes out all the keys that stand out, which bares lighter ones.
const maxRounds = 12

// Heavy is a key that a search found, with an estimate of its sum.
type Heavy struct {
	Key uint64
	Sum float64
}

// Result is what a search found, and what it left.
type Result struct {
	Found []Heavy
	// Ceiling is above the sum of any key not found: it is the mean excess of the rows' largest counters.
	Ceiling float64
	// Error is a distance from the median that 95% of the counters keep. An estimate is a median over
	// the rows, so half of them would have to stray further for it to be off by more.
	Error float64
}

type search struct {
	*Shape
	mark int32
	// left is the counters less the keys found. sorted is each of its rows in rising order, and ranks
	// each counter's place from the top of its row, both as of the start of the round.
	left, sorted []float64
	ranks        []int32
	// order is, for each row, the sort keys of its counters above their positions.
	order []uint64
	// found has scrambled keys until the search ends.
	found []Heavy
	known map[uint64]bool
}

// Search finds the keys whose sums stand out, following up to beam prefixes at a time. It may stop
// once it has enough of them. The table is unchanged.
func (t *Table) Search(beam, enough int) Result {
	size := len(t.low)
	s := search{
		Shape: t.shape, mark: t.shape.passMark(), known: map[uint64]bool{},
		left: make([]float64, size), sorted: make([]float64, size), ranks: make([]int32, size), order: make([]uint64, size),
	}
	for i, low := range t.low {
		s.left[i], s.order[i] = float64(t.highAt(i))*0x1p64+float64(low), uint64(i)
	}
	s.rankRows()
	for round := 0; round < maxRounds && len(s.found) < enough && s.accept(s.grow(beam)); round++ {
		s.refine()
		s.rankRows()
	}
	if len(s.found) > 0 {
		// The medians have moved too.
		s.refine()
	}
	for i := range s.found {
		s.found[i].Key = s.unscramble(t.salt, s.found[i].Key)
	}
	return s.result()
}

// refine estimates each key again, now that those it shares counters with are out.
func (s *search) refine() {
	for i := range s.found {
		s.takeOut(&s.found[i])
	}
}

func (s *search) sortedRow(row int) []float64 {
	return s.sorted[row<<s.widthBits : (row+1)<<s.widthBits]
}

func (s *search) median(row int) float64 { return s.sortedRow(row)[s.Width()/2] }

// rankRows sorts each row. Counters that tie share the middle of their ranks, rounded to the worse.
func (s *search) rankRows() {
	width := s.Width()
	position := uint64(width - 1)
	for base := 0; base < len(s.left); base += width {
		order, left := s.order[base:base+width], s.left[base:base+width]
		for i, key := range order {
			bits := math.Float64bits(left[key&position])
			order[i] = (bits^(uint64(int64(bits)>>63)|1<<63))&^position | key&position
		}
		slices.Sort(order)
		for from, to := 0, 0; from < width; from = to {
			for to < width && order[to]^order[from] <= position {
				to++
			}
			for i := from; i < to; i++ {
				s.sorted[base+i] = left[order[i]&position]
				s.ranks[base+int(order[i]&position)] = int32(width - (from+to-1)/2)
			}
		}
	}
}

// accept takes out the candidates that still pass once better ones are out, and reports whether there
// were any. A key that only shares a prefix with a heavy one fails then. It also fails the rows that
// hash the whole key, which must pass their share of the mark, with some slack, on their own.
func (s *search) accept(candidates []candidate) bool {
	before, rows := len(s.found), len(s.multipliers)
	checkMark := s.mark * int32(rows-len(s.prefixes)+1) / int32(rows)
	for _, c := range candidates {
		var total, checks int32
		for row := range rows {
			rank := s.ranks[s.place(row, c.x)]
			if total += rank; row >= len(s.prefixes) {
				checks += rank
			}
		}
		if total <= s.mark && checks <= checkMark && !s.known[c.x] {
			s.known[c.x], s.found = true, append(s.found, Heavy{Key: c.x})
			s.takeOut(&s.found[len(s.found)-1])
			for row := range rows {
				i := s.place(row, c.x)
				s.ranks[i] = max(s.ranks[i], int32(s.Width()-sort.SearchFloat64s(s.sortedRow(row), s.left[i])))
			}
		}
	}
	return len(s.found) > before
}

// takeOut moves what is left of a key, by the median of its rows, from the counters to its sum.
func (s *search) takeOut(heavy *Heavy) {
	excesses := make([]float64, 0, 32)
	for row := range s.multipliers {
		excesses = append(excesses, s.left[s.place(row, heavy.Key)]-s.median(row))
	}
	slices.Sort(excesses)
	excess := (excesses[len(excesses)/2] + excesses[(len(excesses)-1)/2]) / 2
	heavy.Sum += excess
	for row := range s.multipliers {
		s.left[s.place(row, heavy.Key)] -= excess
	}
}

func (s *search) result() Result {
	result, tail := Result{Found: s.found}, s.Width()/40
	for row := range s.multipliers {
		sorted, median := s.sortedRow(row), s.median(row)
		result.Ceiling += (sorted[len(sorted)-1] - median) / float64(len(s.multipliers))
		result.Error = max(result.Error, median-sorted[tail], sorted[len(sorted)-1-tail]-median)
	}
	return result
}
