package records

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Walker yields the committed records of one batch after another. The record's fields hold until
// the next call.
type Walker struct {
	Offset, Time int64
	Key, Value   []byte
	// Body is the key and the value with their lengths, as stored.
	Body []byte

	decompressor kgo.Decompressor
	buffers      Buffers
	borrowed     []byte
	aborted      []kmsg.FetchResponseTopicPartitionAbortedTransaction

	data                []byte
	left                int32
	first, next         int64
	firstTime, timeMask int64
	err                 error
}

// NewWalker returns a walker that gives the decompressor's output back to buffers.
func NewWalker(decompressor kgo.Decompressor, buffers Buffers) *Walker {
	return &Walker{decompressor: decompressor, buffers: buffers}
}

// Begin starts on a fetched range, and takes over the list of its aborted transactions.
func (w *Walker) Begin(aborted []kmsg.FetchResponseTopicPartitionAbortedTransaction) {
	w.aborted = aborted
}

// Enter moves to the range's next batch. Markers and aborted batches yield no records.
func (w *Walker) Enter(b Batch) error {
	w.Leave()
	if !b.intact() {
		return errChecksum
	}
	if b.count() < 0 || b.Next() <= b.First() {
		return errMalformed
	}
	control, abortion := b.attributes()&controlBit != 0, w.abortion(b)
	if b.count() == 0 || control != (abortion >= 0) {
		return nil
	}
	if err := w.open(b); err != nil {
		return err
	}
	if control {
		// A marker's key is a version and a type, two bytes each. Type 0 ends an aborted transaction.
		if w.Next() && len(w.Key) >= 4 && binary.BigEndian.Uint16(w.Key[2:]) == 0 {
			w.aborted = slices.Delete(w.aborted, abortion, abortion+1)
		}
		w.left = 0
	}
	return w.err
}

// abortion returns the index of the aborted transaction that the batch belongs to, or -1.
func (w *Walker) abortion(b Batch) int {
	found := -1
	if b.attributes()&transactionalBit == 0 {
		return found
	}
	producer, before := b.producer(), b.First()+1
	// Not every broker sorts the list, so look for the producer's earliest.
	for i := range w.aborted {
		if t := &w.aborted[i]; t.ProducerID == producer && t.FirstOffset < before {
			found, before = i, t.FirstOffset
		}
	}
	return found
}

func (w *Walker) open(b Batch) error {
	w.data = b[headerBytes:]
	if codec := kgo.CompressionCodecType(b.attributes() & codecBits); codec != kgo.CodecNone {
		plain, err := w.decompressor.Decompress(w.data, codec)
		if err != nil {
			return fmt.Errorf("it cannot be decompressed: %w", err)
		}
		w.data, w.borrowed = plain, plain
	}
	w.left, w.first, w.next = b.count(), b.First(), b.Next()
	w.firstTime, w.timeMask = b.int64At(27), -1
	if b.attributes()&appendTimeBit != 0 {
		w.firstTime, w.timeMask = b.int64At(35), 0
	}
	return nil
}

// Leave lets go of the current batch.
func (w *Walker) Leave() {
	if w.borrowed != nil {
		w.buffers.PutDecompressBytes(w.borrowed)
	}
	w.Key, w.Value, w.Body, w.borrowed, w.data, w.left, w.err = nil, nil, nil, nil, nil, 0, nil
}

// Next moves to the batch's next record. After false, see Err.
func (w *Walker) Next() bool {
	if w.left == 0 {
		return false
	}
	length, at := varint(w.data, 0)
	if length <= 0 || length > int64(len(w.data)-at) {
		return w.fail()
	}
	record := w.data[at : at+int(length)]
	timeDelta, at := varint(record, 1)
	offsetDelta, bodyAt := varint(record, at)
	keyLength, at := varint(record, bodyAt)
	if keyLength > int64(len(record)-at) {
		return w.fail()
	}
	w.Key = nil
	if keyLength >= 0 {
		w.Key, at = record[at:at+int(keyLength)], at+int(keyLength)
	}
	valueLength, at := varint(record, at)
	if valueLength > int64(len(record)-at) || at > len(record) || uint64(offsetDelta) >= uint64(w.next-w.first) {
		return w.fail()
	}
	w.Value = nil
	if valueLength >= 0 {
		w.Value, at = record[at:at+int(valueLength)], at+int(valueLength)
	}
	w.Body = record[bodyAt:at]
	w.Offset, w.Time = w.first+offsetDelta, w.firstTime+timeDelta&w.timeMask
	w.data = w.data[cap(w.data)-cap(record)+len(record):]
	w.left--
	return true
}

// Err returns what kept Next from reaching the end of the batch.
func (w *Walker) Err() error { return w.err }

func (w *Walker) fail() bool {
	w.left, w.err = 0, errMalformed
	return false
}

// varint reads a zigzag varint and returns the index after it. If there is none, it returns 0 and
// an index past the end, so that callers can check once after several reads.
func varint(data []byte, at int) (int64, int) {
	var value uint64
	for shift := uint(0); uint(at) < uint(len(data)) && shift < 64; shift += 7 {
		c := data[at]
		at++
		value |= uint64(c&0x7f) << shift
		if c < 0x80 {
			return int64(value>>1) ^ -int64(value&1), at
		}
	}
	return 0, len(data) + 1
}
