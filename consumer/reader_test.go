package consumer_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestReadsEveryTopicPartitionAndCodec(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topics := []string{c.Topic(3), c.Topic(4)}
	codecs := []kgo.CompressionCodec{kgo.NoCompression(), kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()}
	for i, codec := range codecs {
		records := numbers(topics[i%2], int32(i%3), i*10_000, (i+1)*10_000)
		must(t, c.Client(kgo.ProducerBatchCompression(codec)).ProduceSync(t.Context(), records...).FirstErr())
	}
	y := readAll(t, options(c, topics...))
	mustBeRange(t, y.seen, 0, 50_000)
	if len(y.cut.Positions) != 7 || y.cut.Partial() || y.Lag() != 0 || y.taken != 50_000 {
		t.Fatalf("cut %+v, lag %d, %d taken", y.cut, y.Lag(), y.taken)
	}
	y.mustRewind()
}

// Deliveries end in the middle of Kafka's batches, and so do the cuts made from them.
func TestResumesAndRewindsAtEveryCut(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(1)
	c.Begin(numbers(topic, 0, 0, 10_000)...)(true)
	c.Begin(numbers(topic, 0, 90_000, 95_000)...)(false)
	c.Produce(numbers(topic, 0, 10_000, 15_000)...)
	whole := readAll(t, options(c, topic))

	y := open(t, options(c, topic))
	for len(y.seen) < 15_000 {
		y.await(len(y.seen) + 1)
		y.mustRewind()
		stored, err := json.Marshal(y.cut)
		must(t, err)
		o := options(c, topic)
		must(t, json.Unmarshal(stored, &o.From))
		rest := readAll(t, o)
		mustBeRange(t, rest.seen, len(y.seen), 15_000)
		if rest.cut.Positions[0] != whole.cut.Positions[0] {
			t.Fatalf("resumed to %+v, not %+v", rest.cut.Positions[0], whole.cut.Positions[0])
		}
	}
}

func TestRangesThatEndInMarkersAbortedDataOrAnOpenTransaction(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(4)
	c.Begin(slices.Concat(numbers(topic, 0, 0, 10), numbers(topic, 1, 10, 20), numbers(topic, 3, 20, 30))...)(true)
	c.Begin(slices.Concat(numbers(topic, 1, 100, 110), numbers(topic, 2, 110, 120))...)(false)
	finish := c.Begin(numbers(topic, 3, 30, 40)...)

	y := readAll(t, options(c, topic))
	mustBeRange(t, y.seen, 0, 30)
	for i, want := range []int64{11, 22, 11, 11} {
		if got := y.cut.Offsets()[i].Offset; got != want {
			t.Errorf("partition %d ends at %d, not %d", i, got, want)
		}
	}
	finish(true)
	y.mustRewind()
	o := options(c, topic)
	o.From = y.cut
	mustBeRange(t, readAll(t, o).seen, 30, 40)
}

func TestRejectsAreDeliveredOnceAndSkippedOnRewind(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic, stamp := c.Topic(1), time.Now().Truncate(time.Millisecond)
	for _, value := range []string{"0", "other", strings.Repeat("x", 100_000), "1"} {
		c.Produce(&kgo.Record{Topic: topic, Value: []byte(value), Timestamp: stamp})
	}
	y := readAll(t, options(c, topic))
	if len(y.rejects) != 1 || y.taken != 2 || y.cut.Positions[0].Records != 4 {
		t.Fatalf("%d rejects, %d taken, %+v", len(y.rejects), y.taken, y.cut)
	}
	if r := y.rejects[0]; r.Topic != topic || r.Offset != 2 || r.Reason != "not a number" || r.Size != 100_000 || len(r.Original) != schemas.MaxRejectBytes {
		t.Fatalf("reject at %d for %q, %d of %d bytes", r.Offset, r.Reason, len(r.Original), r.Size)
	}
	var offsets, times []int64
	must(t, y.Rewind(t.Context(), y.cut, func(b *schemas.Batch) error {
		offsets, times = append(offsets, b.Offsets...), append(times, b.Times...)
		return nil
	}))
	if !slices.Equal(offsets, []int64{0, 3}) || !slices.Equal(times, []int64{stamp.UnixMilli(), stamp.UnixMilli()}) {
		t.Fatalf("offsets %v, times %v", offsets, times)
	}
	enough := errors.New("enough")
	mustBe(t, y.Rewind(t.Context(), y.cut, func(*schemas.Batch) error { return enough }), enough)
}

