package sketch

import "math/bits"

const (
	// unit is the weight of a plain edge. Cells count in units, so that plain updates multiply nothing.
	unit = 1_000_000_000

	// prime leaves a spare bit in 48, so that two residues add without a carry.
	prime       = 1<<primeBits - primeOffset
	primeBits   = 47
	primeOffset = 115
)

var (
	unitInverse = invert(unit)

	// smallInverses spares the peeling of whole weights its divisions.
	smallInverses = func() (inverses [256]uint64) {
		for n := range inverses {
			inverses[n] = invert(uint64(n))
		}
		return inverses
	}()
)

func addMod(a, b uint64) uint64 { return min(a+b, a+b-prime) }

func mulMod(a, b uint64) uint64 {
	const mask = 1<<primeBits - 1
	hi, lo := bits.Mul64(a, b)
	folded := (hi<<(64-primeBits)|lo>>primeBits)*primeOffset + lo&mask
	return addMod(folded>>primeBits*primeOffset, folded&mask)
}

// invert returns 1/a by Euclid's algorithm, or 0 for 0.
func invert(a uint64) uint64 {
	before, factor := int64(0), int64(1)
	for b := uint64(prime); a != 0; {
		quotient := b / a
		b, a = a, b-quotient*a
		before, factor = factor, before-int64(quotient)*factor
	}
	return residue(before)
}

func residue(n int64) uint64 {
	n %= prime
	return uint64(n + n>>63&prime)
}

// inUnits returns weight/unit in the field.
func inUnits(weight int64) uint64 { return mulMod(residue(weight), unitInverse) }

// overUnits returns unit/weight in the field.
func overUnits(weight int64) uint64 {
	if units := weight / unit; units*unit == weight && uint64(units) < uint64(len(smallInverses)) {
		return smallInverses[units]
	}
	return invert(inUnits(weight))
}
