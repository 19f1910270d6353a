package walk

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// row is all the edges of a vertex, ready to draw from.
type row struct {
	graph.Row
	// sums has the running sums of Weights, or is nil. Draws are the same either way.
	sums []float64
}

// newRow makes a hub's row from its live entries, in rising order of key.
func newRow(entries []sketch.Entry, weighted bool) *row {
	r, plain := new(row), 0
	for _, entry := range entries {
		if !weighted || entry.Weight == graph.Unit {
			plain++
		}
	}
	rest := len(entries) - plain
	r.Plain, r.Weighted, r.Weights = make([]graph.Vertex, 0, plain), make([]graph.Vertex, 0, rest), make([]int64, 0, rest)
	for _, entry := range entries {
		if !weighted || entry.Weight == graph.Unit {
			r.Plain = append(r.Plain, entry.Key)
		} else {
			r.Weighted, r.Weights = append(r.Weighted, entry.Key), append(r.Weights, entry.Weight)
		}
	}
	if rest > 0 {
		r.sums = appendSums(make([]float64, 0, rest), r.Weights)
	}
	return r
}

func appendSums(sums []float64, weights []int64) []float64 {
	sum := 0.0
	for _, weight := range weights {
		sum += float64(weight)
		sums = append(sums, sum)
	}
	return sums
}

// loadRow reads the row of v, which is empty for a hub.
func (j *Job) loadRow(v graph.Vertex, r *row) {
	r.Row, r.sums = j.cut.Row(v), nil
	if j.options.Weighted && len(r.Weighted) > 0 {
		r.sums = j.cache.sums(v)
	}
}

// draw picks a neighbour. The row must have one.
func (r *row) draw(random *random, weighted bool) graph.Vertex {
	if !weighted || len(r.Weighted) == 0 {
		i := random.below(len(r.Plain) + len(r.Weighted))
		if i < len(r.Plain) {
			return r.Plain[i]
		}
		return r.Weighted[i-len(r.Plain)]
	}
	sums := r.sums
	if sums == nil {
		var room [64]float64
		sums = appendSums(room[:0], r.Weights)
	}
	total := sums[len(sums)-1]
	point := random.float() * (total + float64(len(r.Plain))*graph.Unit)
	if point >= total && len(r.Plain) > 0 {
		return r.Plain[random.below(len(r.Plain))]
	}
	first := 0
	for size := len(sums); size > 1; {
		half := size / 2
		if sums[first+half-1] <= point {
			first += half
		}
		size -= half
	}
	return r.Weighted[first]
}

func (r *row) bytes() int64 { return int64(96 + 4*len(r.Plain) + 20*len(r.Weighted)) }
