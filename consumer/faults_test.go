package consumer_test

import (
	"bytes"
	"fmt"
	"net"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestRetentionTookUnreadEvents(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	c.Produce(numbers(topic, 0, 0, 10)...)
	o := options(c, topic)
	o.From = readAll(t, o).cut
	c.Produce(numbers(topic, 0, 10, 30)...)
	c.Expire(topic, 0, 15)
	mustBe(t, failure(t, o), consumer.ErrLost, "offsets 10 to 14", topic, "input.skip-lost", "start afresh")

	o.SkipLost = true
	y := readAll(t, o)
	mustBeRange(t, y.seen, 15, 30)
	if y.cut.Positions[0].Lost != 5 || !y.cut.Partial() {
		t.Fatalf("the gap is forgotten: %+v", y.cut)
	}
	_, err := y.rewind(y.cut)
	mustBe(t, err, consumer.ErrDiverged)
}

func TestAPartitionAddedAndExpiredWhileAwayIsALoss(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	o := options(c, topic)
	o.From = readAll(t, o).cut
	c.Grow(topic, 2)
	c.Produce(numbers(topic, 1, 0, 10)...)
	c.Expire(topic, 1, -1)
	mustBe(t, failure(t, o), consumer.ErrLost, "partition 1")
}

func TestBeginningGone(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	c.Produce(numbers(topic, 0, 0, 30)...)
	c.Expire(topic, 0, 10)
	y := readAll(t, options(c, topic))
	mustBeRange(t, y.seen, 10, 30)
	if !y.cut.Partial() {
		t.Fatal("the cut is not partial")
	}
	y.mustRewind()

	c.Expire(topic, 0, 11)
	seen, err := y.rewind(y.cut)
	mustBe(t, err, consumer.ErrDiverged, "retention")
	mustBeRange(t, seen, 0, 0)
}

func TestCompactionEndsRewinds(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1, "cleanup.policy=compact", "segment.ms=10", "min.cleanable.dirty.ratio=0.01")
	c.Produce(numbers(topic, 0, 0, 100)...)
	y := readAll(t, options(c, topic))
	c.Produce(numbers(topic, 0, 50, 100)...)
	var err error
	kafkatest.Until(t, "compaction", func() bool {
		c.Produce(numbers(topic, 0, 100, 101)...)
		if c.Fake != nil {
			c.Fake.Compact()
		}
		_, err = y.rewind(y.cut)
		return err != nil
	})
	mustBe(t, err, consumer.ErrDiverged)
	mustBeRange(t, slices.Compact(readAll(t, options(c, topic)).seen), 0, 101)
}

func TestRewindNoticesOtherContent(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	one, other := c.Topic(1), c.Topic(1)
	c.Produce(numbers(one, 0, 0, 10)...)
	c.Produce(numbers(other, 0, 1, 11)...)
	y := readAll(t, options(c, one, other))
	y.cut.Positions[0].Fingerprint = y.cut.Positions[1].Fingerprint
	_, err := y.rewind(y.cut)
	mustBe(t, err, consumer.ErrDiverged, "have changed")
}

func TestOtherInputIsNeverMixedIn(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic, second := c.Topic(1), c.Topic(1)
	c.Produce(slices.Concat(numbers(topic, 0, 0, 10), numbers(second, 0, 10, 20))...)
	live := open(t, options(c, topic))
	live.await(10)
	resume := func(c *kafkatest.Cluster, topics ...string) consumer.Options {
		o := options(c, topics...)
		o.From, o.SkipLost = live.cut, true
		return o
	}
	mustBeRange(t, readAll(t, resume(c, topic, second)).seen, 10, 20)
	kafkatest.MustSay(t, failure(t, resume(c, second)), "other input", "input.topics", topic, "start afresh")
	elsewhere := kafkatest.Fake(t, kfake.ClusterID("elsewhere"), kfake.SeedTopics(1, topic))
	kafkatest.MustSay(t, failure(t, resume(elsewhere, topic)), "other input", "cluster elsewhere")

	c.Recreate(topic, 1)
	c.Produce(numbers(topic, 0, 100, 200)...)
	kafkatest.MustSay(t, failure(t, resume(c, topic)), "other input", "re-created")
	kafkatest.MustSay(t, live.drain(), "other input", "re-created")
	mustBeRange(t, live.seen, 0, 10)
}

