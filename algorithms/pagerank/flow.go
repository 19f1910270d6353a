package pagerank

import (
	"runtime"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

const (
	// rateScale is the fixed-point 1 of a rate times a weight, and flowScale that of its upper word.
	rateScale = 0x1p126
	flowScale = 0x1p62
)

// flow is the rank that the hubs send to each vertex. It is in fixed point and wraps, because in floats
// a large insert and its delete would erase small terms.
type flow struct {
	sums []uint64
	// terms counts the additions. Each was rounded down, by less than the last place.
	terms int
}

// add leaves the counting to its caller.
func (f *flow) add(v graph.Vertex, rate wide.Int, weight int64) { f.sums[v] += rate.Mul(weight).Hi }

func (f *flow) at(v int) float64 { return float64(int64(f.sums[v])) / flowScale }

// rounding bounds the L1 distance from the exact sums.
func (f *flow) rounding() float64 { return float64(f.terms) / flowScale }

// prefetch loads the sums of the edges' targets in a loop so short that the cache misses overlap.
func (f *flow) prefetch(keys []uint64) {
	var sum uint64
	for _, key := range keys {
		sum += f.sums[graph.Vertex(key)]
	}
	runtime.KeepAlive(sum)
}
