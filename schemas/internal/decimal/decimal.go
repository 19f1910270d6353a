// Package decimal converts between numbers as feeds write them and weights in units of 1e-9.
// Every form goes through its decimal digits, so that a delete cancels its insert whatever the form.
package decimal

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strconv"
)

const (
	places    = 9
	unit      = 1_000_000_000
	maxWeight = unit * unit
	// maxBytes and maxScale bound the work on a binary decimal: 64 bytes hold 153 digits.
	maxBytes = 64
	maxScale = 1000
)

// The reasons for which a number is refused. Each continues a sentence about it.
var (
	ErrSyntax   = errors.New("is not a number")
	ErrNegative = errors.New("is negative")
	ErrLarge    = errors.New("is above the limit of 1e9")
	ErrSmall    = errors.New("is below the limit of 1e-9")
	ErrDigits   = errors.New("has no digits, or too many")
)

// Parse reads decimal text, with an optional exponent, and rounds it to the nearest unit, halves up.
func Parse(text []byte) (int64, error) {
	text, negative := cutSign(text)
	// The number is 0.DIGITS × 10^point. Its first 19 digits decide the rounding of any weight.
	var leading uint64
	var kept, point, i int
	var sawDigit, sawPoint, more bool
	for ; i < len(text) && text[i]|0x20 != 'e'; i++ {
		digit := uint64(text[i] - '0')
		switch {
		case text[i] == '.' && !sawPoint:
			sawPoint = true
			continue
		case digit > 9:
			return 0, ErrSyntax
		case leading == 0 && digit == 0:
			point--
		case kept < 19:
			leading, kept = leading*10+digit, kept+1
		default:
			more = more || digit != 0
		}
		if sawDigit = true; !sawPoint {
			point++
		}
	}
	exponent, ok := parseExponent(text[i:])
	switch whole := int64(point) + exponent + places; { // how many digits are worth a unit or more
	case !ok || !sawDigit:
		return 0, ErrSyntax
	case leading == 0:
		return 0, nil
	case negative:
		return 0, ErrNegative
	case whole < 1:
		return 0, ErrSmall
	case whole > 19:
		return 0, ErrLarge
	case whole < int64(kept):
		return int64((leading/power(kept-int(whole)-1) + 5) / 10), nil
	default:
		if leading *= power(int(whole) - kept); leading > maxWeight || more {
			return 0, ErrLarge
		}
		return int64(leading), nil
	}
}

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

func parseExponent(text []byte) (exponent int64, ok bool) {
	if len(text) == 0 {
		return 0, true
	}
	text, negative := cutSign(text[1:])
	for _, c := range text {
		if c-'0' > 9 {
			return 0, false
		}
		exponent = min(exponent*10+int64(c-'0'), 1<<40)
	}
	if negative {
		exponent = -exponent
	}
	return exponent, len(text) > 0
}

func power(exponent int) uint64 {
	result := uint64(1)
	for range exponent {
		result *= 10
	}
	return result
}

// FromInt returns the weight of a whole number.
func FromInt(number int64) (int64, error) {
	switch {
	case number < 0:
		return 0, ErrNegative
	case number > unit:
		return 0, ErrLarge
	}
	return number * unit, nil
}

// FromFloat returns the weight of the shortest decimal that stands for a float of 32 or 64 bits.
func FromFloat(number float64, bits int) (int64, error) {
	// A decimal of up to 15 digits that rounds to a double is its shortest.
	if units := math.Round(number * unit); bits == 64 && units >= 0 && units < 1e15 && units/unit == number {
		return int64(units), nil
	}
	var text [32]byte
	return Parse(strconv.AppendFloat(text[:0], number, 'e', -1, bits))
}

// AppendWeight appends the shortest exact decimal of a weight that is not negative.
func AppendWeight(buffer []byte, weight int64) []byte {
	buffer = strconv.AppendInt(buffer, weight/unit, 10)
	if weight%unit == 0 {
		return buffer
	}
	point := len(buffer)
	buffer = strconv.AppendInt(buffer, unit+weight%unit, 10)
	buffer[point] = '.'
	return bytes.TrimRight(buffer, "0")
}

// AppendBinary appends unscaled × 10^-scale, without an exponent or zeros that end a fraction.
// The unscaled value is big-endian two's complement, as Avro and Kafka Connect write it.
func AppendBinary(buffer, unscaled []byte, scale int64) ([]byte, error) {
	if len(unscaled) == 0 || len(unscaled) > maxBytes || scale > maxScale || scale < -maxScale {
		return buffer, ErrDigits
	}
	var space [maxBytes]byte
	rest := space[:copy(space[:], unscaled)]
	if rest[0] >= 0x80 {
		buffer = append(buffer, '-')
		negate(rest)
	}
	if rest = bytes.TrimLeft(rest, "\x00"); len(rest) == 0 {
		return append(buffer, '0'), nil
	}
	// The digits come out last first.
	start := len(buffer)
	var digit byte
	for range scale {
		if rest, digit = divideByTen(rest); digit != 0 || len(buffer) > start {
			buffer = append(buffer, '0'+digit)
		}
	}
	if len(buffer) > start {
		buffer = append(buffer, '.')
	}
	for range -scale {
		buffer = append(buffer, '0')
	}
	for more := true; more; more = len(rest) > 0 {
		rest, digit = divideByTen(rest)
		buffer = append(buffer, '0'+digit)
	}
	slices.Reverse(buffer[start:])
	return buffer, nil
}

func negate(number []byte) {
	carry := 1
	for i := len(number) - 1; i >= 0; i-- {
		carry += int(^number[i])
		number[i], carry = byte(carry), carry>>8
	}
}

func divideByTen(number []byte) (quotient []byte, remainder byte) {
	for i, c := range number {
		part := uint(remainder)<<8 | uint(c)
		number[i], remainder = byte(part/10), byte(part%10)
	}
	if len(number) > 0 && number[0] == 0 {
		number = number[1:]
	}
	return number, remainder
}
