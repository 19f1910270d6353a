package sketch

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// Entry is a key and its net weight.
type Entry struct {
	Key    uint32
	Weight int64
}

// Sample is the low end of a vector in the order of first ticks. From an L0 a key's first tick is
// FirstTick, and from an L1 it is FirstTick divided by the key's weight.
type Sample struct {
	// Entries has, in no promised order, all non-zero keys whose first tick is below Horizon. A
	// weight is negative if more was deleted than inserted.
	Entries []Entry
	// Horizon is +Inf if Entries is the whole vector, and 0 if recovery failed.
	Horizon float64
}

// FirstTick returns the hashed exponential, of mean 1, that orders the recovery of keys.
func FirstTick(seed uint64, key uint32) float64 {
	return exponential(mix.Keyed(mix.Salt(seed), uint64(key)))
}

// exponential rises with the hash, so that the order of hashes is the order of first ticks.
func exponential(hash uint64) float64 { return -math.Log1p(-mix.Uniform(hash)) }
