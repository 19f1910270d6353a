package pagerank

import (
	"math"
	"sync"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// lanes is fixed, not the number of cores, so that every machine rounds alike.
	lanes = 2
	// lanesFrom is the number of vertices from which a second lane pays.
	lanesFrom = 1 << 15
)

// residual tracks Gx + offset − x between measurements. Sweeps wait on the cache, so it is held in
// single precision. Each lane sweeps every other block and adds to its own copy; between sweeps a
// vertex's whole residual is in the copy of the lane that sweeps it.
type residual struct {
	storage []float64
	copies  [lanes][]float32
	inUse   int
	norm    float64
	// peak is the largest norm since the last measurement, to which the rounding is proportional.
	peak float64
	// measured is set while the norm is as a measurement left it.
	measured bool
}

func newResidual(size int) residual {
	r := residual{storage: make([]float64, size), inUse: 1}
	halves := unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(r.storage))), lanes*size)
	r.copies = [lanes][]float32{halves[:size], halves[size:]}
	if size >= lanesFrom {
		r.inUse = lanes
	}
	return r
}

// eachBlock visits every block of vertices, the lanes side by side.
func (r *residual) eachBlock(visit func(lane, first, end int)) {
	run := func(lane int) {
		for first := lane * graph.BlockSize; first < len(r.storage); first += r.inUse * graph.BlockSize {
			visit(lane, first, min(first+graph.BlockSize, len(r.storage)))
		}
	}
	var others sync.WaitGroup
	for lane := 1; lane < r.inUse; lane++ {
		others.Go(func() { run(lane) })
	}
	run(0)
	others.Wait()
}

// sum adds up a figure for each block, in an order that does not depend on timing.
func (r *residual) sum(figure func(lane, first, end int) float64) float64 {
	var sums [lanes]float64
	r.eachBlock(func(lane, first, end int) { sums[lane] += figure(lane, first, end) })
	return sums[0] + sums[1]
}

// borrow lends the memory, zeroed, until set is called.
func (r *residual) borrow() []float64 {
	clear(r.storage)
	return r.storage
}

func (r *residual) set(measured []float64, norm float64) {
	clear(r.storage)
	r.add(measured)
	r.norm, r.peak, r.measured = norm, norm, true
}

func (r *residual) add(change []float64) {
	r.setNorm(r.sum(func(lane, first, end int) (norm float64) {
		own := r.copies[lane][first:end]
		for i, amount := range change[first:end] {
			own[i] += float32(amount)
			norm += math.Abs(float64(own[i]))
		}
		return norm
	}))
}

func (r *residual) setNorm(norm float64) { r.norm, r.peak, r.measured = norm, max(r.peak, norm), false }

// gather ends a sweep, and returns the residual's sum.
func (r *residual) gather() float64 {
	return r.sum(func(lane, first, end int) (total float64) {
		own, other := r.copies[lane][first:end], r.copies[1-lane][first:end]
		for i, amount := range other {
			own[i] += amount
			total += float64(own[i])
		}
		clear(other)
		return total
	})
}
