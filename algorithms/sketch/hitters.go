package sketch

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/internal/wire"
	"github.com/edgewalk/edgewalk/algorithms/sketch/internal/tally"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// DefaultWidth makes a HeavyHitters of 256 KiB.
const DefaultWidth = 2048

const (
	minWidth = 256
	maxWidth = 1 << 20
)

// HeavyHitters finds the keys of greatest net weight.
//
// It is a count-min sketch (Cormode and Muthukrishnan, 2005) whose rows hash ever longer prefixes of
// the key, so it keeps no list of candidates, and what was deleted leaves no trace in its errors. Its
// counters hold 128 bits. It names a key only if that stands out from all the lighter ones: among
// more than about width/50 keys of much the same weight, none does.
type HeavyHitters struct {
	seed   uint64
	counts tally.Table
}

// Hitter is a key whose net weight is within Error of Weight, at 99% confidence or better. Both are
// in the units of Update.
type Hitter struct {
	Key           uint64
	Weight, Error float64
}

// NewHeavyHitters returns the sketch of a zero vector. Errors fall with the root of width, or faster.
// Width is rounded up to a power of two from 256 to 2^20.
func NewHeavyHitters(seed uint64, width int) *HeavyHitters {
	return &HeavyHitters{seed, tally.New(hittersShape(width), seed)}
}

func hittersShape(width int) *tally.Shape {
	widthBits := uint(bits.Len(uint(min(max(width, minWidth), maxWidth) - 1)))
	return tally.NewShape(64, widthBits, min(6, widthBits-5), 6)
}

// Update adds weight to key.
func (h *HeavyHitters) Update(key uint64, weight int64) { h.counts.Add(key, wide.From(weight)) }

// UpdateAll adds weights[i] to keys[i] for every key, faster than Update would.
func (h *HeavyHitters) UpdateAll(keys []uint64, weights []int64) { h.counts.AddAll(keys, weights) }

// Top returns up to k of the heaviest keys, heaviest first, each with a Weight above its Error. It
// only reads, so goroutines may share the sketch.
func (h *HeavyHitters) Top(k int) []Hitter {
	if k <= 0 {
		return nil
	}
	// Twice as many are sought, since a round may pass over a key and find a lighter one.
	result := h.counts.Search(h.counts.Width()/2, 2*min(k, maxWidth))
	var top []Hitter
	for _, heavy := range result.Found {
		const rounding = 0x1p-40
		if hitter := (Hitter{heavy.Key, heavy.Sum, result.Error + heavy.Sum*rounding}); hitter.Weight > hitter.Error {
			top = append(top, hitter)
		}
	}
	slices.SortFunc(top, func(a, b Hitter) int {
		return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Key, b.Key))
	})
	return top[:min(k, len(top))]
}

// Merge adds the vector of other, which must have the same seed and width.
func (h *HeavyHitters) Merge(other *HeavyHitters) error {
	if h.seed != other.seed || h.counts.Width() != other.counts.Width() {
		return fmt.Errorf("sketch: cannot merge seed %d with width %d into seed %d with width %d",
			other.seed, other.counts.Width(), h.seed, h.counts.Width())
	}
	h.counts.Merge(&other.counts)
	return nil
}

// Clone returns a copy that shares nothing with h.
func (h *HeavyHitters) Clone() *HeavyHitters { return &HeavyHitters{h.seed, h.counts.Clone()} }

// Bytes returns the memory that the sketch holds.
func (h *HeavyHitters) Bytes() int { return h.counts.Bytes() }

// AppendBinary appends the sketch's stored form, which depends only on its seed, width and vector.
func (h *HeavyHitters) AppendBinary(buffer []byte) ([]byte, error) {
	body := binary.LittleEndian.AppendUint64(wire.Begin(buffer, kindHitters), h.seed)
	body = binary.AppendUvarint(body, uint64(h.counts.Width()))
	return wire.Seal(h.counts.Append(body), len(buffer)), nil
}

// MarshalBinary returns the stored form of AppendBinary.
func (h *HeavyHitters) MarshalBinary() ([]byte, error) { return h.AppendBinary(nil) }

// UnmarshalBinary replaces h with a stored sketch. After an error h is unchanged.
func (h *HeavyHitters) UnmarshalBinary(data []byte) error {
	reader := wire.Open(data, kindHitters)
	seed, width := reader.Fixed(8), reader.Count(maxWidth)
	shape := hittersShape(width)
	reader.Require(shape.Width() == width, "the width is not a power of two from 256 up")
	counts := tally.Read(reader, shape, seed)
	if err := reader.Close(); err != nil {
		return fmt.Errorf("sketch: reading a HeavyHitters: %w", err)
	}
	*h = HeavyHitters{seed, counts}
	return nil
}