func TestWaitsForTopicsAndFindsNewPartitions(t *testing.T) {
	t.Parallel()
	c, topic := kafkatest.New(t), kafkatest.Name()
	y := open(t, options(c, topic))
	c.Create(topic, 1)
	c.Produce(numbers(topic, 0, 0, 10)...)
	y.await(10)
	c.Grow(topic, 3)
	c.Produce(numbers(topic, 2, 10, 20)...)
	y.await(20)
	mustBeRange(t, y.seen, 0, 20)
	y.mustRewind()
}

func TestAMissingTopicHasNoEnd(t *testing.T) {
	t.Parallel()
	topic := kafkatest.Name()
	mustSay(t, failure(t, options(kafkatest.New(t), topic)), topic, "does not exist")
}

func TestChosenPartitionsAndNewestRecords(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(2)
	c.Produce(slices.Concat(numbers(topic, 0, 0, 10), numbers(topic, 1, 10, 20))...)
	o := options(c, topic)
	o.Partitions = map[string][]int32{topic: {1}}
	mustBeRange(t, readAll(t, o).seen, 10, 20)

	o.Newest = true
	y := open(t, o)
	c.Produce(slices.Concat(numbers(topic, 0, 50, 60), numbers(topic, 1, 20, 30))...)
	y.await(10)
	mustBeRange(t, y.seen, 20, 30)
}

func TestCommitShowsInTheGroup(t *testing.T) {
	t.Parallel()
	c := kafkatest.New(t)
	topic := c.Topic(2)
	c.Produce(numbers(topic, 1, 0, 7)...)
	y := readAll(t, options(c, topic))
	// A new cluster has yet to create its offsets topic.
	kafkatest.Until(t, "the commit", func() bool { return y.Commit(t.Context(), topic, y.cut) == nil })
	offsets, err := c.Admin.FetchOffsets(t.Context(), topic)
	must(t, err)
	if got, _ := offsets.Lookup(topic, 1); got.At != 7 {
		t.Fatalf("the group is at %d", got.At)
	}
}

func TestCovers(t *testing.T) {
	var cut consumer.Cut
	cut.Advance(consumer.Position{Topic: "b", TopicID: "new", Next: 5})
	cut.Advance(consumer.Position{Topic: "a", Partition: 1, Next: 9})
	for offset, want := range map[schemas.Offset]bool{
		{Topic: "b", TopicID: "new", Offset: 5}: true,
		{Topic: "b", TopicID: "new", Offset: 6}: false,
		{Topic: "b", TopicID: "old", Offset: 6}: true,
		{Topic: "a", Partition: 1, Offset: 10}:  false,
		{Topic: "c", Offset: 1}:                 true,
	} {
		if cut.Covers([]schemas.Offset{offset}) != want {
			t.Errorf("covers %+v: want %v", offset, want)
		}
	}
}

// Checkpoints hold positions, so their form and their fingerprint are a stored format.
func TestStoredPositionIsPinned(t *testing.T) {
	t.Parallel()
	c := kafkatest.Fake(t)
	c.Create("edges", 1)
	c.Produce(numbers("edges", 0, 0, 100)...)
	position := readAll(t, options(c, "edges")).cut.Positions[0]
	position.TopicID, position.Lost = "id", 2
	stored, err := json.Marshal(position)
	must(t, err)
	const want = `{"topic":"edges","topic_id":"id","partition":0,"start":0,"next":100,"records":100,"fingerprint":17593146678448208219,"lost":2,"term":1}`
	if string(stored) != want {
		t.Fatalf("got %s", stored)
	}
}
