package superstep

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// precision is how many bytes a value of mass takes in a message.
type precision int

const (
	// half is the upper half of a single. What that cuts off stays behind, for the next superstep.
	half   precision = 2
	single precision = 4
	double precision = 8
)

// deliver moves the mass in remote slots to its owners, and replaces each of sums by its total. Both
// sides know the slots, so a message is only their values.
func (m *model) deliver(size precision, sums ...*float64) error {
	m.supersteps++
	var head, message []byte
	for _, sum := range sums {
		head, *sum = wire.AppendFloat(head, *sum), 0
	}
	return m.mesh.Exchange(func(to int) []byte {
		if to == m.mesh.Self {
			return head
		}
		mass := m.residual[m.remote[to]:m.remote[to+1]]
		message = size.take(append(message[:0], head...), mass)
		return message
	}, func(from int, r *wire.Reader) {
		for _, sum := range sums {
			*sum += r.Float()
		}
		slots := m.incoming[from]
		if mass := r.Take(len(slots) * int(size)); r.Err() == nil {
			size.give(m.residual, slots, mass)
		}
	})
}

// take moves mass into a message.
func (size precision) take(message []byte, mass []float64) []byte {
	message = slices.Grow(message, len(mass)*int(size))
	for i, amount := range mass {
		switch bits := math.Float32bits(float32(amount)); size {
		case half:
			message, mass[i] = binary.LittleEndian.AppendUint16(message, uint16(bits>>16)), amount-float64(math.Float32frombits(bits>>16<<16))
		case single:
			message, mass[i] = binary.LittleEndian.AppendUint32(message, bits), 0
		case double:
			message, mass[i] = wire.AppendFloat(message, amount), 0
		}
	}
	return message
}

// give adds the values of a message to their slots.
func (size precision) give(to []float64, slots []uint32, mass []byte) {
	for i, slot := range slots {
		switch size {
		case half:
			to[slot] += float64(math.Float32frombits(uint32(binary.LittleEndian.Uint16(mass[2*i:])) << 16))
		case single:
			to[slot] += float64(math.Float32frombits(binary.LittleEndian.Uint32(mass[4*i:])))
		case double:
			to[slot] += math.Float64frombits(binary.LittleEndian.Uint64(mass[8*i:]))
		}
	}
}
