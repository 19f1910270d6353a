package randomorder

import "math"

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
// share x with chance (1−x)^d, so that figure is uniform from 0 to 1. It is lower if a vertex's edges
// come together.
func (s *Sampler) startsComeUnevenly() bool {
	var total, count float64
	for _, v := range s.table.vertices {
		if v.waiting[startsLane].size > 0 {
			later := func(position int64) float64 {
				return math.Pow(max(0, 1-float64(position)/float64(s.edges)), float64(v.seen))
			}
			total, count = total+(later(v.came)+later(v.came+1))/2, count+1
		}
	}
	// Two vertices may share their first edge, which at most doubles the variance of 1/12.
	return count > 0 && math.Abs(total/count-0.5) > 0.005+5*math.Sqrt(2.0/12/count)
}
