package tally

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// falseBits sets the chance, 2^-falseBits, that a search finds a key that is not there.
const falseBits = 26

// Shape is the layout of a table. It never changes, and tables share it.
type Shape struct {
	keyBits, widthBits uint
	// prefixes has, for each row of the tree, how many low bits of the scrambled key choose its counter.
	prefixes []uint
	// multipliers has one for each row: those of the tree, then those that check the whole key.
	multipliers []uint64
}

// NewShape lays out rows of 2^widthBits counters for keys of 32 or 64 bits. Each row of the tree
// reveals step more bits of a key, and checks further rows hash all of it.
func NewShape(keyBits, widthBits, step uint, checks int) *Shape {
	s := &Shape{keyBits: keyBits, widthBits: widthBits}
	for prefix := widthBits; prefix < keyBits; prefix += step {
		s.prefixes = append(s.prefixes, prefix)
	}
	s.prefixes = append(s.prefixes, keyBits)
	for row := range len(s.prefixes) + checks {
		multiplier := mix.Salt(uint64(row)) | 1
		if row < len(s.prefixes) {
			// Shifted so, a multiplier drops the bits of the key beyond the prefix.
			multiplier <<= 64 - s.prefixes[row]
		}
		s.multipliers = append(s.multipliers, multiplier)
	}
	return s
}

// Width returns the number of counters in a row.
func (s *Shape) Width() int { return 1 << s.widthBits }

// Size returns the number of counters.
func (s *Shape) Size() int { return len(s.multipliers) << s.widthBits }

// The odd multipliers of scramble, and their inverses modulo 2^64.
const (
	first, firstInverse   = 0xff51afd7ed558ccd, 0x4f74430c22a54005
	second, secondInverse = 0xc4ceb9fe1a85ec53, 0x9cb4b2f8129337db
)

// scramble is a salted bijection of the keys, which makes their prefixes random.
func (s *Shape) scramble(salt, key uint64) uint64 {
	mask, half := uint64(math.MaxUint64)>>((64-s.keyBits)&63), s.keyBits/2&63
	x := (key ^ salt) & mask
	x = (x ^ x>>half) * first & mask
	x = (x ^ x>>half + salt>>32) * second & mask
	return x ^ x>>half
}

func (s *Shape) unscramble(salt, x uint64) uint64 {
	mask, half := uint64(math.MaxUint64)>>(64-s.keyBits), s.keyBits/2
	x = ((x^x>>half)*secondInverse - salt>>32) & mask
	x = (x ^ x>>half) * firstInverse & mask
	return (x ^ x>>half ^ salt) & mask
}

// place returns the index of a scrambled key's counter in a row.
func (s *Shape) place(row int, x uint64) int {
	if row >= len(s.prefixes) {
		x = mix.Word(x)
	}
	return row<<s.widthBits | int(x*s.multipliers[row]>>(64-s.widthBits))
}

// passMark returns the sum of ranks, over all rows, that a key must stay under. An absent key has
// uniform ranks, so by Chernoff's bound their mean is below m+½ with chance at most (e·m/width)^rows,
// and there are 2^keyBits such keys.
func (s *Shape) passMark() int32 {
	rows := float64(len(s.multipliers))
	return int32(rows * (float64(s.Width())*math.Exp2(-float64(s.keyBits+falseBits)/rows)/math.E + 0.5))
}
