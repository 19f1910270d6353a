package logs

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Span is the offsets of a first and a last record.
type Span struct {
	First int64 `json:"first"`
	Last  int64 `json:"last"`
}

// Writer writes in transactions, for one goroutine at a time. After an error it commits nothing more.
type Writer struct {
	ctx    context.Context
	id     string
	client *kgo.Client
	open   bool

	mutex   sync.Mutex
	written map[string]map[int32]Span
	err     error
}

// Writer ends every transaction of the shares' earlier owners, bars them from another, and returns a
// writer in their place. Each share has a transactional id for each job. A worker writes under its
// first share's, so whichever id an earlier worker used is taken over by one of the present ones.
func (t *Topics) Writer(ctx context.Context, job string, shares []int32) (*Writer, error) {
	id := func(share int32) string { return fmt.Sprintf("%s.%s-%d", t.cfg.Output.Prefix, job, share) }
	w := &Writer{ctx: ctx, id: id(shares[0]), written: map[string]map[int32]Span{}}
	var err error
	if w.client, err = t.Client(kgo.TransactionalID(w.id), kgo.TransactionTimeout(t.cfg.Output.TransactionTimeout)); err != nil {
		return nil, err
	}
	fenced := make(chan error, len(shares))
	for _, share := range shares[1:] {
		go func() { fenced <- t.fence(ctx, id(share)) }()
	}
	_, _, err = w.client.ProducerID(ctx)
	for range shares[1:] {
		err = cmp.Or(err, <-fenced)
	}
	if err != nil {
		w.Close()
		return nil, Failed("taking over transactions such as "+w.id, err)
	}
	return w, nil
}

func (t *Topics) fence(ctx context.Context, id string) error {
	request := kmsg.NewPtrInitProducerIDRequest()
	request.TransactionalID, request.TransactionTimeoutMillis = &id, int32(t.cfg.Output.TransactionTimeout.Milliseconds())
	for {
		response, err := request.RequestWith(ctx, t.client)
		if err != nil {
			return err
		} else if response.ErrorCode != kerr.ConcurrentTransactions.Code {
			return kerr.ErrorForCode(response.ErrorCode)
		} else if err := Pause(ctx, 20*time.Millisecond); err != nil {
			return err
		}
	}
}

// Put adds a record to the transaction, and keeps key and value. Flush and Commit report a failure.
func (w *Writer) Put(topic string, partition int32, key, value []byte) {
	if w.failure() != nil {
		return
	} else if !w.open {
		w.open = true
		w.done(nil, w.client.BeginTransaction())
	}
	w.client.Produce(w.ctx, &kgo.Record{Topic: topic, Partition: partition, Key: key, Value: value}, w.done)
}

func (w *Writer) done(record *kgo.Record, err error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	// A broker that drops a resent batch as a duplicate may not say where the first one went.
	if err == nil && record != nil && record.Offset < 0 {
		err = fmt.Errorf("topic %s: the broker gave no offset for a record", record.Topic)
	}
	if w.err = cmp.Or(w.err, err); err != nil || record == nil {
		return
	}
	if w.written[record.Topic] == nil {
		w.written[record.Topic] = map[int32]Span{}
	}
	span, known := w.written[record.Topic][record.Partition]
	if span.Last = record.Offset; !known {
		span.First = record.Offset
	}
	w.written[record.Topic][record.Partition] = span
}

// Flush waits until the brokers have all that was put.
func (w *Writer) Flush() error {
	err := w.client.Flush(w.ctx)
	return Failed("writing as "+w.id, cmp.Or(w.failure(), err))
}

func (w *Writer) failure() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.err
}

// Written returns, by partition, what has been flushed to a topic since the last call for it.
func (w *Writer) Written(topic string) map[int32]Span {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	spans := maps.Clone(w.written[topic])
	clear(w.written[topic])
	return spans
}

// Commit ends the transaction, if there is one.
func (w *Writer) Commit() error { return w.end(kgo.TryCommit) }

// Abort drops the transaction, and forgets what it wrote.
func (w *Writer) Abort() error {
	err := w.end(kgo.TryAbort)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	clear(w.written)
	return err
}

func (w *Writer) end(how kgo.TransactionEndTry) error {
	if err := w.Flush(); err != nil || !w.open {
		return err
	}
	w.open = false
	err := w.client.EndTransaction(w.ctx, how)
	// A later transaction would record progress over what this one has lost.
	w.done(nil, err)
	return Failed("ending a transaction as "+w.id, err)
}

// Close drops the connections. The next owner aborts a transaction that is left open.
func (w *Writer) Close() { w.client.Close() }
