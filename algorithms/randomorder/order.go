package randomorder

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// Two checks look for a stream that was not shuffled. A shuffled one fails either about once in a
// million times. They prove nothing, but catch sorted files, graphs in order of growth, and
// partitions that are keyed by vertex.

// edgeEnds holds the hashes of an edge's vertices.
type edgeEnds [2]uint64

func (e edgeEnds) touches(other edgeEnds) bool {
	return e[0] == other[0] || e[0] == other[1] || e[1] == other[0] || e[1] == other[1]
}

// orderCheck counts how much more often an edge touches the one before than one of long ago.
type orderCheck struct {
	last, anchor edgeEnds
	excess       int64
}

func (o *orderCheck) see(a, b uint64, position int64) {
	const anchorEvery = 64
	edge := edgeEnds{a, b}
	if edge.touches(o.last) {
		o.excess++
	}
	if position%anchorEvery == 0 {
		// One comparison in 64 stands for all of them.
		if edge.touches(o.anchor) {
			o.excess -= anchorEvery
		}
		o.anchor = edge
	}
	o.last = edge
}

func (o *orderCheck) grouped(edges int64) bool {
	// The first edge has no anchor, and the standard deviation is at most 4√edges.
	return float64(o.excess) > 64+0.05*float64(edges)+20*math.Sqrt(float64(edges))
}

// startsComeUnevenly tests when the starts first came. In a shuffled stream, d edges all miss its first
// share x with chance (1−x)^d, so that figure is uniform from 0 to 1. The test is Kolmogorov's.
func (s *Sampler) startsComeUnevenly() bool {
	var bins [16]float64
	count := 0.0
	for _, v := range s.table.vertices {
		if v.waiting[startsLane].size > 0 {
			later := max(0, 1-(float64(v.came)+mix.Uniform(mix.Word(v.hash)))/float64(s.edges))
			bins[min(int(math.Pow(later, float64(v.seen))*float64(len(bins))), len(bins)-1)]++
			count++
		}
	}
	// Two vertices may share their first edge, so they count as half as many.
	allowed, below := 0.005*count+math.Sqrt(count*math.Log(2e6)), 0.0
	for i, inBin := range bins {
		if below += inBin; math.Abs(below-count*float64(i+1)/float64(len(bins))) > allowed {
			return true
		}
	}
	return false
}
