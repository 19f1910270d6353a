package tally

import (
	"math"
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Add adds amount to a key's counter in every row.
func (t *Table) Add(key uint64, amount wide.Int) {
	shape, low := t.shape, int64(amount.Lo)
	x, high := shape.scramble(t.salt, key), int64(amount.Hi)-low>>63
	if high != 0 || magnitude(low) > t.room {
		t.addChecked(x, low, high)
		return
	}
	t.room -= magnitude(low)
	tree := len(shape.prefixes)
	addToRows(t.low, shape.multipliers[:tree], shape.widthBits, x, low)
	addToRows(t.low[tree<<shape.widthBits:], shape.multipliers[tree:], shape.widthBits, mix.Word(x), low)
}

func addToRows(counters []int64, multipliers []uint64, widthBits uint, x uint64, amount int64) {
	base, width, shift := uint64(0), uint64(1)<<(widthBits&63), -widthBits&63
	for _, multiplier := range multipliers {
		counters[base+x*multiplier>>shift] += amount
		base += width
	}
}

func (t *Table) addChecked(x uint64, low, high int64) {
	for row := range t.shape.multipliers {
		t.addAt(t.shape.place(row, x), low, high)
	}
	if t.room, t.checked = 0, t.checked+1; t.checked >= t.Width() {
		t.measureRoom()
	}
}

func (t *Table) measureRoom() {
	var largest uint64
	for _, low := range t.low {
		largest = max(largest, magnitude(low))
	}
	t.room, t.checked = math.MaxInt64-min(largest, math.MaxInt64), 0
}

func magnitude(n int64) uint64 { return uint64(n ^ n>>63 - n>>63) }

// AddAll adds amounts[i] to keys[i]. It works a few rows at a time, which then stay in the cache.
func (t *Table) AddAll(keys []uint64, amounts []int64) {
	var room [1024]uint64
	for len(keys) > 0 {
		n := min(len(keys), len(room))
		t.addChunk(room[:n], keys[:n], amounts[:n])
		keys, amounts = keys[n:], amounts[n:]
	}
}

func (t *Table) addChunk(xs, keys []uint64, amounts []int64) {
	shape, all := t.shape, uint64(0)
	for i, key := range keys {
		xs[i], all = shape.scramble(t.salt, key), all|magnitude(amounts[i])
	}
	over, most := bits.Mul64(all, uint64(len(keys)))
	if over != 0 || most > t.room {
		for i, key := range keys {
			t.Add(key, wide.From(amounts[i]))
		}
		return
	}
	t.room -= most
	tree := len(shape.prefixes)
	addByRows(t.low, shape.multipliers[:tree], shape.widthBits, xs, amounts)
	for i, x := range xs {
		xs[i] = mix.Word(x)
	}
	addByRows(t.low[tree<<shape.widthBits:], shape.multipliers[tree:], shape.widthBits, xs, amounts)
}

func addByRows(counters []int64, multipliers []uint64, widthBits uint, xs []uint64, amounts []int64) {
	width, shift := 1<<(widthBits&63), -widthBits&63
	amounts = amounts[:len(xs)]
	for ; len(multipliers) >= 2; multipliers, counters = multipliers[2:], counters[2*width:] {
		upper, lower, m, n := counters[:width], counters[width:][:width], multipliers[0], multipliers[1]
		for i, x := range xs {
			upper[x*m>>shift] += amounts[i]
			lower[x*n>>shift] += amounts[i]
		}
	}
	for _, multiplier := range multipliers {
		for i, x := range xs {
			counters[x*multiplier>>shift] += amounts[i]
		}
	}
}
