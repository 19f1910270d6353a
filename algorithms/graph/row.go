package graph

import "slices"

// Vertex is the dense number of a vertex.
type Vertex = uint32

// Unit is the fixed-point weight of a plain edge: weights are held to 1e-9.
const Unit = 1_000_000_000

// Row is the live out-edges of a vertex, as two sorted lists with no target in both. Plain edges,
// of weight Unit, are kept apart because they need no weight stored.
type Row struct {
	Plain    []Vertex
	Weighted []Vertex
	// Weights has the weight, above zero, of each edge in Weighted.
	Weights []int64
}

// Degree returns the number of out-neighbours.
func (r Row) Degree() int { return len(r.Plain) + len(r.Weighted) }

// Edge returns the target and weight of the i-th edge, plain ones first.
func (r Row) Edge(i int) (Vertex, int64) {
	if i < len(r.Plain) {
		return r.Plain[i], Unit
	}
	return r.Weighted[i-len(r.Plain)], r.Weights[i-len(r.Plain)]
}

// Has reports whether target is an out-neighbour.
func (r Row) Has(target Vertex) bool {
	if _, found := slices.BinarySearch(r.Plain, target); found {
		return true
	}
	_, found := slices.BinarySearch(r.Weighted, target)
	return found
}

// Total returns the sum of the weights, in multiples of 1e-9.
func (r Row) Total() float64 {
	total := float64(len(r.Plain)) * Unit
	for _, weight := range r.Weights {
		total += float64(weight)
	}
	return total
}

// BlockSize is the number of consecutive vertices whose rows are stored together.
const BlockSize = 1024

// Block is the rows of BlockSize vertices in compressed sparse row form. Vertex i of the block has
// Plain[PlainStart[i]:PlainStart[i+1]], and likewise for Weighted. A start list is nil when no
// vertex has an edge of its sort. A hub's row is empty.
type Block struct {
	PlainStart    []uint32
	Plain         []Vertex
	WeightedStart []uint32
	Weighted      []Vertex
	Weights       []int64
}

// Row returns the row of the block's i-th vertex.
func (b *Block) Row(i uint32) (row Row) {
	if b.PlainStart != nil {
		row.Plain = b.Plain[b.PlainStart[i]:b.PlainStart[i+1]]
	}
	if b.WeightedStart != nil {
		from, to := b.WeightedStart[i], b.WeightedStart[i+1]
		row.Weighted, row.Weights = b.Weighted[from:to], b.Weights[from:to]
	}
	return row
}
