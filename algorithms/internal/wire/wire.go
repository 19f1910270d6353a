// Package wire frames the stored forms of sketches: a version, a kind, a body and a checksum.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

const version = 1

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Begin appends the head of a frame.
func Begin(buffer []byte, kind byte) []byte { return append(buffer, version, kind) }

// Seal appends the checksum of the frame that begins at buffer[start].
func Seal(buffer []byte, start int) []byte {
	return binary.LittleEndian.AppendUint32(buffer, crc32.Checksum(buffer[start:], castagnoli))
}

// Reader takes a frame's body apart. After the first failure it returns only zeros.
type Reader struct {
	rest []byte
	size int
	err  error
}

// Open checks a frame's version, kind and checksum. A failure shows in Close.
func Open(data []byte, kind byte) *Reader {
	end := len(data) - crc32.Size
	switch {
	case end < 2:
		return &Reader{err: fmt.Errorf("%d bytes are too few", len(data))}
	case data[0] != version:
		return &Reader{err: fmt.Errorf("format version %d is unknown: this release reads version %d", data[0], version)}
	case data[1] != kind:
		return &Reader{err: fmt.Errorf("it is of kind %q, not %q", data[1], kind)}
	case binary.LittleEndian.Uint32(data[end:]) != crc32.Checksum(data[:end], castagnoli):
		return &Reader{err: errors.New("the checksum does not match")}
	}
	return &Reader{rest: data[2:end], size: end}
}

// Require fails the reader, naming the place and the problem, unless ok. It reports whether all is
// well so far.
func (r *Reader) Require(ok bool, problem string) bool {
	if !ok && r.err == nil {
		r.err, r.rest = fmt.Errorf("near byte %d: %s", r.size-len(r.rest), problem), nil
	}
	return r.err == nil
}

// Holds requires that at least size bytes are left. Call it before allocating for them.
func (r *Reader) Holds(size int) bool { return r.Require(size <= len(r.rest), "the data ends early") }

// Fixed reads a little-endian number of up to eight bytes.
func (r *Reader) Fixed(size int) uint64 {
	var word [8]byte
	if r.Holds(size) {
		r.rest = r.rest[copy(word[:size], r.rest):]
	}
	return binary.LittleEndian.Uint64(word[:])
}

// Uvarint reads an unsigned varint.
func (r *Reader) Uvarint() uint64 {
	value, size := binary.Uvarint(r.rest)
	if !r.Require(size > 0, "a number is cut short or too long") {
		return 0
	}
	r.rest = r.rest[size:]
	return value
}

// Varint reads a zigzag varint.
func (r *Reader) Varint() int64 {
	value := r.Uvarint()
	return int64(value>>1) ^ -int64(value&1)
}

// Count reads an unsigned varint of at most limit.
func (r *Reader) Count(limit int) int {
	count := r.Uvarint()
	if !r.Require(count <= uint64(limit), "a count is out of range") {
		return 0
	}
	return int(count)
}

// Text reads a length and then so many bytes.
func (r *Reader) Text() string {
	size := r.Count(len(r.rest))
	if !r.Holds(size) {
		return ""
	}
	text := string(r.rest[:size])
	r.rest = r.rest[size:]
	return text
}

// Close returns the first failure. Unread bytes are one.
func (r *Reader) Close() error {
	r.Require(len(r.rest) == 0, "bytes are left over")
	return r.err
}
