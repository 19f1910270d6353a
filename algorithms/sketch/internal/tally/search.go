package tally

import (
	"cmp"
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
	// left is the counters less the keys found. sorted is each of its rows in rising order, and
	// scores the logarithm of each counter's rank, both as of the start of the round.
	left, sorted []float64
	scores       []float32
	logs         []float32
	// found has scrambled keys until the search ends.
	found []Heavy
	known map[uint64]bool
}

type candidate struct {
	x     uint64
	score float32
}

// Search finds the keys whose sums stand out, following up to beam prefixes at a time. It may stop
// once it has enough of them. The table is unchanged.
func (t *Table) Search(beam, enough int) Result {
	size := len(t.low)
	s := search{
		Shape: t.shape, left: make([]float64, size), sorted: make([]float64, size),
		scores: make([]float32, size), logs: make([]float32, t.Width()+1), known: map[uint64]bool{},
	}
	for i, low := range t.low {
		s.left[i] = float64(t.highAt(i))*0x1p64 + float64(low)
	}
	for rank := 1; rank < len(s.logs); rank++ {
		s.logs[rank] = float32(math.Log(float64(rank)))
	}
	mark := s.passMark(s.logs)
	s.sortRows()
	for round := 0; round < maxRounds && len(s.found) < enough && s.accept(s.grow(beam, mark), mark); round++ {
		s.sortRows()
		// Keys that share counters, and the medians that they moved, spoilt the first estimates.
		for range 2 {
			for i := range s.found {
				s.takeOut(&s.found[i])
			}
		}
		s.sortRows()
	}
	for i := range s.found {
		s.found[i].Key = s.unscramble(t.salt, s.found[i].Key)
	}
	return s.result()
}

func (s *search) sortedRow(row int) []float64 {
	return s.sorted[row<<s.widthBits : (row+1)<<s.widthBits]
}

func (s *search) median(row int) float64 { return s.sortedRow(row)[s.Width()/2] }

func (s *search) sortRows() {
	copy(s.sorted, s.left)
	for row := range s.multipliers {
		slices.Sort(s.sortedRow(row))
	}
}

// score ranks counter i among its row. Ties take the worst rank.
func (s *search) score(i int) float32 {
	return s.logs[max(1, s.Width()-sort.SearchFloat64s(s.sortedRow(i>>s.widthBits), s.left[i]))]
}

// grow returns the whole keys that score under the mark, best first.
func (s *search) grow(beam int, mark float32) []candidate {
	for i := range s.scores {
		s.scores[i] = s.score(i)
	}
	kept, known := []candidate{{}}, uint(0)
	var children []candidate
	for row, prefix := range s.prefixes {
		// A prefix this far behind the pace of the mark will hardly catch up.
		limit := mark * float32(row+3) / float32(len(s.multipliers))
		scores, multiplier, shift := s.scores[row<<s.widthBits:], s.multipliers[row], 64-s.widthBits
		children = children[:0]
		for _, parent := range kept {
			for bits := range uint64(1) << (prefix - known) {
				x := parent.x | bits<<known
				if score := parent.score + scores[x*multiplier>>shift]; score <= limit {
					children = append(children, candidate{x, score})
				}
			}
		}
		// All whole keys are checked, so that none can pass in the place of a heavier sibling.
		if len(children) > beam && prefix < s.keyBits {
			slices.SortFunc(children, byScore)
			children = children[:beam]
		}
		kept, children, known = children, kept, prefix
	}
	for i := range kept {
		for row := len(s.prefixes); row < len(s.multipliers); row++ {
			kept[i].score += s.scores[s.place(row, kept[i].x)]
		}
	}
	kept = slices.DeleteFunc(kept, func(c candidate) bool { return c.score > mark })
	slices.SortFunc(kept, byScore)
	return kept
}

func byScore(a, b candidate) int { return cmp.Or(cmp.Compare(a.score, b.score), cmp.Compare(a.x, b.x)) }

// accept takes out the candidates that still pass once better ones are out, and reports whether there
// were any. A key that only shares a prefix with a heavy one fails then. It also fails the rows that
// hash the whole key, which must pass their share of the mark, with some slack, on their own.
func (s *search) accept(candidates []candidate, mark float32) bool {
	before, rows := len(s.found), len(s.multipliers)
	checkMark := mark * float32(rows-len(s.prefixes)+1) / float32(rows)
	for _, c := range candidates {
		var total, checks float32
		for row := range rows {
			score := s.score(s.place(row, c.x))
			if total += score; row >= len(s.prefixes) {
				checks += score
			}
		}
		if total <= mark && checks <= checkMark && !s.known[c.x] {
			s.known[c.x], s.found = true, append(s.found, Heavy{Key: c.x})
			s.takeOut(&s.found[len(s.found)-1])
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
