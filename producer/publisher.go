// Package producer publishes epochs to Kafka, each whole and once.
//
// An epoch's records go to the topics PREFIX.KIND in one transaction, the epoch record last. The
// rankings (ranks and centrality) are keyed by vertex, and a vertex that leaves one gets a tombstone,
// so that the compacted topic is the current ranking. A publisher keeps nothing on disk: it learns
// the last epoch, and whom that ranked, from the topics. Opening one fences the prefix's previous one.
package producer

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/producer/internal/logs"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	defaultRecordBytes        = 1_000_000
	defaultTransactionTimeout = 10 * time.Minute
	bufferedBytes             = 16 << 20
	// batchOverhead is room for the batch's header and the record's framing.
	batchOverhead = 1024
)

// ErrFenced means that another publisher has opened the same prefix. This one must stop.
var ErrFenced = errors.New("fenced by another publisher")

// Options say where and how to publish. All but Patience are required.
type Options struct {
	// Client says how to reach the cluster.
	Client []kgo.Opt
	Output config.Output
	// Encoder writes the records, and Decoder reads back the last epoch record.
	Encoder *schemas.Encoder
	Decoder *schemas.RecordDecoder
	// Patience is how long to retry something that keeps failing. The default, 0, is for ever.
	Patience time.Duration
}

// Publisher publishes under one prefix. It serves one goroutine at a time.
type Publisher struct {
	options Options
	// name is in the epoch records that this publisher writes, and in no others.
	name string

	client *kgo.Client
	topics map[string]logs.Topic // by kind
	// broken is set while the client's transaction is in an unknown state.
	broken bool

	last published
	// ranked holds the keys of each ranking as of the last epoch.
	ranked map[string]*keySet
}

// Open creates the topics that are missing, fences the previous publisher, aborts what that left
// open, and reads back the last epoch.
func Open(ctx context.Context, o Options) (*Publisher, error) {
	if o.Output.Prefix == "" || o.Encoder == nil || o.Decoder == nil {
		return nil, errors.New("a publisher needs a prefix, an encoder and a decoder")
	}
	o.Output.MaxRecordBytes = cmp.Or(o.Output.MaxRecordBytes, defaultRecordBytes)
	o.Output.TransactionTimeout = cmp.Or(o.Output.TransactionTimeout, defaultTransactionTimeout)
	p := &Publisher{options: o, name: rand.Text()}
	var err error
	if p.client, err = p.newClient(); err != nil {
		return nil, err
	}
	err = p.retry(ctx, func() error {
		if err := p.ensureTopics(ctx); err != nil {
			return err
		}
		if err := p.claim(ctx); err != nil {
			return err
		}
		return p.takeOver(ctx)
	})
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Last returns the newest epoch under the prefix, or nil if there is none.
func (p *Publisher) Last() *schemas.Epoch { return p.last.epoch }

// Publish writes the records, and tombstones for the keys that have left a ranking, in one
// transaction, and returns once a read-committed reader can see them all. The sequence must end with
// an *Epoch whose number is above the last. It may reuse its records, and is run again after a fault.
//
// After an error the epoch is published whole or not at all; Last, on the next Open, tells which.
func (p *Publisher) Publish(ctx context.Context, records iter.Seq[schemas.Record]) error {
	var t *transaction
	err := p.retry(ctx, func() error {
		if p.broken {
			if err := p.reconnect(ctx); err != nil {
				return err
			}
			// A commit whose answer was lost may have happened.
			if t != nil && t.epoch != nil && p.last.Publisher == p.name && p.last.epoch.Epoch == t.epoch.Epoch {
				return nil
			}
		}
		t = newTransaction(p)
		err := t.run(ctx, records)
		p.broken = err != nil
		return err
	})
	if err != nil {
		return err
	}
	return p.retry(ctx, func() error { return t.awaitReadable(ctx) })
}

// Close drops the connections.
func (p *Publisher) Close() { p.client.Close() }

// sharedID is the transactional id, and the group that holds the claim. It derives from the prefix,
// never from the process: that is what fences.
func (p *Publisher) sharedID() string { return p.options.Output.Prefix + ".publisher" }

func (p *Publisher) newClient() (*kgo.Client, error) {
	recordBytes := int(p.options.Output.MaxRecordBytes) + batchOverhead
	return kgo.NewClient(append(slices.Clone(p.options.Client),
		kgo.TransactionalID(p.sharedID()),
		kgo.TransactionTimeout(p.options.Output.TransactionTimeout),
		kgo.RecordPartitioner(partitioner{p.topicName(epochs)}),
		kgo.ProducerBatchMaxBytes(int32(recordBytes)),
		kgo.MaxBufferedBytes(max(bufferedBytes, recordBytes)),
		kgo.RetryBackoffFn(backoff),
		kgo.MetadataMinAge(100*time.Millisecond),
	)...)
}

// takeOver must initialise the producer before it reads: until then the previous publisher can
// still commit, and its open transaction hides what follows.
func (p *Publisher) takeOver(ctx context.Context) error {
	initialising, cancel := context.WithTimeout(ctx, logs.RequestTimeout)
	defer cancel()
	if _, _, err := p.client.ProducerID(initialising); err != nil {
		return fmt.Errorf("starting transactions as %s: %w", p.sharedID(), err)
	}
	last, err := p.readLast(ctx, logs.Topic.Ends)
	if err != nil {
		return err
	}
	if p.broken && p.foreign(last) {
		return p.fenced()
	}
	ranked, err := p.readRanked(ctx, last)
	if err != nil {
		return err
	}
	if p.ranked = ranked; last.epoch != nil {
		p.last = last
	}
	return nil
}

// reconnect starts over with a new producer, which settles the transaction in doubt. That would
// also fence a successor, so it first makes sure that there is none.
func (p *Publisher) reconnect(ctx context.Context) error {
	client, err := p.newClient()
	if err != nil {
		return err
	}
	p.client.Close()
	p.client = client
	if err := p.checkSuccessor(ctx); err != nil {
		return err
	}
	if err := p.takeOver(ctx); err != nil {
		return err
	}
	p.broken = false
	slog.Info("publishing again")
	return nil
}
