package cluster

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	// commitInterval is how long routed events wait to be seen by their owners, unless a cut comes first.
	commitInterval = 500 * time.Millisecond
	// maxInputPartitions bounds the partitions of one input topic that a group reads.
	maxInputPartitions = 1 << 15
	// maxRejectBytes is how much of rejects may wait for an epoch. Beyond it reading waits too.
	maxRejectBytes = 16 << 20
)

// ingest is the goroutine that routes the worker's input and applies its shares' changes. While it
// runs, the holding and the router are its own, and others reach them through do.
type ingest struct {
	*session
	keyed  bool
	reader *consumer.Reader
	// changes is nil, and so is arrivals, for keyed input.
	changes  *logs.Reader
	arrivals chan []*kgo.Record
	out      *outbox
	jobs     chan func()

	// covered is the cut of the last epoch, and rejectBytes the size of the rejects that came after.
	covered     []schemas.Offset
	rejectBytes int
	// announced is the newest time that the row stores have been told of.
	announced int64
	// windowAhead is the group's, from the last poll. No epoch can take the rejects meanwhile.
	windowAhead atomic.Bool
	// mustSave is set by a decision that reading keyed input again would not repeat.
	mustSave bool
	// readOnce is set for keyed input that compaction thins, so that no epoch may be ahead of the snapshots.
	readOnce bool
	// shortSince is when the input was first seen to end before the last epoch's cut.
	shortSince time.Time
}

func newIngest(s *session) (*ingest, error) {
	in := &ingest{session: s, keyed: s.cfg.Input.KeyedBySource, out: s.changesOutbox(), jobs: make(chan func())}
	if err := in.openInput(); err != nil {
		return nil, err
	}
	if s.published != nil {
		in.notePublished(s.published.Offsets)
	}
	if topic, err := s.topics.CompactedInput(s.ctx); err != nil {
		in.reader.Close()
		return nil, err
	} else if topic != "" {
		slog.Warn("the input is compacted, and an event that compaction takes before it is read goes unnoticed; "+
			"turn compaction off, or use input.semantics=upsert", "topic", topic)
		in.readOnce = in.keyed
	}
	if in.keyed {
		// The last session may have ended with a snapshot owed.
		in.mustSave = s.kept > 0
		return in, nil
	}
	from := map[int32]int64{}
	for number, sh := range s.held.shares {
		from[number] = sh.next
		// The first cut waits for this, and so for all that earlier sessions wrote.
		in.out.put(number, wire.Mark())
	}
	var err error
	if in.changes, err = s.topics.Reader(s.ctx, s.topics.Changes, from); err != nil {
		in.reader.Close()
		return nil, err
	}
	in.arrivals = make(chan []*kgo.Record)
	go func() { s.fail(in.follow()) }()
	return in, nil
}

func (in *ingest) openInput() (err error) {
	// A reader takes a partition that it has no position in, of a topic that it knows, for one that was
	// added, and misses all that retention has taken. So a share that has yet to begin gets its own start.
	known := in.position()
	late := in.partitions(func(sh *share, topic string) bool {
		return hasTopic(known, topic) && !hasTopic(sh.progress.Cut, topic) && !slices.Contains(sh.progress.Begun, topic)
	})
	if len(late) > 0 {
		reader, err := in.read(late, consumer.Cut{})
		if err != nil {
			return err
		}
		reader.Close()
	}
	if in.reader, err = in.read(in.partitions(func(*share, string) bool { return true }), in.position()); err != nil {
		return err
	}
	for _, sh := range in.held.shares {
		sh.progress.Begun, sh.moved = in.cfg.Input.Topics, true
	}
	return nil
}

func hasTopic(cut consumer.Cut, topic string) bool {
	return slices.ContainsFunc(cut.Positions, func(p consumer.Position) bool { return p.Topic == topic })
}

// partitions lists, by topic, those of the input that the chosen ones of this worker's shares read.
func (in *ingest) partitions(chosen func(sh *share, topic string) bool) map[string][]int32 {
	partitions := map[string][]int32{}
	for _, topic := range in.cfg.Input.Topics {
		for _, sh := range in.held.shares {
			if !chosen(sh, topic) {
				continue
			}
			for partition := sh.number; partition < maxInputPartitions; partition += int32(len(in.seat.Owners)) {
				partitions[topic] = append(partitions[topic], partition)
			}
		}
		slices.Sort(partitions[topic])
	}
	return partitions
}

// read opens a reader, and notes where it starts in the shares' progress.
func (in *ingest) read(partitions map[string][]int32, from consumer.Cut) (*consumer.Reader, error) {
	reader, err := consumer.Open(in.ctx, consumer.Options{
		Client: in.kafka("consumer"), Topics: in.cfg.Input.Topics, Partitions: partitions, From: from,
		NewDecoder: func() consumer.Decoder {
			decoder, _ := schemas.NewDecoder(in.decoding) // feed.DecoderOptions has shown that they are accepted.
			return decoder
		},
		SkipLost: in.cfg.Input.SkipLost, MaxBatchBytes: int(in.cfg.Kafka.MaxBatchBytes), Afresh: in.wayOut(),
	})
	if err != nil {
		return nil, err
	}
	start := reader.Start()
	for _, position := range start.Positions {
		cut := &in.shareOf(position.Partition).progress.Cut
		cut.ClusterID = start.ClusterID
		cut.Advance(position)
	}
	return reader, nil
}

// shareOf returns the share that reads an input partition, or nil if it is another worker's.
func (in *ingest) shareOf(partition int32) *share {
	return in.held.shares[partition%int32(len(in.seat.Owners))]
}

// position returns how far this worker's input has been read.
func (in *ingest) position() (cut consumer.Cut) {
	for _, sh := range in.held.shares {
		merge(&cut, sh.progress.Cut)
	}
	return cut
}

func merge(into *consumer.Cut, part consumer.Cut) {
	into.ClusterID = cmp.Or(into.ClusterID, part.ClusterID)
	for _, position := range part.Positions {
		into.Advance(position)
	}
}

func (in *ingest) follow() error {
	for {
		records, err := in.changes.Next(in.ctx)
		if err != nil {
			return err
		}
		select {
		case in.arrivals <- records:
		case <-in.ctx.Done():
			return nil
		}
	}
}

func (in *ingest) run() (err error) {
	ticker := time.NewTicker(commitInterval)
	defer ticker.Stop()
	for err == nil {
		deliveries := in.reader.Deliveries()
		if in.pressed() {
			deliveries = nil
		}
		select {
		case delivery, open := <-deliveries:
			if !open {
				return cmp.Or(in.reader.Err(), context.Cause(in.ctx))
			}
			err = in.check(in.route(delivery))
		case records := <-in.arrivals:
			err = in.apply(records)
		case <-ticker.C:
			in.metrics.SetLag(in.reader.Lag())
			err = in.commit()
		case job := <-in.jobs:
			job()
		case <-in.ctx.Done():
			err = context.Cause(in.ctx)
		}
	}
	return err
}

// do runs a job on the ingest goroutine, and waits for it.
func (in *ingest) do(job func() error) error {
	done := make(chan error, 1)
	select {
	case in.jobs <- func() {
		err := job()
		if err != nil {
			in.fail(err)
		}
		done <- err
	}:
		return <-done
	case <-in.ctx.Done():
		return context.Cause(in.ctx)
	}
}

func (in *ingest) close() {
	in.reader.Close()
	if in.changes != nil {
		in.changes.Close()
	}
}
