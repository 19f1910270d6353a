// Package top keeps the keys with the highest scores.
package top

import (
	"cmp"
	"math"
	"slices"
)

// Entry is a key with its score.
type Entry[K cmp.Ordered] struct {
	Key   K
	Score float64
}

// List holds the best of what it was offered. Of equal scores, those offered first stay.
type List[K cmp.Ordered] struct {
	limit   int
	entries []Entry[K]
	// floor is a score that limit entries have already reached.
	floor float64
}

// New returns a list of at most limit entries, or of all if limit is 0.
func New[K cmp.Ordered](limit int) *List[K] { return &List[K]{limit: limit, floor: math.Inf(-1)} }

// Wants reports whether an entry with this score could still get in.
func (l *List[K]) Wants(score float64) bool { return score > l.floor }

// Offer adds an entry if it may be among the best.
func (l *List[K]) Offer(key K, score float64) {
	if score <= l.floor {
		return
	}
	l.entries = append(l.entries, Entry[K]{key, score})
	if l.limit > 0 && len(l.entries)/2 >= l.limit {
		l.floor = l.Sorted()[l.limit-1].Score
	}
}

// Sorted returns the entries, highest score first, and then by key.
func (l *List[K]) Sorted() []Entry[K] {
	slices.SortFunc(l.entries, func(a, b Entry[K]) int {
		switch {
		case a.Score > b.Score:
			return -1
		case a.Score < b.Score:
			return 1
		}
		return cmp.Compare(a.Key, b.Key)
	})
	if l.limit > 0 {
		l.entries = l.entries[:min(l.limit, len(l.entries))]
	}
	return l.entries
}