func TestALogShorterThanWhatWasRead(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	c.Produce(numbers(topic, 0, 0, 10)...)
	o := options(c, topic)
	o.From = readAll(t, o).cut
	o.From.Positions[0].Next = 25
	mustBe(t, failure(t, o), consumer.ErrLost, "truncated to offset 10")
}

func TestABatchPastTheLimit(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	bomb := &kgo.Record{Topic: topic, Value: bytes.Repeat([]byte("0"), 8<<20)}
	must(t, c.Client(kgo.ProducerBatchCompression(kgo.ZstdCompression()), kgo.ProducerBatchMaxBytes(16<<20)).ProduceSync(t.Context(), bomb).FirstErr())
	c.Produce(numbers(topic, 0, 1, 5)...)
	o := options(c, topic)
	mustBeRange(t, readAll(t, o).seen, 0, 5)
	o.MaxBatchBytes = 1 << 20
	mustBe(t, failure(t, o), consumer.ErrLost, "offset 0", "kafka.max-batch-bytes")
	o.SkipLost = true
	y := readAll(t, o)
	mustBeRange(t, y.seen, 1, 5)
	if !y.cut.Partial() {
		t.Fatal("the cut is not partial")
	}
}

func TestABatchPastTheLimitIsNeverUnpackedWhole(t *testing.T) {
	const size, limit = 64 << 20, 1 << 20
	zeros := make([]byte, size)
	for name, codec := range map[string]kgo.CompressionCodec{
		"gzip": kgo.GzipCompression(), "snappy": kgo.SnappyCompression(), "lz4": kgo.Lz4Compression(), "zstd": kgo.ZstdCompression(),
	} {
		c := kafkatest.Fake(t)
		topic := c.Topic(1, "max.message.bytes=10000000")
		client := c.Client(kgo.ProducerBatchCompression(codec), kgo.ProducerBatchMaxBytes(size+1024))
		must(t, client.ProduceSync(t.Context(), &kgo.Record{Topic: topic, Value: zeros}).FirstErr())
		o := options(c, topic)
		o.MaxBatchBytes = limit
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustBe(t, failure(t, o), consumer.ErrLost, "kafka.max-batch-bytes")
		// The count includes the fake broker's copies of the packed batch.
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > size*3/4 {
			t.Errorf("%s: refusing the batch took %d bytes", name, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func TestAnUnavailableDecoderIsRetried(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	c.Produce(numbers(topic, 0, 0, 10)...)
	var up atomic.Bool
	o := options(c, topic)
	o.NewDecoder = func() consumer.Decoder {
		return decoderFunc(func(b *schemas.Batch, value []byte) error {
			if string(value) == "5" && !up.Load() {
				return fmt.Errorf("registry: %w", schemas.ErrUnavailable)
			}
			return decodeNumber(b, value)
		})
	}
	y := open(t, o)
	kafkatest.Until(t, "the trouble to show", func() bool { return y.Connected() != nil })
	o.Patience = briefly
	mustBe(t, failure(t, o), schemas.ErrUnavailable, "gave up", "offset 5")

	up.Store(true)
	y.await(10)
	mustBeRange(t, y.seen, 0, 10)
	must(t, y.Connected())
}

func TestGivesUpOnAnAbsentBrokerByName(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	listener.Close()
	o := options(kafkatest.At(t, listener.Addr().String()), "edges")
	o.Patience = briefly
	mustSay(t, failure(t, o), "gave up", listener.Addr().String())
}
