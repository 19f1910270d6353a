package sketch

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// maxSamples bounds what stored bytes can make a sketch allocate.
const maxSamples = 1 << 24

// L0 samples the non-zero keys of a vector uniformly, whatever their weights.
//
// It is the level-sampling sketch of Jowhari, Sağlam and Tardos (2011), with a peeling table on each
// level. Recovery goes from the sparsest level to the first that does not peel, and so gives the whole
// low end of the hash order with exact weights. It takes O(samples·log(keys/samples)) memory and O(1)
// time an update. How much comes back is a matter of chance that treats all keys alike, except that a
// weight which is a multiple of 2^47-115 stops recovery at its level.
type L0 struct {
	seed, salt     uint64
	samples, width uint32
	// cells has the tables of the dense levels. A cell is a signed 16-bit count of units above a
	// 48-bit sum.
	cells []uint64
	// plain lists, in rising order, the keys of weight unit on all other levels. Most levels hold so
	// few keys that this is far smaller than their tables, which are made when they are read.
	plain    []uint32
	weighted *weightedPart
}

// weightedPart is what a vector of plain edges does not need.
type weightedPart struct {
	// rest is nil, or has for each cell the weight that its count of units does not hold.
	rest []int64
	// listed is to other weights what plain is to unit.
	listed []Entry
}

const (
	sumBits = 48
	sumMask = 1<<sumBits - 1
)

// NewL0 returns the sketch of a zero vector. It gives back about samples keys, and nearly always
// the whole of a vector with no more than that. Samples is held to the range from 1 to 2^24.
func NewL0(seed uint64, samples int) *L0 {
	samples = clampSamples(samples)
	return &L0{seed: seed, salt: mix.Salt(seed), samples: uint32(samples), width: uint32(tableWidth(samples))}
}

func clampSamples(samples int) int { return min(max(samples, 1), maxSamples) }

// Seed returns the seed that the sketch was made with.
func (s *L0) Seed() uint64 { return s.seed }

// Samples returns the size that the sketch was made with.
func (s *L0) Samples() int { return int(s.samples) }

func (s *L0) hash(key uint32) uint64 { return mix.Keyed(s.salt, uint64(key)) }

// Update adds weight to key. It allocates only when the sketch grows.
func (s *L0) Update(key uint32, weight int64) {
	hash, width := s.hash(key), uint64(s.width)
	base := uint64(levelOf(hash)) * width
	if base >= uint64(len(s.cells)) {
		s.updateList(key, weight)
		return
	}
	a, b, c, d := places(hash, width)
	var change uint64
	switch sum := tag(key, hash); weight {
	case unit:
		change = 1<<sumBits | sum
	case -unit:
		change = math.MaxUint16<<sumBits | (prime - sum)
	default:
		var rest int64
		if change, rest = packCell(weight, mulMod(inUnits(weight), sum)); rest != 0 {
			rests := s.rests()[base:]
			rests[a] += rest
			rests[b] += rest
			rests[c] += rest
			rests[d] += rest
		}
	}
	cells := s.cells[base:]
	if addPacked(&cells[a], change) {
		s.carry(base+a, change)
	}
	if addPacked(&cells[b], change) {
		s.carry(base+b, change)
	}
	if addPacked(&cells[c], change) {
		s.carry(base+c, change)
	}
	if addPacked(&cells[d], change) {
		s.carry(base+d, change)
	}
}

// packCell splits a cell into its packed word and the weight that the word cannot hold.
func packCell(weight int64, sum uint64) (packed uint64, rest int64) {
	if units := int16(weight / unit); int64(units)*unit == weight {
		return uint64(units)<<sumBits | sum, 0
	}
	return sum, weight
}

// addPacked adds one packed cell to another, and reports whether the count wrapped.
func addPacked(packed *uint64, change uint64) bool {
	before := *packed
	after := before + change
	*packed = after - prime&uint64(int64(prime-1-after&sumMask)>>63)
	return int64((before^after)&(change^after)) < 0
}

// carry moves what a wrapped count lost into the cell's rest.
func (s *L0) carry(i, change uint64) { s.rests()[i] += (int64(change)>>63 | 1) * (1 << 16 * unit) }

func (s *L0) rests() []int64 {
	part := s.weightedPart()
	if part.rest == nil {
		part.rest = make([]int64, len(s.cells))
	}
	return part.rest
}

func (s *L0) weightedPart() *weightedPart {
	if s.weighted == nil {
		s.weighted = new(weightedPart)
	}
	return s.weighted
}

func (s *L0) cell(i int) cell {
	unpacked := cell{weight: int64(s.cells[i]) >> sumBits * unit, sum: s.cells[i] & sumMask}
	if s.weighted != nil && s.weighted.rest != nil {
		unpacked.weight += s.weighted.rest[i]
	}
	return unpacked
}

func (s *L0) addCell(i int, c cell) {
	change, rest := packCell(c.weight, c.sum)
	if rest != 0 {
		s.rests()[i] += rest
	}
	if addPacked(&s.cells[i], change) {
		s.carry(uint64(i), change)
	}
}

// Merge adds the vector of other, which must have the same seed and samples.
func (s *L0) Merge(other *L0) error {
	if s.seed != other.seed || s.samples != other.samples {
		return fmt.Errorf("sketch: cannot merge seed %d with %d samples into seed %d with %d samples",
			other.seed, other.samples, s.seed, s.samples)
	}
	listed := other.appendListed(nil)
	for len(s.cells) < len(other.cells) {
		s.addTable()
	}
	for i := range other.cells {
		s.addCell(i, other.cell(i))
	}
	for _, entry := range listed {
		s.Update(entry.Key, entry.Weight)
	}
	return nil
}

// Clone returns a copy that shares nothing with s.
func (s *L0) Clone() *L0 {
	clone := *s
	clone.cells, clone.plain = slices.Clone(s.cells), slices.Clone(s.plain)
	if part := s.weighted; part != nil {
		clone.weighted = &weightedPart{slices.Clone(part.rest), slices.Clone(part.listed)}
	}
	return &clone
}

// IsZero reports whether every key's net weight is zero.
func (s *L0) IsZero() bool {
	if len(s.plain)+len(s.listedWeighted()) > 0 {
		return false
	}
	for i := range s.cells {
		if s.cell(i) != (cell{}) {
			return false
		}
	}
	return true
}

// Bytes returns the memory that the sketch holds.
func (s *L0) Bytes() int {
	size := int(unsafe.Sizeof(*s)) + 8*cap(s.cells) + 4*cap(s.plain)
	if part := s.weighted; part != nil {
		size += int(unsafe.Sizeof(*part)) + 8*cap(part.rest) + int(unsafe.Sizeof(Entry{}))*cap(part.listed)
	}
	return size
}

// L0Bytes predicts Bytes for a vector that has held up to degree keys of weight 1e9. Fractional
// weights take a little over twice as much.
func L0Bytes(samples, degree int) int {
	width := tableWidth(clampSamples(samples))
	size := int(unsafe.Sizeof(L0{}))
	for ; degree > listLimit(width); degree /= 2 {
		size += 8 * width
	}
	return size + 4*(degree+listSlack(degree)/2)
}
