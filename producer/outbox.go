package producer

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/producer/internal/logs"
)

const (
	// stallTimeout ends an attempt that the client, left alone, would retry for ever.
	stallTimeout = 15 * time.Second

	slabRecords = 256
	slabBytes   = 64 << 10
)

var errStalled = errors.New("no broker has acknowledged a record for " + stallTimeout.String())

// An outbox sends the records of one transaction, and notes where they land. Sending waits while
// the client's buffer is full.
type outbox struct {
	client  *kgo.Client
	ctx     context.Context
	fail    context.CancelCauseFunc
	promise func(*kgo.Record, error)

	// Records and their bytes are cut from slabs, to spare an allocation for each.
	records []kgo.Record
	bytes   []byte

	mutex        sync.Mutex
	acknowledged int64
	landed       map[string]map[int32]logs.Span
}

func newOutbox(ctx context.Context, client *kgo.Client) *outbox {
	o := &outbox{client: client, landed: map[string]map[int32]logs.Span{}}
	o.ctx, o.fail = context.WithCancelCause(ctx)
	o.promise = o.acknowledge
	go o.watch()
	return o
}

// put copies the key and the value. An empty key is none, and a nil value a tombstone.
func (o *outbox) put(topic string, key, value []byte, headers ...kgo.RecordHeader) error {
	if len(o.records) == 0 {
		o.records = make([]kgo.Record, slabRecords)
	}
	record := &o.records[0]
	o.records = o.records[1:]
	record.Topic, record.Key, record.Value, record.Headers = topic, o.keep(key), o.keep(value), headers
	o.client.Produce(o.ctx, record, o.promise)
	if o.ctx.Err() != nil {
		return context.Cause(o.ctx)
	}
	return nil
}

func (o *outbox) keep(data []byte) []byte {
	if len(data) == 0 {
		return nil
	}
	if len(o.bytes) < len(data) {
		o.bytes = make([]byte, max(slabBytes, len(data)))
	}
	kept := o.bytes[:copy(o.bytes, data)]
	o.bytes = o.bytes[len(data):]
	return kept
}

// flush returns nil once every record put has been acknowledged.
func (o *outbox) flush() error {
	err := o.client.Flush(o.ctx)
	if o.ctx.Err() != nil {
		return context.Cause(o.ctx)
	}
	return err
}

func (o *outbox) close() { o.fail(nil) }

// spans returns the offsets that the acknowledged records cover in each partition of the topic.
func (o *outbox) spans(topic string) map[int32]logs.Span {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return maps.Clone(o.landed[topic])
}

func (o *outbox) acknowledge(record *kgo.Record, err error) {
	if err != nil {
		o.fail(fmt.Errorf("topic %s: %w", record.Topic, err))
		return
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	o.acknowledged++
	spans := o.landed[record.Topic]
	if spans == nil {
		spans = map[int32]logs.Span{}
		o.landed[record.Topic] = spans
	}
	span, found := spans[record.Partition]
	if !found {
		span.First = record.Offset
	}
	// A broker that drops a resent batch as a duplicate may not say where the first one went.
	if record.Offset < span.Next {
		o.fail(fmt.Errorf("topic %s: the broker gave no offset for a record", record.Topic))
	}
	spans[record.Partition] = logs.Span{First: span.First, Next: record.Offset + 1}
}

func (o *outbox) watch() {
	ticks := time.NewTicker(time.Second)
	defer ticks.Stop()
	for seen, silence := int64(0), time.Duration(0); silence < stallTimeout; {
		select {
		case <-o.ctx.Done():
			return
		case <-ticks.C:
		}
		o.mutex.Lock()
		acknowledged := o.acknowledged
		o.mutex.Unlock()
		if silence += time.Second; acknowledged > seen || o.client.BufferedProduceRecords() == 0 {
			seen, silence = acknowledged, 0
		}
	}
	o.fail(errStalled)
}
