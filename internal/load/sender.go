package load

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	// A transaction ends after so many events or so long, whichever comes first.
	transactionEvents = 2_000_000
	transactionLength = 2 * time.Second
	// transactionTimeout is how long the open transaction of a killed load holds readers up. Brokers
	// look for such transactions every 10 seconds, which settleTimeout allows for.
	transactionTimeout = 20 * time.Second
	settleTimeout      = transactionTimeout + 20*time.Second

	requestTimeout = 15 * time.Second
	abortTimeout   = 3 * time.Second

	bufferedRecords = 100_000
	bufferedBytes   = 8 << 20
)

// A sender sends the events of one load.
type sender struct {
	cfg           *config.Config
	topic, ledger string
	reach         []kgo.Opt
	client        *kgo.Client
	admin         *kadm.Client
	limit         int64

	// entry is what the ledger holds.
	entry entry
	// open is nil between transactions.
	open *transaction
	// perEvent is how many bytes the last batch's events took, on average.
	perEvent int
}

type transaction struct {
	// ctx ends with the first record that fails, and when the broker would give the transaction up.
	ctx     context.Context
	fail    context.CancelCauseFunc
	release context.CancelFunc
	began   time.Time
	events  int64
}

func (t *transaction) acknowledge(_ *kgo.Record, err error) {
	if err != nil {
		t.fail(err)
	}
}

func newSender(cfg *config.Config, unsent entry, limit int64) (s *sender, err error) {
	topic := cfg.Input.Topics[0]
	s = &sender{cfg: cfg, topic: topic, ledger: topic + ledgerSuffix, limit: cmp.Or(limit, transactionEvents), entry: unsent}
	if s.reach, err = kafkaclient.Options(cfg.Kafka); err != nil {
		return nil, err
	}
	s.client, err = kgo.NewClient(append(slices.Clone(s.reach),
		// The id is the load's, so that a second run fences the first and aborts what that left open.
		kgo.TransactionalID(s.ledger+"."+s.entry.Load),
		kgo.TransactionTimeout(transactionTimeout),
		kgo.RecordPartitioner(kgo.StickyKeyPartitioner(nil)),
		kgo.MaxBufferedRecords(bufferedRecords),
		kgo.MaxBufferedBytes(bufferedBytes),
		kgo.MetadataMinAge(100*time.Millisecond),
		kgo.RetryBackoffFn(func(failures int) time.Duration { return 10 * time.Millisecond << min(failures, 6) }),
		kgo.UnknownTopicRetries(20),
	)...)
	s.admin = kadm.NewClient(s.client)
	return s, err
}

func (s *sender) close() { s.client.Close() }

// resume finds out how many events earlier runs have sent. It must fence them first: until then
// they can still commit.
func (s *sender) resume(ctx context.Context, paths []string, notices io.Writer) (err error) {
	s.entry.File = paths[0]
	if s.entry.TopicID, err = s.ensureTopic(ctx, s.topic, s.cfg.Output.Partitions, nil); err != nil {
		return err
	}
	if _, err = s.ensureTopic(ctx, s.ledger, 1, map[string]*string{"cleanup.policy": new("compact")}); err != nil {
		return err
	}
	settling, cancel := context.WithTimeout(ctx, settleTimeout)
	defer cancel()
	if _, _, err := s.client.ProducerID(settling); err != nil {
		return fmt.Errorf("starting transactions: %w", err)
	}
	if err := kafkaclient.AwaitSettled(settling, s.admin, s.ledger); err != nil {
		return fmt.Errorf("waiting for the open transactions of topic %s: %w", s.ledger, err)
	}
	entries, err := readLedger(ctx, s.reach, s.ledger, s.entry.TopicID)
	if err != nil {
		return err
	}
	for _, load := range slices.Sorted(maps.Keys(entries)) {
		switch e := entries[load]; {
		case load == s.entry.Load:
			s.entry.Sent = e.Sent
		case !e.finished() && e.File == s.entry.File:
			fmt.Fprintf(notices, "A load of %s that found other events in it has sent %d of its %d. They stay in the topic.\n",
				e.File, e.Sent, e.Events)
		}
	}
	return nil
}

