// Package mix turns seeds and keys into numbers that look random. Stored sketches depend on these
// functions, so they never change.
package mix

// Golden is 2^64 over the golden ratio: an odd multiplier that spreads consecutive numbers.
const Golden = 0x9e3779b97f4a7c15

// Word is the finaliser of SplitMix64, a bijection in which each input bit flips every output bit
// half of the time.
func Word(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Salt prepares a seed for Keyed, so that neighbouring seeds give unrelated hashes.
func Salt(seed uint64) uint64 { return Word(seed + Golden) }

// Keyed hashes a key under a salt. For one salt it is a bijection.
func Keyed(salt, key uint64) uint64 { return Word(salt ^ key*Golden) }

// Uniform maps a hash into the open interval (0, 1), keeping the order.
func Uniform(hash uint64) float64 { return (float64(int64(hash>>12)) + 0.5) * 0x1p-52 }
