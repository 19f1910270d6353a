package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
	"github.com/edgewalk/edgewalk/consumer/internal/records"
)

var errClosed = errors.New("the reader is closed")

// Reader reads topics live, and rewinds them. Its methods are safe for concurrent use.
type Reader struct {
	options Options
	buffers records.Buffers
	live    *scan
	// Rewinds have connections of their own, or they would queue behind live fetches that wait for news.
	rewinds link.Link
	start   Cut

	stop  context.CancelCauseFunc
	ended chan struct{}
	err   error
}

// Open checks that o.From belongs to these topics, and starts reading. The context bounds both.
func Open(ctx context.Context, o Options) (*Reader, error) {
	if len(o.Topics) == 0 || o.NewDecoder == nil {
		return nil, errors.New("a reader needs topics and a decoder")
	}
	o.Topics = slices.Compact(slices.Sorted(slices.Values(o.Topics)))
	o.MaxBatchBytes = cmp.Or(o.MaxBatchBytes, defaultMaxBatchBytes)
	r := &Reader{options: o, buffers: make(records.Buffers, maxLanes), ended: make(chan struct{})}

	// A broker sends a fetch's first batch whole, however large.
	answerBytes := min(max(o.MaxBatchBytes+maxFetchBytes, defaultAnswerBytes), maxAnswerBytes)
	client := append(slices.Clone(o.Client),
		kgo.WithPools(r.buffers), kgo.MaxDecompressBatchBytes(o.MaxBatchBytes), kgo.BrokerMaxReadBytes(int32(answerBytes)))
	live, err := link.New(client...)
	if err != nil {
		return nil, err
	}
	if r.rewinds, err = link.New(client...); err != nil {
		live.Close()
		return nil, err
	}
	r.live = newScan(r, live, o.From.ClusterID)
	if r.start, err = r.live.resume(ctx); err != nil {
		live.Close()
		r.rewinds.Close()
		return nil, err
	}
	ctx, r.stop = context.WithCancelCause(ctx)
	go func() {
		if err := r.live.run(ctx); !errors.Is(err, errClosed) {
			r.err = err
		}
		close(r.ended)
		close(r.live.deliveries)
	}()
	return r, nil
}

// Start returns the cut before the first delivery: Options.From, and the partitions that it lacked.
func (r *Reader) Start() Cut { return r.start.Clone() }

// Deliveries returns the events, in order within each partition. Reading waits while the channel is
// full. It is closed at the end, on failure and by Close.
func (r *Reader) Deliveries() <-chan *Delivery { return r.live.deliveries }

// Err returns the failure that closed Deliveries, if one did.
func (r *Reader) Err() error {
	select {
	case <-r.ended:
		return r.err
	default:
		return nil
	}
}

// Lag returns how many offsets lie between the deliveries released and the ends of the logs.
func (r *Reader) Lag() int64 {
	r.live.mutex.Lock()
	defer r.live.mutex.Unlock()
	var lag int64
	for _, c := range r.live.cursors {
		lag += max(0, min(c.stable.Load(), c.end)-c.released.Load())
	}
	return lag
}

// Connected returns nil while live reading works, and otherwise what it is retrying or died of.
func (r *Reader) Connected() error {
	if err := r.Err(); err != nil {
		return err
	}
	return r.live.health.Err()
}

// Commit stores the cut's offsets under a consumer group, for lag monitors. Nothing reads them back.
func (r *Reader) Commit(ctx context.Context, group string, cut Cut) error {
	if len(cut.Positions) == 0 {
		return nil
	}
	var offsets kadm.Offsets
	for _, p := range cut.Positions {
		offsets.AddOffset(p.Topic, p.Partition, p.Next, p.Term-1)
	}
	if err := r.live.link.Commit(ctx, group, offsets); err != nil {
		return fmt.Errorf("committing offsets to group %s: %w", group, err)
	}
	return nil
}

// Close stops live reading and drops the connections. Rewinds must have returned.
func (r *Reader) Close() {
	r.stop(errClosed)
	<-r.ended
	r.live.link.Close()
	r.rewinds.Close()
}
