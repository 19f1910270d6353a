package walk

import (
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// What a derived seed is for, so that no two uses share random numbers.
const (
	forStarts = iota + 1
	forSteps
	forTurns
	forTrials
	forFreshClocks
	forLayers
	forCenters
	forShortWalks
	forBatches
)

// derive returns the n-th child of a seed.
func derive(seed, n uint64) uint64 { return mix.Keyed(mix.Salt(seed), n) }

// scale maps a random word to a number below n.
func scale(word uint64, n int) int {
	high, _ := bits.Mul64(word, uint64(n))
	return int(high)
}

// fraction maps a random word to [0, 1).
func fraction(word uint64) float64 { return float64(int64(word>>11)) * 0x1p-53 }

// random is a wyrand generator. Each walker has its own, so the order of walkers changes nothing.
type random uint64

func (r *random) next() uint64 {
	*r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xe7037ed1a0b428db)
	return high ^ low
}

func (r *random) below(n int) int { return scale(r.next(), n) }

func (r *random) float() float64 { return fraction(r.next()) }
