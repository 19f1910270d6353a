package tally

import (
	"cmp"
	"slices"
)

// candidate is a prefix of a scrambled key, and the sum of its counters' ranks.
type candidate struct {
	x     uint64
	score int32
}

// grow follows the tree down and returns the whole keys that score under the mark, best first.
func (s *search) grow(beam int) []candidate {
	kept, known := []candidate{{}}, uint(0)
	var children []candidate
	counts := make([]int32, s.mark+1)
	for row, prefix := range s.prefixes {
		// A prefix this far behind the pace of the mark will hardly catch up.
		limit := s.mark * int32(row+4) / int32(len(s.multipliers))
		ranks, multiplier, shift := s.ranks[row<<s.widthBits:], s.multipliers[row], (64-s.widthBits)&63
		children = children[:0]
		for _, parent := range kept {
			for bits := range uint64(1) << (prefix - known) {
				x := parent.x | bits<<(known&63)
				if score := parent.score + ranks[x*multiplier>>shift]; score <= limit {
					children = append(children, candidate{x, score})
				}
			}
		}
		// All whole keys are checked, so that none can pass in the place of a heavier sibling.
		if len(children) > beam && prefix < s.keyBits {
			children = best(children, beam, counts[:limit+1])
		}
		kept, children, known = children, kept, prefix
	}
	for i := range kept {
		for row := len(s.prefixes); row < len(s.multipliers); row++ {
			kept[i].score += s.ranks[s.place(row, kept[i].x)]
		}
	}
	kept = slices.DeleteFunc(kept, func(c candidate) bool { return c.score > s.mark })
	slices.SortFunc(kept, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.score, b.score), cmp.Compare(a.x, b.x)) })
	return kept
}

// best keeps the n candidates of least score, by counting in the room it is given.
func best(candidates []candidate, n int, counts []int32) []candidate {
	clear(counts)
	for _, c := range candidates {
		counts[c.score]++
	}
	worst, places := int32(0), int32(n)
	for ; counts[worst] < places; worst++ {
		places -= counts[worst]
	}
	return slices.DeleteFunc(candidates, func(c candidate) bool {
		if c.score == worst {
			places--
		}
		return c.score > worst || c.score == worst && places < 0
	})
}