// send produces a batch's events, less the first skip. Each is keyed by its source, so that a delete
// never overtakes its insert.
func (s *sender) send(ctx context.Context, batch *schemas.Batch, skip int) error {
	if skip == batch.Len() {
		return nil
	}
	// The last transaction is left to the caller, who knows by then whether the files stayed the same.
	if t := s.open; t != nil && (t.events >= s.limit || time.Since(t.began) >= transactionLength) {
		if err := s.commit(); err != nil {
			return err
		}
	}
	if err := s.begin(ctx); err != nil {
		return err
	}
	t, promise := s.open, s.open.acknowledge
	records := make([]kgo.Record, batch.Len()-skip)
	bytes := make([]byte, 0, len(records)*s.perEvent)
	for i := range records {
		r, event, key := &records[i], skip+i, len(bytes)
		bytes = batch.AppendID(bytes, batch.Ends[2*event])
		value := len(bytes)
		bytes = schemas.AppendEvent(bytes, batch, event)
		r.Topic, r.Key, r.Value, r.Timestamp = s.topic, bytes[key:value], bytes[value:], t.began
		if s.cfg.Input.Window > 0 {
			r.Timestamp = time.UnixMilli(batch.Times[event])
		}
		s.client.Produce(t.ctx, r, promise)
	}
	s.perEvent = len(bytes)/len(records) + 2
	t.events += int64(len(records))
	return context.Cause(t.ctx)
}

func (s *sender) begin(ctx context.Context) error {
	if s.open != nil {
		return nil
	}
	t := &transaction{began: time.Now()}
	ctx, t.release = context.WithTimeout(ctx, transactionTimeout)
	t.ctx, t.fail = context.WithCancelCause(ctx)
	s.open = t
	return s.client.BeginTransaction()
}

// commit ends the open transaction, with the ledger's entry in it.
func (s *sender) commit() error {
	t, next := s.open, s.entry
	next.Sent += t.events
	record, err := next.record(s.ledger)
	if err != nil {
		return err
	}
	// An entry that went ahead of the events would keep other loads waiting for the ledger.
	if err := s.flush(); err != nil {
		return err
	}
	s.client.Produce(t.ctx, record, t.acknowledge)
	if err := s.flush(); err != nil {
		return err
	}
	// An interrupt must not leave the outcome in doubt.
	ending, cancel := context.WithTimeout(context.WithoutCancel(t.ctx), requestTimeout)
	defer cancel()
	if err := s.client.EndTransaction(ending, kgo.TryCommit); err != nil {
		return err
	}
	t.release()
	s.entry, s.open = next, nil
	return nil
}

func (s *sender) flush() error {
	err := s.client.Flush(s.open.ctx)
	return cmp.Or(context.Cause(s.open.ctx), err)
}

// abort frees readers at once. If it fails, the next run or the time-out does the same.
func (s *sender) abort(ctx context.Context) {
	if s.open == nil {
		return
	}
	s.open.release()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), abortTimeout)
	defer cancel()
	if s.client.AbortBufferedRecords(ctx) == nil {
		_ = s.client.EndTransaction(ctx, kgo.TryAbort)
	}
}

// awaitReadable lets a command that follows the load see all of it.
func (s *sender) awaitReadable(ctx context.Context, notices io.Writer) {
	settles := func(within time.Duration) bool {
		settling, cancel := context.WithTimeout(ctx, within)
		defer cancel()
		return kafkaclient.AwaitSettled(settling, s.admin, s.topic) == nil || ctx.Err() != nil
	}
	if !settles(2 * transactionLength) {
		fmt.Fprintln(notices, "The events are committed. Waiting for another producer's open transaction, which hides them from readers.")
		if !settles(settleTimeout) {
			fmt.Fprintln(notices, "It is still open. Readers will see the events once it ends.")
		}
	}
}
