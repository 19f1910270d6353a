// Package disk holds what the stored formats share: their first bytes, their checksum, the names of
// their files and the errors that reading them can give.
package disk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

var (
	// ErrDamaged marks a file that is missing, cut short or changed.
	ErrDamaged = errors.New("damaged")
	// ErrNewer marks a sound file in a format that this release does not know.
	ErrNewer = errors.New("written by a newer edgewalk")
)

// Damaged returns an error that names a file and what is wrong with it.
func Damaged(path string, cause any) error {
	return fmt.Errorf("%s is %w: %v", path, ErrDamaged, cause)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Sum extends a CRC-32C, which starts from zero, over data.
func Sum(sum uint32, data []byte) uint32 { return crc32.Update(sum, castagnoli, data) }

// SumSize is the length of a stored checksum.
const SumSize = 4

// Seal appends the checksum of data[from:].
func Seal(data []byte, from int) []byte {
	return binary.LittleEndian.AppendUint32(data, Sum(0, data[from:]))
}

// Unseal checks and strips the checksum that ends data.
func Unseal(data []byte) (content []byte, ok bool) {
	end := len(data) - SumSize
	if end < 0 || Sum(0, data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, false
	}
	return data[:end], true
}

// Summer is a writer that measures and checksums what it is given.
type Summer struct {
	Size int64
	Sum  uint32
}

func (s *Summer) Write(data []byte) (int, error) {
	s.Size, s.Sum = s.Size+int64(len(data)), Sum(s.Sum, data)
	return len(data), nil
}

// PreambleSize is the length of the bytes that open every file.
const PreambleSize = 16

// Format is one kind of file at its current version.
type Format struct {
	// Magic has eight bytes.
	Magic   string
	Version uint32
}

// Preamble returns a file's first bytes. They have a checksum of their own, so that a flipped bit
// is never taken for a newer version.
func (f Format) Preamble() []byte {
	return Seal(binary.LittleEndian.AppendUint32([]byte(f.Magic), f.Version), 0)
}

// Check verifies the preamble with which data begins.
func (f Format) Check(path string, data []byte) error {
	if len(data) < PreambleSize {
		return Damaged(path, "it is cut short")
	}
	content, ok := Unseal(data[:PreambleSize])
	if !ok || string(content[:len(f.Magic)]) != f.Magic {
		return Damaged(path, "it does not begin as it should")
	}
	switch version := binary.LittleEndian.Uint32(content[len(f.Magic):]); {
	case version == 0:
		return Damaged(path, "there is no format version 0")
	case version > f.Version:
		return fmt.Errorf("%s was %w: it has format version %d, and this release reads up to version %d",
			path, ErrNewer, version, f.Version)
	}
	return nil
}
