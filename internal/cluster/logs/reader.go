package logs

import (
	"context"
	"fmt"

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
func (t *Topics) Reader(topic string, from map[int32]int64) (*Reader, error) {
	offsets := map[int32]kgo.Offset{}
	for partition, offset := range from {
		offsets[partition] = kgo.NewOffset().At(offset)
	}
	client, err := t.Client(kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{topic: offsets}),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
	return &Reader{topic, client}, err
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
	reader, err := t.Reader(topic, map[int32]int64{partition: span.First})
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
