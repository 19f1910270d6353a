package producer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/producer/internal/logs"
	"github.com/edgewalk/edgewalk/schemas"
)

const abortTimeout = 2 * time.Second

// A transaction is one attempt to publish an epoch.
type transaction struct {
	*Publisher
	out    *outbox
	keys   map[string]*keySet
	buffer []byte
	// epoch is a copy of the sequence's last record, once that is reached.
	epoch *schemas.Epoch
}

func newTransaction(p *Publisher) *transaction {
	t := &transaction{Publisher: p, keys: map[string]*keySet{}}
	for _, kind := range rankings {
		t.keys[kind] = new(keySet)
	}
	return t
}

func (t *transaction) run(ctx context.Context, records iter.Seq[schemas.Record]) error {
	if err := t.client.BeginTransaction(); err != nil {
		return err
	}
	t.out = newOutbox(ctx, t.client)
	defer t.out.close()
	receipt, err := t.send(records)
	if err != nil {
		if _, refused := errors.AsType[refusal](err); refused || ctx.Err() != nil {
			t.abort(ctx)
		}
		return err
	}
	commit, cancel := context.WithTimeout(ctx, logs.RequestTimeout)
	defer cancel()
	if err := t.client.EndTransaction(commit, kgo.TryCommit); err != nil {
		return fmt.Errorf("committing epoch %d: %w", t.epoch.Epoch, err)
	}
	t.last, t.ranked = published{t.epoch, receipt}, t.keys
	return nil
}

// abort frees readers at once. If it fails, the next publisher or the time-out does the same.
func (t *transaction) abort(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
	defer cancel()
	if t.client.AbortBufferedRecords(ctx) == nil {
		_ = t.client.EndTransaction(ctx, kgo.TryAbort)
	}
}

func (t *transaction) send(records iter.Seq[schemas.Record]) (receipt, error) {
	for record := range records {
		if t.epoch != nil {
			return receipt{}, refuse("a %s record follows the epoch record", record.Type())
		}
		if epoch, ok := record.(*schemas.Epoch); ok {
			t.epoch = cloneEpoch(epoch)
		} else if err := t.put(record); err != nil {
			return receipt{}, err
		}
	}
	if t.epoch == nil {
		return receipt{}, refuse("the records do not end with an epoch record")
	}
	if last := t.last.epoch; last != nil && t.epoch.Epoch <= last.Epoch {
		return receipt{}, refuse("epoch %d cannot follow epoch %d", t.epoch.Epoch, last.Epoch)
	}
	for _, kind := range rankings {
		for key := range t.ranked[kind].without(t.keys[kind]) {
			if err := t.out.put(t.topics[kind].Name, key, nil); err != nil {
				return receipt{}, err
			}
		}
	}
	// The receipt needs the offsets that the brokers gave.
	if err := t.out.flush(); err != nil {
		return receipt{}, err
	}
	return t.sendEpoch()
}

func (t *transaction) put(record schemas.Record, headers ...kgo.RecordHeader) error {
	t.buffer = t.buffer[:0]
	if vertex, ranked := rankedVertex(record); ranked {
		t.buffer = append(t.buffer, vertex...)
		t.keys[record.Kind()].add(t.buffer)
	} else if record.Kind() == epochs {
		t.buffer = append(t.buffer, epochKey...)
	}
	keyLength := len(t.buffer)
	t.buffer = t.options.Encoder.Append(t.buffer, record)
	if limit := t.options.Output.MaxRecordBytes; int64(len(t.buffer)) > limit {
		remedy := "raise output.max-record-bytes and the topic's max.message.bytes"
		if _, walk := record.(*schemas.Walk); walk {
			remedy = "lower walks.length, or " + remedy
		}
		return refuse("a %s record is too large: %d bytes, with a limit of %d; %s", record.Type(), len(t.buffer), limit, remedy)
	}
	return t.out.put(t.topics[record.Kind()].Name, t.buffer[:keyLength], t.buffer[keyLength:], headers...)
}

func (t *transaction) sendEpoch() (receipt, error) {
	r := receipt{Version: receiptVersion, Publisher: t.name, Rankings: map[string]placement{}}
	for _, kind := range rankings {
		r.Rankings[kind] = placement{topicID(t.topics[kind]), t.out.spans(t.topics[kind].Name)}
	}
	header, err := json.Marshal(r)
	if err != nil {
		return r, err
	}
	if err := t.put(t.epoch, kgo.RecordHeader{Key: receiptHeader, Value: header}); err != nil {
		return r, err
	}
	return r, t.out.flush()
}

// awaitReadable waits for the commit's markers, which reach one partition after another.
func (t *transaction) awaitReadable(ctx context.Context) error {
	deadline := time.Now().Add(logs.RequestTimeout)
	for _, topic := range t.topics {
		spans := t.out.spans(topic.Name)
		for polls := 0; len(spans) > 0; polls++ {
			if polls > 0 && time.Now().After(deadline) {
				return fmt.Errorf("epoch %d is committed, but an open transaction hides it in topic %s", t.epoch.Epoch, topic.Name)
			}
			if err := pause(ctx, time.Duration(min(polls, 50))*time.Millisecond); err != nil {
				return err
			}
			readable, err := topic.Readable(ctx)
			if err != nil {
				return err
			}
			maps.DeleteFunc(spans, func(partition int32, span logs.Span) bool {
				end, listed := readable[partition]
				return !listed || end >= span.Next
			})
		}
	}
	return nil
}

func cloneEpoch(epoch *schemas.Epoch) *schemas.Epoch {
	clone := *epoch
	clone.Offsets, clone.Warnings, clone.Counts = slices.Clone(epoch.Offsets), slices.Clone(epoch.Warnings), maps.Clone(epoch.Counts)
	return &clone
}
