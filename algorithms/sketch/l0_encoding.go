package sketch

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/internal/wire"
)

// The second byte of each stored form. docs/sketches.md draws them.
const (
	kindL0      = '0'
	kindL1      = '1'
	kindHitters = 'H'
)

// AppendBinary appends the sketch's stored form, which depends only on its seed, samples and vector.
func (s *L0) AppendBinary(buffer []byte) ([]byte, error) {
	return wire.Seal(s.appendBody(wire.Begin(buffer, kindL0)), len(buffer)), nil
}

// MarshalBinary returns the stored form of AppendBinary.
func (s *L0) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// UnmarshalBinary replaces s with a stored sketch. After an error s is unchanged.
func (s *L0) UnmarshalBinary(data []byte) error {
	reader := wire.Open(data, kindL0)
	read := readL0(reader)
	if err := reader.Close(); err != nil {
		return fmt.Errorf("sketch: reading an L0: %w", err)
	}
	*s = *read
	return nil
}

// appendBody writes the levels that peel as entries, and the others as tables.
func (s *L0) appendBody(buffer []byte) []byte {
	entries, stuck := s.peel()
	buffer = binary.LittleEndian.AppendUint64(buffer, s.seed)
	buffer = binary.AppendUvarint(buffer, uint64(s.samples))
	buffer = binary.AppendUvarint(buffer, uint64(stuck))
	if stuck > 0 {
		scratch, listed := make(table, s.width), s.appendListed(nil)
		levels, _ := s.levels(listed, make([]uint8, 0, len(listed)))
		for level := range stuck {
			s.load(scratch, level, listed, levels)
			for _, c := range scratch {
				buffer = binary.LittleEndian.AppendUint64(buffer, c.sum)[:len(buffer)+sumBits/8]
				buffer = appendWeight(buffer, c.weight)
			}
		}
	}
	slices.SortFunc(entries, func(a, b Entry) int { return compareKey(a, b.Key) })
	buffer = binary.AppendUvarint(buffer, uint64(len(entries)))
	var previous uint32
	for _, entry := range entries {
		buffer = appendWeight(binary.AppendUvarint(buffer, uint64(entry.Key-previous)), entry.Weight)
		previous = entry.Key
	}
	return buffer
}

func readL0(reader *wire.Reader) *L0 {
	seed, samples, tables := reader.Fixed(8), reader.Count(maxSamples), reader.Count(64)
	s := NewL0(seed, samples)
	size := tables * int(s.width)
	if !reader.Require(samples > 0, "samples is zero") || !reader.Holds(size*(sumBits/8+1)) {
		return s
	}
	s.cells = resized(s.cells, size)
	for i := range s.cells {
		sum := reader.Fixed(sumBits / 8)
		reader.Require(sum < prime, "a cell's sum is out of range")
		s.addCell(i, cell{weight: readWeight(reader), sum: sum})
	}
	var key uint64
	for i := range reader.Count(math.MaxInt32) {
		gap, weight := reader.Uvarint(), readWeight(reader)
		key += gap
		if !reader.Require(gap|key <= math.MaxUint32 && (gap > 0 || i == 0), "keys are out of order or range") {
			break
		}
		s.Update(uint32(key), weight)
	}
	return s
}

// appendWeight writes a whole number of units as twice that number, and any other weight after a 1.
func appendWeight(buffer []byte, weight int64) []byte {
	if weight%unit == 0 {
		return binary.AppendVarint(buffer, weight/unit*2)
	}
	return binary.AppendVarint(binary.AppendVarint(buffer, 1), weight)
}

func readWeight(reader *wire.Reader) int64 {
	doubled := reader.Varint()
	if doubled == 1 {
		return reader.Varint()
	}
	weight := doubled / 2 * unit
	reader.Require(weight/unit*2 == doubled, "a weight is out of range")
	return weight
}
