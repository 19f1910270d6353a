package state

import (
	"math/bits"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// A pending event is one word: source within the block (10 bits), target (32), and a code (22) that
// is plusOne, minusOne, or firstOther plus the position of its weight.
const (
	codeBits   = 22
	plusOne    = 0
	minusOne   = 1
	firstOther = 2

	// minPending is enough events to pay for a merge's fixed costs.
	minPending = 2048
	maxPending = 1 << 18
)

// pending is the events of one block that are not yet merged into its rows.
type pending struct {
	events []uint64
	others []int64
}

// add returns how many events are now waiting.
func (p *pending) add(local, dst graph.Vertex, weight int64) int {
	code := uint64(weight) >> 63
	if weight != graph.Unit && weight != -graph.Unit {
		code = firstOther + uint64(len(p.others))
		p.others = append(p.others, weight)
	}
	if size := len(p.events); size == cap(p.events) && size < minPending {
		// append would overshoot minPending, at which most blocks stop.
		p.events = append(make([]uint64, 0, min(max(32, 4*size), minPending)), p.events...)
	}
	p.events = append(p.events, graph.EdgeKey(local, dst)<<codeBits|code)
	return len(p.events)
}

func (p *pending) weight(event uint64) int64 {
	code := event & (1<<codeBits - 1)
	if code >= firstOther {
		return p.others[code-firstOther]
	}
	return graph.Unit - 2*graph.Unit*int64(code&minusOne)
}

// sortEvents orders events by edge, with a radix sort, and returns either events or spare.
func sortEvents(events, spare []uint64, vertices int) []uint64 {
	if len(events) < 256 {
		slices.Sort(events)
		return events
	}
	const maxDigit = 11
	targetBits := bits.Len(uint(vertices))
	digits := (targetBits + maxDigit - 1) / maxDigit
	width := (targetBits + digits - 1) / digits
	for low := 0; low < targetBits; low += width {
		scatter(events, spare, codeBits+low, min(width, 32-low))
		events, spare = spare, events
	}
	scatter(events, spare, codeBits+32, 64-codeBits-32)
	return spare
}

// scatter is one stable pass over width bits, at most 11, from the given one up.
func scatter(from, to []uint64, shift, width int) {
	var starts [1 << 11]uint32
	mask := uint64(1)<<width - 1
	for _, event := range from {
		starts[event>>(shift&63)&mask%uint64(len(starts))]++
	}
	var total uint32
	for digit, count := range starts[:mask+1] {
		starts[digit], total = total, total+count
	}
	for _, event := range from {
		start := &starts[event>>(shift&63)&mask%uint64(len(starts))]
		to[*start] = event
		*start++
	}
}
