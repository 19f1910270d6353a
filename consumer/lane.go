package consumer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/bits"

	"github.com/cespare/xxhash/v2"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/consumer/internal/records"
	"github.com/edgewalk/edgewalk/schemas"
)

// A chunk is a step of one partition: fetched batches, or a jump where there is nothing to read.
type chunk struct {
	cursor  *cursor
	batches []byte
	aborted []kmsg.FetchResponseTopicPartitionAbortedTransaction
	// next and term are the position's after the chunk.
	next int64
	term int32
	lost int64
	// restart moves the start of a partition whose beginning expired before anything was read.
	restart bool
}

// A lane decodes the chunks of some of the partitions, in order, on one goroutine.
type lane struct {
	scan    *scan
	chunks  chan chunk
	walker  *records.Walker
	decoder Decoder
	// filling is the delivery under way. Its position is the current one.
	filling *Delivery
}

func (l *lane) run(ctx context.Context) error {
	for c := range l.chunks {
		if err := l.read(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

func (l *lane) read(ctx context.Context, c chunk) error {
	defer l.walker.Leave()
	l.walker.Begin(c.aborted)
	l.begin(c.cursor)
	for rest := c.batches; len(rest) > 0; {
		var batch records.Batch
		batch, rest, _ = records.Split(rest) // the scan has split them once already
		if err := l.readBatch(ctx, batch, c.next); err != nil {
			return err
		}
	}
	position := &l.filling.Position
	position.Next, position.Term, position.Lost = c.next, c.term, position.Lost+c.lost
	if c.restart {
		position.Start = c.next
	}
	return l.send(ctx)
}

func (l *lane) readBatch(ctx context.Context, batch records.Batch, end int64) error {
	w, d := l.walker, l.filling
	if err := w.Enter(batch); err != nil {
		return l.unreadable(batch, err)
	}
	for w.Next() && w.Offset < end {
		// A fetch returns whole batches, so the first may begin before the position.
		if w.Offset < d.Position.Next {
			continue
		}
		before := d.Batch.Len()
		if err := l.decoder.Decode(ctx, &d.Batch, w.Key, w.Value); err == nil {
			d.Taken++
		} else if err := l.refused(ctx, err); err != nil {
			return err
		}
		events := d.Batch.Len() - before
		for range events {
			d.Batch.Offsets = append(d.Batch.Offsets, w.Offset)
			d.Batch.Times = append(d.Batch.Times, w.Time)
		}
		d.Position.Next = w.Offset + 1
		d.Position.Records++
		d.Position.Fingerprint = fingerprint(d.Position.Fingerprint, w.Offset, w.Body, events)
		if d.full() {
			d.Position.Term = batch.LeaderEpoch() + 1
			c := d.cursor
			if err := l.send(ctx); err != nil {
				return err
			}
			d = l.begin(c)
		}
	}
	if err := w.Err(); err != nil {
		return l.unreadable(batch, err)
	}
	return nil
}

// fingerprint is stored in checkpoints, so it must never change.
func fingerprint(before uint64, offset int64, body []byte, events int) uint64 {
	const odd = 0x9e3779b97f4a7c15
	record := xxhash.Sum64(body) + uint64(offset)*odd + uint64(events)
	return bits.RotateLeft64(before^record, 27) * odd
}

// refused deals with a record that the decoder did not take at the first try.
func (l *lane) refused(ctx context.Context, reason error) error {
	w, d := l.walker, l.filling
	if errors.Is(reason, schemas.ErrUnavailable) {
		err := l.scan.health.Retry(ctx, l, func() error {
			if reason = l.decoder.Decode(ctx, &d.Batch, w.Key, w.Value); errors.Is(reason, schemas.ErrUnavailable) {
				return fmt.Errorf("%v offset %d: %w", d.cursor.place, w.Offset, reason)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	switch {
	case reason == nil:
		d.Taken++
	case ctx.Err() != nil:
		return ctx.Err() // the record is not to blame
	case !l.scan.rewinding && !errors.Is(reason, schemas.ErrPassedOver):
		d.reject(w.Offset, w.Value, reason)
	}
	return nil
}

// unreadable gives up the rest of a batch, if that is allowed.
func (l *lane) unreadable(batch records.Batch, cause error) error {
	what := fmt.Sprintf("the batch at %v offset %d cannot be read: %v", l.filling.cursor.place, batch.First(), cause)
	remedy := "set input.skip-lost to go on without it"
	if errors.Is(cause, kgo.ErrMaxDecompress) {
		remedy = "raise that limit to read it, or " + remedy
		what = fmt.Sprintf("the batch at %v offset %d decompresses to more than the limit of %d bytes (kafka.max-batch-bytes)",
			l.filling.cursor.place, batch.First(), l.scan.options.MaxBatchBytes)
	}
	if err := l.scan.lose(what, remedy); err != nil {
		return err
	}
	position := &l.filling.Position
	position.Lost += max(1, batch.Next()-max(position.Next, batch.First()))
	return nil
}

func (l *lane) begin(c *cursor) *Delivery {
	l.filling = spareDeliveries.Get().(*Delivery)
	l.filling.cursor, l.filling.Position = c, c.decoded
	return l.filling
}

func (l *lane) send(ctx context.Context) error {
	d := l.filling
	l.filling, d.cursor.decoded = nil, d.Position
	select {
	case l.scan.deliveries <- d:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// lose decides what follows when records cannot be had: nil means to go on without them.
func (s *scan) lose(what, remedy string) error {
	switch {
	case s.rewinding:
		return fmt.Errorf("%w: %s", ErrDiverged, what)
	case !s.options.SkipLost:
		return fmt.Errorf("%w: %s; %s", ErrLost, what, remedy)
	}
	slog.Warn("going on without some records: " + what)
	return nil
}
