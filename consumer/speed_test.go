package consumer_test

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

type eventEncoder = func([]byte, *schemas.Batch, int) []byte

// eventTopic fills a topic with events as load sends them, and says how to read it with the real decoder.
func eventTopic(t testing.TB, c *kafkatest.Cluster, events int, encode eventEncoder) consumer.Options {
	topic, random := c.Topic(4), rand.New(rand.NewPCG(1, 2))
	client := c.Client(kgo.RecordPartitioner(kgo.StickyKeyPartitioner(nil)), kgo.MaxBufferedRecords(100_000))
	var batch schemas.Batch
	for range events {
		batch.Reset()
		batch.Add(random.Uint64N(1<<20), random.Uint64N(1<<20), schemas.Unit)
		client.Produce(t.Context(), &kgo.Record{Topic: topic, Key: batch.AppendID(nil, batch.Ends[0]), Value: encode(nil, &batch, 0)}, nil)
	}
	must(t, client.Flush(t.Context()))
	o := options(c, topic)
	o.StopAtEnd, o.NewDecoder = true, func() consumer.Decoder {
		decoder, _ := schemas.NewDecoder(schemas.DecoderOptions{})
		return decoder
	}
	return o
}

// readLive reads to the end, and returns the reader and its cut.
func readLive(t testing.TB, o consumer.Options, events int) (*consumer.Reader, consumer.Cut) {
	y := open(t, o)
	for d := range y.Deliveries() {
		events -= d.Batch.Len()
		y.cut.Advance(d.Position)
		d.Release()
	}
	if must(t, y.Err()); events != 0 {
		t.Fatalf("%d events are missing", events)
	}
	return y.Reader, y.cut
}

func ignore(*schemas.Batch) error { return nil }

func allocations(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.Mallocs - before.Mallocs
}

func TestNoAllocationForAnEvent(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const events = 200_000
	for format, encode := range map[string]eventEncoder{"avro": schemas.AppendEvent, "json": schemas.AppendEventJSON} {
		o := eventTopic(t, kafkatest.Fake(t), events, encode)
		var reader *consumer.Reader
		var cut consumer.Cut
		live := allocations(func() { reader, cut = readLive(t, o, events) })
		rewind := allocations(func() { must(t, reader.Rewind(t.Context(), cut, ignore)) })
		// The counts include connecting, the fake broker's own, and deliveries that grow to their size.
		if max(live, rewind) > events/25 {
			t.Errorf("%s: %d allocations live and %d in a rewind, for %d events", format, live, rewind, events)
		}
	}
}

// BenchmarkReading leaves the broker's work out of a profile only if EDGEWALK_TEST_BROKERS is set.
func BenchmarkReading(b *testing.B) {
	const events = 3_000_000
	c := kafkatest.New(b)
	o := eventTopic(b, c, events, schemas.AppendEvent)
	measure := func(name string, pass func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				pass()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/events, "ns/event")
		})
	}
	measure("counting client", func() {
		client := c.Client(kgo.ConsumeTopics(o.Topics...))
		defer client.Close()
		for count := 0; count < events; {
			count += client.PollFetches(b.Context()).NumRecords()
		}
	})
	measure("live", func() {
		reader, _ := readLive(b, o, events)
		reader.Close()
	})
	reader, cut := readLive(b, o, events)
	measure("rewind", func() { must(b, reader.Rewind(b.Context(), cut, ignore)) })
}
