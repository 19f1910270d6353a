// Package records walks Kafka's record batches (format 2) where they lie, allocating nothing for a record.
//
//	batch:  base offset 8, length 4, leader epoch 4, magic 1, CRC-32C 4, attributes 2,
//	        last offset delta 4, first time 8, newest time 8, producer 8, producer epoch 2,
//	        sequence 4, count 4, records (compressed as a whole)
//	record: length, attributes 1, time delta, offset delta, key length, key, value length, value,
//	        headers; every number a zigzag varint
package records

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const (
	lengthEnd   = 12
	magicAt     = 16
	checkedFrom = 21
	headerBytes = 61

	codecBits        = 0x07
	appendTimeBit    = 0x08
	transactionalBit = 0x10
	controlBit       = 0x20
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	errOldFormat = errors.New("it is not in the record format of Kafka 0.11 and later")
	errChecksum  = errors.New("its checksum is wrong")
	errMalformed = errors.New("it is malformed")
)

// Batch is one whole record batch.
type Batch []byte

// Split returns the first batch of a fetched range and what follows it. The batch is nil if the
// range holds no whole one, which is ordinary: a broker cuts its answer off anywhere.
func Split(data []byte) (batch Batch, rest []byte, err error) {
	if len(data) <= magicAt {
		return nil, nil, nil
	}
	size := lengthEnd + int64(int32(binary.BigEndian.Uint32(data[8:])))
	switch {
	case data[magicAt] != 2:
		return nil, nil, errOldFormat
	case size < headerBytes:
		return nil, nil, errMalformed
	case size > int64(len(data)):
		return nil, nil, nil
	}
	return Batch(data[:size]), data[size:], nil
}

// First returns the offset at which the batch begins.
func (b Batch) First() int64 { return b.int64At(0) }

// Next returns the offset after the batch. Compaction may have removed the records just before it.
func (b Batch) Next() int64 { return b.First() + int64(b.int32At(23)) + 1 }

// LeaderEpoch returns the term of the leader that wrote the batch.
func (b Batch) LeaderEpoch() int32 { return b.int32At(lengthEnd) }

func (b Batch) attributes() byte { return b[22] }
func (b Batch) producer() int64  { return b.int64At(43) }
func (b Batch) count() int32     { return b.int32At(57) }

func (b Batch) intact() bool {
	return crc32.Checksum(b[checkedFrom:], castagnoli) == uint32(b.int32At(magicAt+1))
}

func (b Batch) int32At(i int) int32 { return int32(binary.BigEndian.Uint32(b[i:])) }
func (b Batch) int64At(i int) int64 { return int64(binary.BigEndian.Uint64(b[i:])) }
