package producer

import (
	"bytes"
	"cmp"
	"iter"
	"slices"

	"github.com/cespare/xxhash/v2"
)

// A keySet holds the keys of a ranking. There may be millions, so it has no pointer for each.
type keySet struct {
	text    []byte
	entries []keyEntry
}

type keyEntry struct {
	start        int
	length, hash uint32
}

func (s *keySet) add(key []byte) {
	s.entries = append(s.entries, keyEntry{len(s.text), uint32(len(key)), uint32(xxhash.Sum64(key))})
	s.text = append(s.text, key...)
}

func (s *keySet) key(e keyEntry) []byte { return s.text[e.start : e.start+int(e.length)] }

// compare orders by hash first, so that sorting seldom touches the text.
func (s *keySet) compare(a keyEntry, other *keySet, b keyEntry) int {
	if a.hash != b.hash {
		return cmp.Compare(a.hash, b.hash)
	}
	return bytes.Compare(s.key(a), other.key(b))
}

func (s *keySet) sort() {
	slices.SortFunc(s.entries, func(a, b keyEntry) int { return s.compare(a, s, b) })
}

// without yields the keys that the other set lacks.
func (s *keySet) without(other *keySet) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		s.sort()
		other.sort()
		rest := other.entries
		for _, e := range s.entries {
			for len(rest) > 0 && s.compare(e, other, rest[0]) > 0 {
				rest = rest[1:]
			}
			if (len(rest) == 0 || s.compare(e, other, rest[0]) < 0) && !yield(s.key(e)) {
				return
			}
		}
	}
}
