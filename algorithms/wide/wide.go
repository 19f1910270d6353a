// Package wide has the 128-bit integer in which sums of weights are held, so that a large insert
// and its delete cancel exactly and erase nothing small.
package wide

import "math/bits"

// Int is a signed 128-bit integer in two's complement. Arithmetic is modulo 2^128, so a sum is right
// whenever its final value fits, whatever happened on the way.
type Int struct {
	Lo, Hi uint64
}

// From widens n.
func From(n int64) Int { return Int{uint64(n), uint64(n >> 63)} }

// FromFloat truncates f, which must be from 0 to below 2^127.
func FromFloat(f float64) Int {
	hi := uint64(f / 0x1p64)
	return Int{uint64(f - float64(hi)*0x1p64), hi}
}

// Add returns a+b.
func (a Int) Add(b Int) Int {
	lo, carry := bits.Add64(a.Lo, b.Lo, 0)
	return Int{lo, a.Hi + b.Hi + carry}
}

// Sub returns a-b.
func (a Int) Sub(b Int) Int {
	lo, borrow := bits.Sub64(a.Lo, b.Lo, 0)
	return Int{lo, a.Hi - b.Hi - borrow}
}

// Mul returns a·n.
func (a Int) Mul(n int64) Int {
	hi, lo := bits.Mul64(a.Lo, uint64(n))
	return Int{lo, hi + a.Hi*uint64(n) + a.Lo*uint64(n>>63)}
}

// Sign returns -1, 0 or 1.
func (a Int) Sign() int {
	switch {
	case int64(a.Hi) < 0:
		return -1
	case a == Int{}:
		return 0
	}
	return 1
}

// Float returns a to within two roundings.
func (a Int) Float() float64 {
	if int64(a.Hi) < 0 {
		a = Int{}.Sub(a)
		return -(float64(a.Hi)*0x1p64 + float64(a.Lo))
	}
	return float64(a.Hi)*0x1p64 + float64(a.Lo)
}
