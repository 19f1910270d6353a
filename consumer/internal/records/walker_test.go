package records

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

type abortion = kmsg.FetchResponseTopicPartitionAbortedTransaction

var codecs = []kgo.CompressionCodec{
	kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression(),
}

var compressors = func() (all []kgo.Compressor) {
	for _, codec := range codecs {
		compressor, _ := kgo.DefaultCompressor(codec)
		all = append(all, compressor)
	}
	return all
}()

func appendBatch(log []byte, header kmsg.RecordBatch, codec int, records ...kmsg.Record) []byte {
	for _, r := range records {
		r.Length = int32(len(r.AppendTo(nil)) - 1)
		header.Records = r.AppendTo(header.Records)
	}
	if codec > 0 {
		header.Records, _ = compressors[codec].Compress(new(bytes.Buffer), header.Records)
		header.Attributes |= int16(codec)
	}
	header.Magic, header.NumRecords, header.Length = 2, int32(len(records)), int32(headerBytes-lengthEnd+len(header.Records))
	return append(log, seal(header.AppendTo(nil))...)
}

func seal(batch []byte) []byte {
	binary.BigEndian.PutUint32(batch[17:], crc32.Checksum(batch[21:], crc32.MakeTable(crc32.Castagnoli)))
	return batch
}

// randomLog interleaves plain, committed and aborted batches, with the holes that compaction leaves.
func randomLog(random *rand.Rand) (log []byte, aborted []abortion) {
	field := func() []byte {
		if random.IntN(5) == 0 {
			return nil
		}
		return bytes.Repeat([]byte{byte(random.Uint32())}, random.IntN(200))
	}
	began := map[int64]int64{}
	for offset := int64(0); offset < 400; offset += int64(random.IntN(3)) {
		producer := random.Int64N(4)
		header := kmsg.RecordBatch{FirstOffset: offset, ProducerID: producer, FirstTimestamp: 1e12, MaxTimestamp: 2e12}
		header.Attributes = int16(random.IntN(2)*appendTimeBit + min(int(producer), 1)*transactionalBit)
		if first, open := began[producer]; open && producer > 0 && random.IntN(2) == 0 {
			commit := byte(random.IntN(2))
			if commit == 0 {
				aborted = append(aborted, abortion{ProducerID: producer, FirstOffset: first})
			}
			header.Attributes |= controlBit
			log = appendBatch(log, header, 0, kmsg.Record{Key: []byte{0, 0, 0, commit}, Value: make([]byte, 6)})
			delete(began, producer)
			offset++
			continue
		} else if !open {
			began[producer] = offset
		}
		var records []kmsg.Record
		header.LastOffsetDelta = random.Int32N(12)
		for delta := range header.LastOffsetDelta + 1 {
			if random.IntN(4) > 0 {
				headers := slices.Repeat([]kmsg.Header{{Key: "h", Value: field()}}, random.IntN(2))
				records = append(records, kmsg.Record{OffsetDelta: delta, TimestampDelta64: random.Int64N(1e11) - 5e10, Key: field(), Value: field(), Headers: headers})
			}
		}
		log = appendBatch(log, header, random.IntN(len(codecs))*min(1, len(records)), records...)
		offset += int64(header.LastOffsetDelta) + 1
	}
	random.Shuffle(len(aborted), func(i, j int) { aborted[i], aborted[j] = aborted[j], aborted[i] })
	return log, aborted
}

func newWalker() *Walker {
	buffers := make(Buffers, 1)
	return NewWalker(kgo.DefaultDecompressor(buffers), buffers)
}

func walk(w *Walker, log []byte, aborted []abortion, visit func()) (next int64, err error) {
	w.Begin(aborted)
	for {
		var batch Batch
		if batch, log, err = Split(log); batch == nil {
			return next, err
		}
		if err := w.Enter(batch); err != nil {
			return next, err
		}
		for w.Next() {
			visit()
		}
		if w.Err() != nil {
			return next, w.Err()
		}
		next = batch.Next()
	}
}

