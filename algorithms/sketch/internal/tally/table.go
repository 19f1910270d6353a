// Package tally is a count-min sketch that can name its own heavy keys.
//
// The first rows form a tree: each hashes a longer prefix of the scrambled key, so a search can grow
// heavy keys a few bits at a time. The last rows hash the whole key. A key is accepted only if its
// counters rank so high, over all rows, that no absent key would do so by chance. That test uses
// ranks alone, so it holds for any distribution of weights.
package tally

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
	"github.com/edgewalk/edgewalk/algorithms/internal/wire"
)

// Table has 128-bit counters: counter i is high[i]·2^64 + low[i], both signed.
type Table struct {
	shape *Shape
	salt  uint64
	low   []int64
	// high is nil until a counter outgrows 64 bits.
	high []int64
	// room is how far any low half can move and not wrap. Once it is used up, each addition checks,
	// and checked counts those, so that room is measured again now and then.
	room    uint64
	checked int
}

// New returns a table of zeros.
func New(shape *Shape, seed uint64) Table {
	return Table{shape: shape, salt: mix.Salt(mix.Salt(seed)), low: make([]int64, shape.Size()), room: math.MaxInt64}
}

// Width returns the number of counters in a row.
func (t *Table) Width() int { return t.shape.Width() }

func (t *Table) addAt(i int, low, high int64) {
	before := t.low[i]
	t.low[i] += low
	if (before^t.low[i])&(low^t.low[i]) < 0 {
		high += low>>63 | 1
	}
	if high != 0 {
		if t.high == nil {
			t.high = make([]int64, len(t.low))
		}
		t.high[i] += high
	}
}

func (t *Table) highAt(i int) int64 {
	if t.high == nil {
		return 0
	}
	return t.high[i]
}

// Merge adds a table of the same shape and seed.
func (t *Table) Merge(other *Table) {
	for i, low := range other.low {
		t.addAt(i, low, other.highAt(i))
	}
	t.measureRoom()
}

// Clone returns a copy with counters of its own.
func (t *Table) Clone() Table {
	clone := *t
	clone.low, clone.high = slices.Clone(t.low), slices.Clone(t.high)
	return clone
}

// Bytes returns the memory that the table holds.
func (t *Table) Bytes() int { return int(unsafe.Sizeof(*t)) + 8*(cap(t.low)+cap(t.high)) }

// Append writes the low halves, and the high halves if any is not zero.
func (t *Table) Append(buffer []byte) []byte {
	halves := [][]int64{t.low}
	if slices.ContainsFunc(t.high, func(high int64) bool { return high != 0 }) {
		halves = append(halves, t.high)
	}
	buffer = append(buffer, byte(len(halves)-1))
	for _, half := range halves {
		for _, counter := range half {
			buffer = binary.AppendVarint(buffer, counter)
		}
	}
	return buffer
}

// Read reads what Append wrote. The table is of no use if the reader has failed.
func Read(reader *wire.Reader, shape *Shape, seed uint64) Table {
	hasHigh := reader.Count(1) == 1
	if !reader.Holds(shape.Size()) {
		return Table{}
	}
	t := New(shape, seed)
	if hasHigh {
		t.high = make([]int64, len(t.low))
	}
	for _, half := range [][]int64{t.low, t.high} {
		for i := range half {
			half[i] = reader.Varint()
		}
	}
	t.measureRoom()
	return t
}
