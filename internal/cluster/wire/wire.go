// Package wire has the byte formats of a group's internal topics. docs/cluster.md draws them.
//
// Ids are packed as in schemas.Batch. On the wire an integer is the varint of twice itself, and any
// other id the varint of twice its length plus one, followed by its bytes.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/cespare/xxhash/v2"
)

// Version is the first byte of every record on an internal topic, and of what members tell each other.
const Version = 1

const (
	textFlag   = 1 << 63
	lengthBits = 16
	maxText    = 1<<lengthBits - 1
)

// ErrDamaged is the error for bytes that no release wrote.
var ErrDamaged = errors.New("a record of an internal topic is damaged")

func textOf(id uint64, text []byte) []byte {
	start := (id &^ textFlag) >> lengthBits
	return text[start : start+id&maxText]
}

// Share returns which of so many shares an id belongs to. Stored state depends on it.
func Share(id uint64, text []byte, shares int) int {
	if id >= textFlag {
		id = xxhash.Sum64(textOf(id, text))
	}
	id = (id ^ id>>30) * 0xbf58476d1ce4e5b9
	id = (id ^ id>>27) * 0x94d049bb133111eb
	return int(id >> 32 * uint64(shares) >> 32)
}

// SameID reports whether two packed ids are one vertex.
func SameID(a, b uint64, text []byte) bool {
	return a == b || a&b >= textFlag && bytes.Equal(textOf(a, text), textOf(b, text))
}

// AppendID appends a packed id.
func AppendID(data []byte, id uint64, text []byte) []byte {
	if id < textFlag {
		return binary.AppendUvarint(data, id<<1)
	}
	name := textOf(id, text)
	return append(binary.AppendUvarint(data, uint64(len(name))<<1|1), name...)
}

// CopyID returns the id packed for the buffer to, and that buffer.
func CopyID(to []byte, id uint64, text []byte) (uint64, []byte) {
	if id < textFlag {
		return id, to
	}
	return textFlag | uint64(len(to))<<lengthBits | id&maxText, append(to, textOf(id, text)...)
}

// AppendInt appends a number that is not negative.
func AppendInt(data []byte, n int) []byte { return binary.AppendUvarint(data, uint64(n)) }

// AppendFloat appends eight bytes.
func AppendFloat(data []byte, f float64) []byte {
	return binary.LittleEndian.AppendUint64(data, math.Float64bits(f))
}

// AppendBytes appends a length and the bytes.
func AppendBytes(data, value []byte) []byte { return append(AppendInt(data, len(value)), value...) }

// Reader reads what the Append functions wrote. After its first error it returns zeros.
type Reader struct {
	// Data is also the text of the ids that are read.
	Data []byte
	at   int
	err  error
}

// Open reads a record's version.
func Open(record []byte) (*Reader, error) {
	r := &Reader{Data: record}
	if version := r.Byte(); version > Version {
		return nil, fmt.Errorf("a newer release wrote this group's topics: they have format %d, and this release reads format %d", version, Version)
	} else if version == 0 {
		return nil, ErrDamaged
	}
	return r, nil
}

// More reports whether anything is left to read.
func (r *Reader) More() bool { return r.at < len(r.Data) }

// Err returns ErrDamaged if anything could not be read.
func (r *Reader) Err() error { return r.err }

func (r *Reader) fail() { r.at, r.err = len(r.Data), ErrDamaged }

// Take returns the next count bytes, or none if there are too few.
func (r *Reader) Take(count int) []byte {
	if count > len(r.Data)-r.at {
		r.fail()
		return nil
	}
	r.at += count
	return r.Data[r.at-count : r.at]
}

// Rest returns all that is left.
func (r *Reader) Rest() []byte { return r.Take(len(r.Data) - r.at) }

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if !r.More() {
		r.fail()
		return 0
	}
	r.at++
	return r.Data[r.at-1]
}

// Uvarint reads an unsigned varint.
func (r *Reader) Uvarint() uint64 {
	value, n := binary.Uvarint(r.Data[r.at:])
	if n <= 0 {
		r.fail()
		return 0
	}
	r.at += n
	return value
}

// Varint reads a signed varint.
func (r *Reader) Varint() int64 {
	folded := r.Uvarint()
	return int64(folded>>1) ^ -int64(folded&1)
}

// Below reads a number that must be below limit.
func (r *Reader) Below(limit int) int {
	value := r.Uvarint()
	if value >= uint64(limit) {
		r.fail()
		return 0
	}
	return int(value)
}

// Float reads eight bytes.
func (r *Reader) Float() float64 {
	if data := r.Take(8); data != nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(data))
	}
	return 0
}

// Bytes reads a length and the bytes.
func (r *Reader) Bytes() []byte { return r.Take(r.Below(math.MaxInt32)) }

// ID reads an id, and packs it for r.Data.
func (r *Reader) ID() uint64 {
	head := r.Uvarint()
	if head&1 == 0 {
		return head >> 1
	}
	length, start := head>>1, r.at
	if length > maxText || length > uint64(len(r.Data)-start) {
		r.fail()
		return 0
	}
	r.at += int(length)
	return textFlag | uint64(start)<<lengthBits | length
}

// RawID reads an id, and returns it as it is on the wire. Equal ids have equal bytes.
func (r *Reader) RawID() []byte {
	start := r.at
	r.ID()
	return r.Data[start:r.at]
}