func describe(offset, time int64, key, value []byte) string {
	return fmt.Sprint(offset, time, key == nil, value == nil, string(key), "|", string(value))
}

func TestWalkerAgreesWithTheClient(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	w, total := newWalker(), 0
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		log, aborted := randomLog(random)
		log = log[:len(log)-random.IntN(300)]

		fetched, wantNext := kgo.ProcessFetchPartition(kgo.ProcessFetchPartitionOpts{IsolationLevel: kgo.ReadCommitted()},
			&kmsg.FetchResponseTopicPartition{RecordBatches: log, AbortedTransactions: aborted}, kgo.DefaultDecompressor(), nil)
		var want, got []string
		for _, r := range fetched.Records {
			want = append(want, describe(r.Offset, r.Timestamp.UnixMilli(), r.Key, r.Value))
		}
		next, err := walk(w, log, aborted, func() { got = append(got, describe(w.Offset, w.Time, w.Key, w.Value)) })
		if err != nil || fetched.Err != nil || next != wantNext || !slices.Equal(got, want) {
			t.Fatalf("seed %d: %d records to offset %d (%v); the client has %d to %d (%v)", seed, len(got), next, err, len(want), wantNext, fetched.Err)
		}
		total += len(got)
	}
	if total < 10_000 {
		t.Fatalf("only %d records were compared", total)
	}
}

func TestDamageIsAnError(t *testing.T) {
	log := appendBatch(nil, kmsg.RecordBatch{}, 0, kmsg.Record{Key: []byte("key"), Value: []byte("value")})
	for at := magicAt; at < len(log); at++ {
		damaged := slices.Clone(log)
		damaged[at] ^= 4
		if _, err := walk(newWalker(), damaged, nil, func() { t.Errorf("a record despite damage at byte %d", at) }); err == nil {
			t.Errorf("no error for damage at byte %d", at)
		}
	}
}

func eventLog(codec int) []byte {
	records := make([]kmsg.Record, 10_000)
	for i := range records {
		records[i] = kmsg.Record{OffsetDelta: int32(i), Key: fmt.Append(nil, i), Value: fmt.Appendf(nil, "0123456789 %d %d", i, i*i)}
	}
	return appendBatch(nil, kmsg.RecordBatch{LastOffsetDelta: int32(len(records) - 1)}, codec, records...)
}

func TestWalkingAllocatesNothing(t *testing.T) {
	for _, codec := range []kgo.CompressionCodecType{kgo.CodecNone, kgo.CodecSnappy} {
		w, log := newWalker(), eventLog(int(codec))
		if allocations := testing.AllocsPerRun(10, func() { _, _ = walk(w, log, nil, func() {}) }); allocations > 0 {
			t.Errorf("codec %d: %v allocations a batch", codec, allocations)
		}
	}
}

func BenchmarkWalker(b *testing.B) {
	w, log := newWalker(), eventLog(0)
	for b.Loop() {
		_, _ = walk(w, log, nil, func() {})
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/10_000, "ns/record")
}

func FuzzWalker(f *testing.F) {
	f.Add(appendBatch(nil, kmsg.RecordBatch{LastOffsetDelta: 1}, 0, kmsg.Record{Key: []byte("k")}, kmsg.Record{OffsetDelta: 1, Value: []byte("v")}))
	f.Fuzz(func(t *testing.T, log []byte) {
		batch, _, _ := Split(slices.Clone(log))
		if batch == nil {
			return
		}
		batch[22] &^= codecBits
		w := NewWalker(nil, nil)
		_, _ = walk(w, seal(batch), []abortion{{}}, func() {
			if len(w.Key)+len(w.Value)+2 > len(w.Body) || w.Offset < batch.First() || w.Offset >= batch.Next() {
				t.Fatalf("a record outside its batch: %+v", w)
			}
		})
	})
}
