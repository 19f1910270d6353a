package sketch

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/internal/wire"
	"github.com/edgewalk/edgewalk/algorithms/sketch/internal/tally"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// L1 samples the keys of a vector in proportion to their weights.
//
// It is precision sampling (Andoni, Krauthgamer and Onak, 2011): the keys with the earliest ticks are
// the heaviest of weight/FirstTick. Those with a small FirstTick come exactly from an L0. Those that
// are early because of their weight come from a count-min sketch of the scaled weights, and here the
// sampler is approximate: their weights are estimates, good to about a tenth near the horizon and
// better before it, and the horizon itself is inferred from the counters that are left. Of the keys
// with negative weight it gives only those that the L0 gives.
type L1 struct {
	l0     *L0
	scaled tally.Table
}

// tickScale is the fixed point of 1/FirstTick.
const tickScale = 1 << 10

// l1Shapes has a shape for each power of two that a row's width can be.
var l1Shapes = func() (shapes [27]*tally.Shape) {
	for widthBits := uint(5); widthBits < uint(len(shapes)); widthBits++ {
		shapes[widthBits] = tally.NewShape(32, widthBits, 2, 9)
	}
	return shapes
}()

func l1Shape(samples int) *tally.Shape {
	return l1Shapes[max(5, bits.Len(uint(3*clampSamples(samples)-1)))]
}

// NewL1 returns the sketch of a zero vector. It gives about samples draws, or half as many if a few
// hundred keys among far more hold most of the weight.
func NewL1(seed uint64, samples int) *L1 {
	return &L1{NewL0(seed, samples), tally.New(l1Shape(samples), seed)}
}

// L0 returns the uniform sampler inside s, which has the same seed. It must not be changed.
func (s *L1) L0() *L0 { return s.l0 }

// Seed returns the seed that the sketch was made with.
func (s *L1) Seed() uint64 { return s.l0.seed }

// Samples returns the size that the sketch was made with.
func (s *L1) Samples() int { return s.l0.Samples() }

func (s *L1) firstTick(key uint32) float64 { return exponential(s.l0.hash(key)) }

// scale is a whole number, so that updates cancel exactly.
func (s *L1) scale(key uint32) int64 { return int64(min(tickScale/s.firstTick(key), 1<<50) + 0.5) }

// Update adds weight to key. It allocates only when the sketch grows.
func (s *L1) Update(key uint32, weight int64) {
	s.l0.Update(key, weight)
	s.scaled.Add(uint64(key), wide.From(weight).Mul(s.scale(key)))
}

// Recover returns the keys whose FirstTick/weight is earliest. It only reads, so goroutines may share
// the sketch.
func (s *L1) Recover() Sample {
	exact := s.l0.Recover()
	if math.IsInf(exact.Horizon, 1) {
		return exact
	}
	hidden := s.scaled.Clone()
	for _, entry := range exact.Entries {
		hidden.Add(uint64(entry.Key), wide.From(entry.Weight).Mul(-s.scale(entry.Key)))
	}
	result := hidden.Search(hidden.Width()/2, int(s.l0.samples))
	entries, ceiling := exact.Entries, max(result.Ceiling, 1)
	for _, heavy := range result.Found {
		key := uint32(heavy.Key)
		if weight := heavy.Sum/float64(s.scale(key)) + 0.5; weight >= 1 && s.firstTick(key) >= exact.Horizon {
			entries = append(entries, Entry{key, int64(min(weight, 0x1p63-1024))})
		}
		// Lighter keys may have been rounded away beside this one.
		ceiling = max(ceiling, heavy.Sum*0x1p-50)
	}
	horizon := tickScale / ceiling
	entries = slices.DeleteFunc(entries, func(entry Entry) bool {
		return s.firstTick(entry.Key)/float64(entry.Weight) >= horizon
	})
	if len(entries) == 0 {
		return Sample{}
	}
	return Sample{entries, horizon}
}

// Merge adds the vector of other, which must have the same seed and samples.
func (s *L1) Merge(other *L1) error {
	if err := s.l0.Merge(other.l0); err != nil {
		return err
	}
	s.scaled.Merge(&other.scaled)
	return nil
}

// Clone returns a copy that shares nothing with s.
func (s *L1) Clone() *L1 { return &L1{s.l0.Clone(), s.scaled.Clone()} }

// IsZero reports whether every key's net weight is zero.
func (s *L1) IsZero() bool { return s.l0.IsZero() }

// Bytes returns the memory that the sketch holds, its L0 included.
func (s *L1) Bytes() int { return s.l0.Bytes() + s.scaled.Bytes() }

// L1Bytes predicts Bytes for a vector that has held up to degree keys of fractional weight.
func L1Bytes(samples, degree int) int {
	return 2*L0Bytes(samples, 2*degree) + 8*l1Shape(samples).Size()
}

// AppendBinary appends the sketch's stored form, which depends only on its seed, samples and vector.
func (s *L1) AppendBinary(buffer []byte) ([]byte, error) {
	return wire.Seal(s.scaled.Append(s.l0.appendBody(wire.Begin(buffer, kindL1))), len(buffer)), nil
}

// MarshalBinary returns the stored form of AppendBinary.
func (s *L1) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// UnmarshalBinary replaces s with a stored sketch. After an error s is unchanged.
func (s *L1) UnmarshalBinary(data []byte) error {
	reader := wire.Open(data, kindL1)
	l0 := readL0(reader)
	scaled := tally.Read(reader, l1Shape(int(l0.samples)), l0.seed)
	if err := reader.Close(); err != nil {
		return fmt.Errorf("sketch: reading an L1: %w", err)
	}
	*s = L1{l0, scaled}
	return nil
}
