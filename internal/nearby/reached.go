package nearby

import (
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const leastSlots = 1 << 12

// reached is the vertices that a search has met, in order. It finds them by open addressing, since
// a map would take a third of a search's time.
type reached struct {
	cells []cell
	// slots holds positions in cells, plus one. Its size is a power of two, and it is at most half full.
	slots []int32
}

func (r *reached) slot(v graph.Vertex) *int32 {
	mask := uint64(len(r.slots) - 1)
	i := uint64(v) * 0x9e3779b97f4a7c15 >> bits.LeadingZeros64(mask)
	for r.slots[i] != 0 && r.cells[r.slots[i]-1].vertex != v {
		i = (i + 1) & mask
	}
	return &r.slots[i]
}

func (r *reached) give(v graph.Vertex, mass float64) {
	if 2*len(r.cells) >= len(r.slots) {
		r.slots = make([]int32, max(leastSlots, 4*len(r.slots)))
		for i := range r.cells {
			*r.slot(r.cells[i].vertex) = int32(i + 1)
		}
	}
	if slot := r.slot(v); *slot != 0 {
		r.cells[*slot-1].mass += mass
	} else {
		r.cells = append(r.cells, cell{vertex: v, degree: unknown, mass: mass})
		*slot = int32(len(r.cells))
	}
}

func (r *reached) reset() {
	clear(r.slots)
	r.cells = r.cells[:0]
}
