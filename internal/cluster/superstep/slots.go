package superstep

import (
	"math/bits"
	"math/rand/v2"
)

// slotTable is an open-addressing table from keys to slots. A cell is key<<32 | slot+1. Its hash is
// keyed afresh, so that no feed can be made to collide.
type slotTable struct {
	cells []uint64
	salt  uint64
	count int
}

func newSlotTable(count int) slotTable {
	return slotTable{cells: make([]uint64, max(64, 2*count)), salt: rand.Uint64() | 1}
}

func (t *slotTable) cell(key uint32) *uint64 {
	hi, lo := bits.Mul64(uint64(key)^t.salt, 0x9e3779b97f4a7c15)
	position, _ := bits.Mul64((hi^lo)*t.salt, uint64(len(t.cells)))
	for t.cells[position] != 0 && uint32(t.cells[position]>>32) != key {
		if position++; position == uint64(len(t.cells)) {
			position = 0
		}
	}
	return &t.cells[position]
}

func (t *slotTable) find(key uint32) (slot uint32, ok bool) {
	cell := *t.cell(key)
	return uint32(cell) - 1, cell != 0
}

// add returns the key's slot, after giving it fresh if it had none.
func (t *slotTable) add(key, fresh uint32) uint32 {
	cell := t.cell(key)
	if *cell != 0 {
		return uint32(*cell) - 1
	}
	*cell = uint64(key)<<32 | uint64(fresh+1)
	if t.count++; 5*t.count > 3*len(t.cells) {
		old := t.cells
		t.cells = make([]uint64, 3*t.count)
		for _, cell := range old {
			if cell != 0 {
				*t.cell(uint32(cell >> 32)) = cell
			}
		}
	}
	return fresh
}

func (t *slotTable) renumber(to []uint32) {
	for i, cell := range t.cells {
		if cell != 0 {
			t.cells[i] = cell>>32<<32 | uint64(to[uint32(cell)-1]+1)
		}
	}
}
