package top_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/internal/top"
)

func TestKeepsWhatAFullSortWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, limit := range []int{0, 1, 7, 300, 5000} {
		list := top.New[int](limit)
		var all []top.Entry[int]
		for key := range 2000 {
			score := float64(random.IntN(100))
			list.Offer(key, score)
			all = append(all, top.Entry[int]{Key: key, Score: score})
		}
		slices.SortStableFunc(all, func(a, b top.Entry[int]) int { return cmp.Compare(b.Score, a.Score) })
		if limit > 0 {
			all = all[:min(limit, len(all))]
		}
		if !slices.Equal(list.Sorted(), all) {
			t.Errorf("limit %d: the lists differ", limit)
		}
	}
}
