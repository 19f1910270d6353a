package state

import (
	"slices"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// block is everything about the out-edges of graph.BlockSize consecutive vertices.
type block struct {
	pending      pending
	pendingLimit int

	// rows and carried are replaced by a merge, never changed.
	rows graph.Block
	// carried is what rows cannot hold, in order of key: negative net weights, which wait for their
	// inserts, and the part of a weight beyond int64, which waits for a delete.
	carried graph.Changes
	// hubs are in order of vertex.
	hubs []hub
}

func (b *block) bytes() int64 {
	rows := &b.rows
	total := int(unsafe.Sizeof(*b)) + 8*(cap(b.pending.events)+cap(b.pending.others)) + 16*len(b.carried.Keys) +
		4*(len(rows.PlainStart)+len(rows.Plain)+len(rows.WeightedStart)+len(rows.Weighted)) + 8*len(rows.Weights)
	for i := range b.hubs {
		total += b.hubs[i].bytes()
	}
	return int64(total)
}

// setLimit lets events wait until they are a fixed share of what a merge copies or visits, which
// makes the cost of an event constant.
func (b *block) setLimit() {
	work := len(b.rows.Plain) + len(b.rows.Weighted) + len(b.carried.Keys)
	b.pendingLimit = min(maxPending, work/8+16*len(b.hubs))
}

// rowBuilder makes a block's rows, vertex by vertex, in memory that is reused.
type rowBuilder struct {
	plainStart, weightedStart [graph.BlockSize + 1]uint32
	plain, weighted           []graph.Vertex
	weights                   []int64
	carried                   graph.Changes
	// next is the first vertex of the block whose row is not yet ended.
	next uint32
}

func (r *rowBuilder) reset() {
	r.plain, r.weighted, r.weights, r.next = r.plain[:0], r.weighted[:0], r.weights[:0], 0
	r.carried.Reset()
}

// copyUpTo takes over the unchanged rows before end.
func (r *rowBuilder) copyUpTo(old *graph.Block, end uint32) {
	if r.next == end {
		return
	}
	from, to := shiftStarts(&r.plainStart, old.PlainStart, r.next, end)
	r.plain = append(r.plain, old.Plain[from:to]...)
	if from, to = shiftStarts(&r.weightedStart, old.WeightedStart, r.next, end); from < to {
		r.weighted = append(r.weighted, old.Weighted[from:to]...)
		r.weights = append(r.weights, old.Weights[from:to]...)
	}
	r.next = end
}

// shiftStarts continues starts with the lengths of old's rows first to end, and returns their range in old.
func shiftStarts(starts *[graph.BlockSize + 1]uint32, old []uint32, first, end uint32) (from, to uint32) {
	if old == nil {
		for i := first; i < end; i++ {
			starts[i+1] = starts[first]
		}
		return 0, 0
	}
	shift := starts[first] - old[first]
	for i := first; i < end; i++ {
		starts[i+1] = old[i+1] + shift
	}
	return old[first], old[end]
}

// open returns the row that is being built.
func (r *rowBuilder) open() graph.Row {
	weighted := r.weightedStart[r.next]
	return graph.Row{Plain: r.plain[r.plainStart[r.next]:], Weighted: r.weighted[weighted:], Weights: r.weights[weighted:]}
}

func (r *rowBuilder) discardOpen() {
	weighted := r.weightedStart[r.next]
	r.plain, r.weighted, r.weights = r.plain[:r.plainStart[r.next]], r.weighted[:weighted], r.weights[:weighted]
}

func (r *rowBuilder) endRow() {
	r.next++
	r.plainStart[r.next], r.weightedStart[r.next] = uint32(len(r.plain)), uint32(len(r.weighted))
}

// finish returns copies of exactly the size needed.
func (r *rowBuilder) finish() (rows graph.Block, carried graph.Changes) {
	if len(r.plain) > 0 {
		rows.PlainStart, rows.Plain = slices.Clone(r.plainStart[:]), slices.Clone(r.plain)
	}
	if len(r.weighted) > 0 {
		rows.WeightedStart, rows.Weighted = slices.Clone(r.weightedStart[:]), slices.Clone(r.weighted)
		rows.Weights = slices.Clone(r.weights)
	}
	if len(r.carried.Keys) > 0 {
		carried = graph.Changes{Keys: slices.Clone(r.carried.Keys), Weights: slices.Clone(r.carried.Weights)}
	}
	return rows, carried
}
