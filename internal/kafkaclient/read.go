package kafkaclient

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/schemas"
)

// Value is a record's value and its place. The bytes hold only during the call that gets them.
type Value struct {
	Partition int32
	Offset    int64
	Bytes     []byte
}

// ReadValues calls each with the committed values of topics, a run at a time, and leaves out
// tombstones. It borrows the reader of events, which copes with gaps, markers and faults.
func ReadValues(ctx context.Context, options consumer.Options, each func([]Value) error) error {
	options.NewDecoder = func() consumer.Decoder { return verbatim{} }
	reader, err := consumer.Open(ctx, options)
	if err != nil {
		return err
	}
	defer reader.Close()
	var values []Value
	for delivery := range reader.Deliveries() {
		batch := &delivery.Batch
		values = values[:0]
		for i, offset := range batch.Offsets {
			values = append(values, Value{delivery.Position.Partition, offset, batch.Text[batch.Ends[2*i]:batch.Ends[2*i+1]]})
		}
		if err := each(values); err != nil {
			return err
		}
		delivery.Release()
	}
	return reader.Err()
}

// verbatim stores a value in the batch's text, as an event whose two ends are its bounds.
type verbatim struct{}

func (verbatim) Decode(_ context.Context, batch *schemas.Batch, _, value []byte) error {
	if len(value) == 0 {
		return schemas.ErrPassedOver
	}
	start := len(batch.Text)
	batch.Text = append(batch.Text, value...)
	batch.Add(uint64(start), uint64(len(batch.Text)), 0)
	return nil
}

// AwaitSettled waits until every transaction that is now open in the topic has ended. A commit
// returns before its markers are written, and until then readers see none of it.
func AwaitSettled(ctx context.Context, admin *kadm.Client, topic string) error {
	var ends kadm.ListedOffsets
	for pause := time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		var err error
		if ends == nil {
			ends, err = complete(admin.ListEndOffsets(ctx, topic))
		}
		if err == nil {
			var stable kadm.ListedOffsets
			if stable, err = complete(admin.ListCommittedOffsets(ctx, topic)); err == nil && covers(stable[topic], ends[topic]) {
				return nil
			}
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			if err != nil {
				return err
			}
			return ctx.Err()
		}
	}
}

func complete(offsets kadm.ListedOffsets, err error) (kadm.ListedOffsets, error) {
	if err == nil {
		err = offsets.Error()
	}
	if err != nil {
		return nil, err
	}
	return offsets, nil
}

func covers(stable, ends map[int32]kadm.ListedOffset) bool {
	for partition, end := range ends {
		if stable[partition].Offset < end.Offset {
			return false
		}
	}
	return true
}
