package state

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// inflow sums the edges from hubs into one vertex.
type inflow struct {
	weight wide.Int
	// fingerprint is not zero while any sketch names the vertex, even if an insert at one hub and an
	// early delete at another leave no weight. Until then its number must not be reused.
	fingerprint uint64
}

const (
	// fingerprintMask is as much of a fingerprint as follows from 32 bits of it in units, since 2^9 divides Unit.
	fingerprintMask = 1<<(32+9) - 1
	maxUnits        = 1 << 29
)

// inflows holds every vertex's inflow, as the sum of two parts. Most graphs need only the small one.
type inflows struct {
	// whole counts whole weights in units: the fingerprint times 2^32, plus a signed 32-bit weight.
	whole pages[uint64]
	rest  pages[inflow]
}

func (f *inflows) add(src, dst graph.Vertex, weight int64) {
	units := weight / graph.Unit
	if units*graph.Unit != weight || uint64(units+maxUnits) > 2*maxUnits {
		in := f.rest.edit(dst)
		*in = in.plus(inflow{wide.From(weight), uint64(weight) * sourceHash(src)})
		return
	}
	word := f.whole.edit(dst)
	if *word += uint64(units) * (sourceHash(src)<<32 | 1); uint32(*word+maxUnits) > 2*maxUnits {
		*f.rest.edit(dst), *word = f.get(dst), 0
	}
}

func (a inflow) plus(b inflow) inflow {
	return inflow{a.weight.Add(b.weight), (a.fingerprint + b.fingerprint) & fingerprintMask}
}

func (f *inflows) get(v graph.Vertex) inflow {
	word := f.whole.get(v)
	units := int64(int32(word))
	return f.rest.get(v).plus(inflow{wide.From(units * graph.Unit), (word - uint64(units)) >> 32 * graph.Unit})
}

// markPositive adds the vertices below size whose inflow has a weight above zero to set, and counts
// the others that have an inflow.
func (f *inflows) markPositive(set graph.Set, size int) (others int) {
	for first := 0; first < min(size, f.limit()); first += pageSize {
		count := min(pageSize, size-first)
		if f.rest.page(first/pageSize) != nil {
			for v := graph.Vertex(first); int(v) < first+count; v++ {
				if in := f.get(v); in.weight.Sign() > 0 {
					set.Add(v)
				} else if in != (inflow{}) {
					others++
				}
			}
		} else if whole := f.whole.page(first / pageSize); whole != nil {
			for i, word := range whole[:count] {
				positive := uint64(-int64(int32(word))) >> 63
				set[(first+i)/64] |= positive << (i % 64)
				others += int(min(word, 1) - positive)
			}
		}
	}
	return others
}

// limit is above every vertex that has an inflow.
func (f *inflows) limit() int { return pageSize * max(len(f.whole.all), len(f.rest.all)) }

func (f *inflows) freeze() inflows { return inflows{f.whole.freeze(), f.rest.freeze()} }

func (f *inflows) fork() inflows { return inflows{f.whole.fork(), f.rest.fork()} }

func (f *inflows) bytes() int64 { return f.whole.bytes() + f.rest.bytes() }

// dropEmpty also clears the parts that cancel each other.
func (f *inflows) dropEmpty() {
	for v := range graph.Vertex(pageSize * len(f.rest.all)) {
		if f.whole.get(v) != 0 && f.get(v) == (inflow{}) {
			*f.whole.edit(v), *f.rest.edit(v) = 0, inflow{}
		}
	}
	f.whole.dropEmpty()
	f.rest.dropEmpty()
}

// sourceHash is part of the checkpoint's format. It is odd, so that it cancels no weight.
func sourceHash(v graph.Vertex) uint64 {
	h := (uint64(v) + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xd6e8feb86659fd93
	return h ^ h>>32 | 1
}
