package playback

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// span is the keys from first to last, both included.
type span struct{ first, last uint64 }

// spans are in rising order and do not overlap.
type spans []span

var everything = spans{{0, math.MaxUint64}}

// spansOf returns the spans that cover the given hubs or keys, which may be in any order.
func spansOf[T graph.Vertex | uint64](items []T, cover func(T) span) spans {
	if !slices.IsSorted(items) {
		items = slices.Sorted(slices.Values(items))
	}
	var all spans
	for _, item := range items {
		if next, n := cover(item), len(all); n > 0 && (next.first <= all[n-1].last || next.first-1 == all[n-1].last) {
			all[n-1].last = next.last
		} else {
			all = append(all, next)
		}
	}
	return all
}

// from drops the spans that end below key.
func (s spans) from(key uint64) spans {
	if len(s) == 0 || s[0].last >= key {
		return s
	}
	return s[sort.Search(len(s), func(i int) bool { return s[i].last >= key }):]
}

func (s spans) has(key uint64) bool {
	s = s.from(key)
	return len(s) > 0 && s[0].first <= key
}

// keep drops the entries outside the spans, in place.
func (s spans) keep(entries []entry) []entry {
	kept := 0
	for rest := entries; len(rest) > 0; {
		if s = s.from(rest[0].key); len(s) == 0 {
			break
		}
		if kept == 0 && s[0].first <= rest[0].key && rest[len(rest)-1].key <= s[0].last {
			return rest
		}
		rest = rest[sort.Search(len(rest), func(i int) bool { return rest[i].key >= s[0].first }):]
		inside := copy(entries[kept:], rest[:countUpTo(rest, s[0].last)])
		kept, rest, s = kept+inside, rest[inside:], s[1:]
	}
	return entries[:kept]
}

// readAhead is the most that one read fetches. It is at least maxChunkSize.
const readAhead = 48 << 10

// cursor is the stream of one run's entries within some spans. It reads only chunks that may hold any.
type cursor struct {
	run    *run
	wanted spans
	chunk  int
	// buffer holds the run's bytes from bufferStart.
	buffer      []byte
	bufferStart int64
	out         [chunkEntries]entry
}

func newCursor(r *run, wanted spans) *cursor {
	return &cursor{run: r, wanted: wanted, buffer: make([]byte, 0, min(r.chunksEnd, readAhead)+overread)}
}

func (c *cursor) next() ([]entry, error) {
	for c.seek() {
		start, end := c.run.index[c.chunk], c.run.chunkEnd(c.chunk)
		if end > c.bufferStart+int64(len(c.buffer)) {
			if err := c.fill(); err != nil {
				return nil, err
			}
		}
		entries, ok := decodeChunk(&c.out, c.buffer[start.offset-c.bufferStart:end-c.bufferStart], start.key)
		if !ok {
			return nil, disk.Damaged(c.run.path, fmt.Sprintf("the chunk at byte %d fails its checksum", start.offset))
		}
		c.chunk++
		if entries = c.wanted.keep(entries); len(entries) > 0 {
			return entries, nil
		}
	}
	return nil, nil
}

// seek moves to the next chunk that may hold a wanted key, if there is one.
func (c *cursor) seek() bool {
	if c.chunk == len(c.run.index) {
		return false
	}
	if c.wanted = c.wanted.from(c.run.index[c.chunk].key); len(c.wanted) == 0 {
		return false
	}
	if later := c.run.index[c.chunk+1:]; len(later) > 0 && later[0].key <= c.wanted[0].first {
		c.chunk += sort.Search(len(later), func(i int) bool { return later[i].key > c.wanted[0].first })
	}
	return true
}

// fill reads the current chunk, and those after it for as long as they are wanted too.
func (c *cursor) fill() error {
	index, last := c.run.index, c.chunk
	c.bufferStart = index[c.chunk].offset
	for wanted := c.wanted; last+1 < len(index) && c.run.chunkEnd(last+1)-c.bufferStart <= readAhead; last++ {
		wanted = wanted.from(index[last+1].key)
		if len(wanted) == 0 || last+2 < len(index) && wanted[0].first >= index[last+2].key {
			break
		}
	}
	c.buffer = c.buffer[:c.run.chunkEnd(last)-c.bufferStart]
	return c.run.readAt(c.buffer, c.bufferStart)
}
