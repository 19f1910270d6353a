package avro

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// Reading functions take a position and return the next one, or one of these.
const (
	cutShort = -1 - iota
	badNumber
	badChoice
	badText
	tooDeep
)

// maxEmptyItems bounds a block of items that take no bytes, since the record's size does not.
const maxEmptyItems = 1024

// The errors are made once, because telling bare Avro from framed takes a failed attempt.
var (
	errTrailing = errors.New("invalid Avro: more bytes follow the record")
	failures    = map[int]error{
		cutShort:  errors.New("invalid Avro: the record ends before its schema does"),
		badNumber: errors.New("invalid Avro: a number or length is out of range"),
		badChoice: errors.New("invalid Avro: a union, enum or boolean has no such choice"),
		badText:   errors.New("invalid Avro: a string is not UTF-8"),
		tooDeep:   fmt.Errorf("the Avro record nests deeper than the limit of %d", field.MaxDepth),
	}
)

// finish turns the position after a whole record into its error.
func finish(data []byte, i int) error {
	switch {
	case i < 0:
		return failures[i]
	case i < len(data):
		return errTrailing
	}
	return nil
}

// Check reports whether data is laid out as exactly one value of this type.
func (t *Type) Check(data []byte) error { return finish(data, t.skip(data, 0, 0)) }

func (t *Type) skip(data []byte, i, depth int) int {
	if t.empty {
		return i
	}
	switch t.kind {
	case booleanKind:
		return skipBytes(data, i, 1)
	case intKind, longKind:
		return skipLong(data, i)
	case enumKind:
		_, i = choice(data, i, len(t.symbols))
	case floatKind:
		return skipBytes(data, i, 4)
	case doubleKind:
		return skipBytes(data, i, 8)
	case fixedKind:
		return skipBytes(data, i, t.size)
	case bytesKind, stringKind:
		_, i = Bytes(data, i)
	case unionKind:
		var branch int
		if branch, i = choice(data, i, len(t.parts)); i >= 0 {
			return t.parts[branch].skip(data, i, depth)
		}
	default:
		return t.skipContainer(data, i, depth+1)
	}
	return i
}

func (t *Type) skipContainer(data []byte, i, depth int) int {
	if depth > field.MaxDepth {
		return tooDeep
	}
	if t.kind == recordKind {
		for _, part := range t.parts {
			if i = part.skip(data, i, depth); i < 0 {
				break
			}
		}
		return i
	}
	return t.eachItem(data, i, func(_ []byte, i int) int { return t.parts[0].skip(data, i, depth) })
}

// eachItem walks the blocks of an array or map, and has read consume each item.
func (t *Type) eachItem(data []byte, i int, read func(key []byte, i int) int) int {
	for {
		var count int64
		if count, i = Long(data, i); count < 0 && i >= 0 {
			count = -count
			_, i = Long(data, i) // the block's size in bytes
		}
		switch {
		case i < 0 || count == 0:
			return i
		case t.kind == arrayKind && t.parts[0].empty && uint64(count) <= maxEmptyItems:
			continue
		case uint64(count) > uint64(len(data)-i) || t.kind == arrayKind && t.parts[0].empty:
			return badNumber
		}
		for ; count > 0; count-- {
			var key []byte
			if t.kind == mapKind {
				if key, i = Bytes(data, i); i < 0 {
					return i
				}
			}
			if i = read(key, i); i < 0 {
				return i
			}
		}
	}
}

// Long reads the long at i. The position it returns is negative if there is none.
func Long(data []byte, i int) (int64, int) {
	// Ids vary in length, so a loop over their bytes would mispredict once for each.
	word := field.Word(data, i)
	stops := ^word & 0x8080808080808080
	if next := i + bits.TrailingZeros64(stops)>>3 + 1; stops != 0 && next <= len(data) {
		word &= stops ^ (stops - 1)
		word = word&0x007f007f007f007f | word&0x7f007f007f007f00>>1
		word = word&0x00003fff00003fff | word&0x3fff00003fff0000>>2
		word = word&0x000000000fffffff | word&0x0fffffff00000000>>4
		return int64(word>>1) ^ -int64(word&1), next
	}
	number, size := binary.Varint(data[i:])
	switch {
	case size > 0:
		return number, i + size
	case size == 0:
		return 0, cutShort
	}
	return 0, badNumber
}

func skipLong(data []byte, i int) int {
	if i+8 <= len(data) {
		if stops := ^binary.LittleEndian.Uint64(data[i:]) & 0x8080808080808080; stops != 0 {
			return i + bits.TrailingZeros64(stops)>>3 + 1
		}
	}
	_, i = Long(data, i)
	return i
}

// Bytes reads the string or bytes at i. The position it returns is negative if there are none.
func Bytes(data []byte, i int) ([]byte, int) {
	// A size below 64 is one byte.
	if uint(i) < uint(len(data)) && data[i]&0x81 == 0 {
		if end := i + 1 + int(data[i]>>1); end <= len(data) {
			return data[i+1 : end], end
		}
	}
	size, i := Long(data, i)
	switch {
	case i < 0:
		return nil, i
	case size < 0:
		return nil, badNumber
	case size > int64(len(data)-i):
		return nil, cutShort
	}
	return data[i : i+int(size)], i + int(size)
}

// shortChoice returns the index at i if it takes one byte, and otherwise one that no type has.
func shortChoice(data []byte, i int) int {
	if uint(i) < uint(len(data)) && data[i]&0x81 == 0 {
		return int(data[i] >> 1)
	}
	return math.MaxInt
}

func choice(data []byte, i, count int) (int, int) {
	if index := shortChoice(data, i); index < count {
		return index, i + 1
	}
	index, i := Long(data, i)
	if i >= 0 && uint64(index) >= uint64(count) {
		return 0, badChoice
	}
	return int(index), i
}

func skipBytes(data []byte, i, size int) int {
	if size > len(data)-i {
		return cutShort
	}
	return i + size
}

// AppendLong appends an int, a long, or the index of a union's branch or an enum's symbol.
func AppendLong(buffer []byte, number int64) []byte { return binary.AppendVarint(buffer, number) }

// AppendDouble appends a double.
func AppendDouble(buffer []byte, number float64) []byte {
	return binary.LittleEndian.AppendUint64(buffer, math.Float64bits(number))
}

// AppendBytes appends a string or bytes.
func AppendBytes[T string | []byte](buffer []byte, text T) []byte {
	return append(AppendLong(buffer, int64(len(text))), text...)
}
