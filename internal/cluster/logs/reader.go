package logs

import (
	"cmp"
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// FromStart stands for the first offset that a partition holds.
const FromStart = -2

// Reader reads the committed records of one internal topic. It never skips any.
type Reader struct {
	topic  string
	client *kgo.Client
}

// Reader reads each partition from its offset.
func (t *Topics) Reader(ctx context.Context, topic string, from map[int32]int64) (*Reader, error) {
	if err := t.checkStarts(ctx, topic, from); err != nil {
		return nil, Failed("reading topic "+topic, err)
	}
	offsets := map[int32]kgo.Offset{}
	for partition, offset := range from {
		offsets[partition] = kgo.NewOffset().At(offset)
	}
	client, err := t.Client(kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{topic: offsets}),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
	return &Reader{topic, client}, err
}

// checkStarts fails if records that are asked for are gone. NoResetOffset is not enough: a client
// whose first metadata lacks the topic moves its offsets up to the log's start, and says nothing.
func (t *Topics) checkStarts(ctx context.Context, topic string, from map[int32]int64) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	starts, err := t.admin.ListStartOffsets(ctx, topic)
	if err = cmp.Or(err, starts.Error()); err != nil {
		return err
	}
	for partition, offset := range from {
		if start, listed := starts.Lookup(topic, partition); !listed {
			return kerr.UnknownTopicOrPartition
		} else if offset != FromStart && offset < start.Offset {
			return fmt.Errorf("offsets %d to %d of partition %d have been deleted: %w", offset, start.Offset-1, partition, kerr.OffsetOutOfRange)
		}
	}
	return nil
}

// Next waits for more records.
func (r *Reader) Next(ctx context.Context) ([]*kgo.Record, error) {
	fetches := r.client.PollFetches(ctx)
	if err := fetches.Err(); err != nil {
		return nil, Failed("reading topic "+r.topic, err)
	}
	return fetches.Records(), nil
}

// Close drops the connections.
func (r *Reader) Close() { r.client.Close() }

// Read gives the records of a span. A committed record must lie at its last offset or after.
func (t *Topics) Read(ctx context.Context, topic string, partition int32, span Span, each func(*kgo.Record) error) error {
	reader, err := t.Reader(ctx, topic, map[int32]int64{partition: span.First})
	if err != nil {
		return err
	}
	defer reader.Close()
	for {
		records, err := reader.Next(ctx)
		if err != nil {
			return err
		}
		for _, record := range records {
			if err := each(record); err != nil {
				return fmt.Errorf("topic %s, partition %d, offset %d: %w", topic, partition, record.Offset, err)
			} else if record.Offset >= span.Last {
				return nil
			}
		}
	}
}
