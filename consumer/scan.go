package consumer

import (
	"context"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
	"github.com/edgewalk/edgewalk/consumer/internal/records"
)

const (
	maxLanes         = 8
	queuedChunks     = 2
	queuedDeliveries = 8
	endless          = math.MaxInt64
)

// A scan reads partitions from their positions to their ends, if they have any. Live reading is
// one scan, and each rewind another. Its stages overlap, and each waits when the next is full:
//
//	a fetch for each leader → the loop, which finds where the next fetch begins → lanes → deliveries
type scan struct {
	options    *Options
	link       link.Link
	health     *link.Health
	buffers    records.Buffers
	clusterID  string
	rewinding  bool
	deliveries chan *Delivery

	// Only the loop adds cursors, so only other goroutines lock to read them.
	mutex   sync.Mutex
	cursors map[link.Place]*cursor

	lanes    []*lane
	fetching map[int32]bool // by leader
	fetched  chan fetched
	layouts  chan link.Layout
	stale    chan struct{}
	turn     int64

	workers sync.WaitGroup
	stop    context.CancelCauseFunc
}

// A cursor is one partition of a scan.
type cursor struct {
	place   link.Place
	topicID string
	number  int

	// These belong to the loop.
	route      link.Route
	next, end  int64
	term       int32
	served     int64 // the turn on which it last got records
	fresh      bool  // neither restored nor fetched yet
	busy, done bool
	failures   int
	idle       int // fetches in a row that brought nothing, though the log goes on
	retryAt    time.Time

	// decoded belongs to the lane.
	decoded Position

	stable, released atomic.Int64
}

func newScan(r *Reader, l link.Link, clusterID string) *scan {
	return &scan{
		options: &r.options, link: l, health: link.NewHealth(r.options.Patience), buffers: r.buffers, clusterID: clusterID,
		deliveries: make(chan *Delivery, queuedDeliveries),
		cursors:    map[link.Place]*cursor{},
		fetching:   map[int32]bool{},
		fetched:    make(chan fetched),
		layouts:    make(chan link.Layout, 1),
		stale:      make(chan struct{}, 1),
	}
}

func (s *scan) add(from Position, end int64) *cursor {
	place := link.Place{Topic: from.Topic, Partition: from.Partition}
	c := &cursor{
		place: place, topicID: from.TopicID, number: len(s.cursors), route: link.Route{Place: place, Leader: -1},
		next: from.Next, end: end, term: from.Term, done: from.Next == end, decoded: from,
	}
	c.released.Store(from.Next)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.cursors[place] = c
	return c
}

// run returns when every delivery has been sent, or on the first failure.
func (s *scan) run(ctx context.Context) error {
	ctx, s.stop = context.WithCancelCause(ctx)
	defer s.workers.Wait()
	defer s.stop(nil)
	s.workers.Go(func() { s.watch(ctx) })

	var decoding sync.WaitGroup
	decompressor := s.link.OptValue(kgo.WithDecompressor).(kgo.Decompressor)
	for range min(runtime.GOMAXPROCS(0), maxLanes) {
		l := &lane{
			scan: s, chunks: make(chan chunk, queuedChunks),
			walker: records.NewWalker(decompressor, s.buffers), decoder: s.options.NewDecoder(),
		}
		s.lanes = append(s.lanes, l)
		decoding.Go(func() { s.stopOn(l.run(ctx)) })
	}
	s.stopOn(s.loop(ctx))
	for _, l := range s.lanes {
		close(l.chunks)
	}
	decoding.Wait()
	return context.Cause(ctx)
}

func (s *scan) stopOn(err error) {
	if err != nil {
		s.stop(err)
	}
}

func (s *scan) loop(ctx context.Context) error {
	retries := time.NewTicker(100 * time.Millisecond)
	defer retries.Stop()
	var chunks []chunk
	for {
		// The next fetches travel while the lanes work on the last.
		if err := s.dispatch(ctx); err != nil {
			return err
		}
		for _, c := range chunks {
			select {
			case s.lanes[c.cursor.number%len(s.lanes)].chunks <- c:
			case <-ctx.Done():
				return nil
			}
		}
		if s.finished() {
			return nil
		}
		var err error
		chunks = nil
		select {
		case f := <-s.fetched:
			chunks, err = s.receive(ctx, f)
		case layout := <-s.layouts:
			chunks, err = s.adopt(layout)
		case <-retries.C:
		case <-ctx.Done():
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (s *scan) bounded() bool { return s.rewinding || s.options.StopAtEnd }

func (s *scan) finished() bool {
	for _, c := range s.cursors {
		if !c.done {
			return false
		}
	}
	return s.bounded()
}
