package consumer_test

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

var must, mustSay = kafkatest.Must, kafkatest.MustSay

type decoderFunc func(*schemas.Batch, []byte) error

func (f decoderFunc) Decode(_ context.Context, b *schemas.Batch, _, value []byte) error {
	return f(b, value)
}

// decodeNumber reads a number as an event from that vertex.
func decodeNumber(b *schemas.Batch, value []byte) error {
	if string(value) == "other" {
		return schemas.ErrPassedOver
	}
	var number uint64
	for _, digit := range value {
		if digit-'0' > 9 {
			return errors.New("not a number")
		}
		number = 10*number + uint64(digit-'0')
	}
	b.Add(number, 0, 1)
	return nil
}

// numbers returns records for first up to, but without, next.
func numbers(topic string, partition int32, first, next int) (records []*kgo.Record) {
	for n := first; n < next; n++ {
		text := []byte(strconv.Itoa(n))
		records = append(records, &kgo.Record{Topic: topic, Partition: partition, Key: text, Value: text})
	}
	return records
}

func options(c *kafkatest.Cluster, topics ...string) consumer.Options {
	return consumer.Options{Client: c.Options(), Topics: topics, NewDecoder: func() consumer.Decoder { return decoderFunc(decodeNumber) }}
}

// A tally is a reader and what it has delivered.
type tally struct {
	*consumer.Reader
	t       testing.TB
	cut     consumer.Cut
	seen    []uint64
	taken   int64
	rejects []schemas.Reject
}

func open(t testing.TB, o consumer.Options) *tally {
	t.Helper()
	reader, err := consumer.Open(kafkatest.Context(t), o)
	must(t, err)
	t.Cleanup(reader.Close)
	return &tally{Reader: reader, t: t, cut: reader.Start()}
}

func (y *tally) take(d *consumer.Delivery) {
	if n := d.Batch.Len(); len(d.Batch.Offsets) != n || len(d.Batch.Times) != n || !slices.IsSorted(d.Batch.Offsets) {
		y.t.Fatalf("%d events with offsets %v", n, d.Batch.Offsets)
	}
	y.seen, y.taken, y.rejects = appendSources(y.seen, &d.Batch), y.taken+d.Taken, append(y.rejects, d.Rejects...)
	y.cut.Advance(d.Position)
	d.Release()
}

// await reads until so many events have come in all.
func (y *tally) await(events int) {
	y.t.Helper()
	for len(y.seen) < events {
		d, ok := <-y.Deliveries()
		if !ok {
			y.t.Fatalf("reading ended after %d of %d events: %v", len(y.seen), events, y.Err())
		}
		y.take(d)
	}
}

func (y *tally) drain() error {
	for d := range y.Deliveries() {
		y.take(d)
	}
	return y.Err()
}

func (y *tally) rewind(cut consumer.Cut) (seen []uint64, err error) {
	err = y.Rewind(kafkatest.Context(y.t), cut, func(b *schemas.Batch) error {
		seen = appendSources(seen, b)
		return nil
	})
	return seen, err
}

// mustRewind checks that a rewind to the current cut gives what live reading gave.
func (y *tally) mustRewind() {
	y.t.Helper()
	again, err := y.rewind(y.cut)
	must(y.t, err)
	if !slices.Equal(slices.Sorted(slices.Values(again)), slices.Sorted(slices.Values(y.seen))) {
		y.t.Fatalf("the rewind gave %d events, and live reading %d others", len(again), len(y.seen))
	}
}

func readAll(t testing.TB, o consumer.Options) *tally {
	t.Helper()
	o.StopAtEnd = true
	y := open(t, o)
	must(t, y.drain())
	return y
}

// failure returns the error that ends reading, at Open or later.
func failure(t testing.TB, o consumer.Options) error {
	o.StopAtEnd = true
	reader, err := consumer.Open(kafkatest.Context(t), o)
	if err != nil {
		return err
	}
	defer reader.Close()
	return (&tally{Reader: reader, t: t}).drain()
}

func appendSources(sources []uint64, b *schemas.Batch) []uint64 {
	for i := range b.Len() {
		sources = append(sources, b.Ends[2*i])
	}
	return sources
}

// mustBeRange checks that each number from first up to next was seen once, and no other.
func mustBeRange(t testing.TB, seen []uint64, first, next int) {
	t.Helper()
	for i, n := range slices.Sorted(slices.Values(seen)) {
		if n != uint64(first+i) {
			t.Fatalf("saw %d where %d was due", n, first+i)
		}
	}
	if len(seen) != next-first {
		t.Fatalf("saw %d events, not %d", len(seen), next-first)
	}
}

func mustBe(t testing.TB, err, want error, words ...string) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got %v, want %v", err, want)
	}
	mustSay(t, err, words...)
}

const briefly = 300 * time.Millisecond
