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

// knownRow returns the row of v, in own if it is no hub, or nil if its edges are not all known.
func (j *Job) knownRow(v graph.Vertex, own *row) *row {
	if hub := j.cut.HubIndex(v); hub >= 0 {
		return j.supply(hub).whole
	}
	own.Row = j.cut.Row(v)
	return own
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
	total := 0.0
	if r.sums != nil {
		total = r.sums[len(r.sums)-1]
	} else {
		for _, weight := range r.Weights {
			total += float64(weight)
		}
	}
	point := random.float() * (total + float64(len(r.Plain))*graph.Unit)
	if point >= total && len(r.Plain) > 0 {
		return r.Plain[random.below(len(r.Plain))]
	}
	if r.sums != nil {
		return r.Weighted[firstAbove(r.sums, point)]
	}
	i := 0
	for sum := float64(r.Weights[0]); sum <= point && i+1 < len(r.Weights); sum += float64(r.Weights[i]) {
		i++
	}
	return r.Weighted[i]
}

// firstAbove returns the place of the first value above limit, or else of the last. It is a binary
// search without branches, which random limits would mispredict half of the time.
func firstAbove[T float64 | graph.Vertex](sorted []T, limit T) int {
	first := 0
	for size := len(sorted); size > 1; size -= size / 2 {
		first += size / 2 & -bit(sorted[first+size/2-1] <= limit)
	}
	return first
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}

func contains(sorted []graph.Vertex, v graph.Vertex) bool {
	return len(sorted) > 0 && (sorted[0] == v || sorted[firstAbove(sorted, v-1)] == v)
}

// rowBytes is the size of a row beside its edges, and weightedEdgeBytes that of an edge with its sum.
const rowBytes, weightedEdgeBytes = 96, 20

func (r *row) bytes() int64 {
	return int64(rowBytes + 4*len(r.Plain) + weightedEdgeBytes*len(r.Weighted))
}
