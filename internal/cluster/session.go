package cluster

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/edgewalk/edgewalk/internal/cluster/group"
	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/feed"
	"github.com/edgewalk/edgewalk/internal/movers"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	// leader is the worker that says when, and publishes.
	leader         = 0
	lastCommitTime = 2 * time.Second
)

// session is one worker between two rebalances.
type session struct {
	*worker
	seat *group.Session
	// ctx ends with the seat, or with the first failure.
	ctx  context.Context
	fail context.CancelCauseFunc

	post *mesh.Post
	// router commits changes and progress, and saver snapshots, which take long.
	router, saver *logs.Writer
	// publisher is nil but on the leader.
	publisher *producer.Publisher
	ingest    *ingest

	// published is the newest epoch in the output topics, or nil.
	published *schemas.Epoch
	// replaces and recount are the charter's.
	replaces int64
	recount  *recount
	// shown is set once the page has had an epoch of this session.
	shown bool
	// kept is how many shares needed no restore.
	kept int
}

// runSession returns why the session ended.
func runSession(w *worker, seat *group.Session) error {
	s := &session{worker: w, seat: seat}
	s.ctx, s.fail = context.WithCancelCause(seat.Context)
	began, shares := time.Now(), seat.Shares(seat.Self)
	slog.Info("taking up shares", "shares", shares, "workers", len(seat.Workers))

	var running sync.WaitGroup
	err := s.open(shares)
	if err == nil {
		slog.Info("working", "shares", len(shares), "kept", s.kept, "seconds_to_restore", time.Since(began).Seconds())
		running.Go(func() { s.fail(s.ingest.run()) })
		err = s.coordinate()
	}
	s.fail(err)
	running.Wait()
	if s.ingest != nil && s.usesRows() {
		// If this gets in before the fence, the next session can keep the row stores. The ledger will tell.
		_ = s.ingest.commit()
	}
	s.close()
	return context.Cause(s.ctx)
}

// greeting is what workers tell each other once they have fenced those before them.
type greeting struct {
	// Published comes from the leader.
	Published *schemas.Epoch
	// Checkpoint is how many events the worker's state.dir has from one process, or -1.
	Checkpoint int64
}

func (s *session) open(shares []int32) error {
	topicIDs, err := s.topics.Ensure(s.ctx)
	if err != nil {
		return err
	}
	greetings, err := s.takeOver(shares)
	if err != nil {
		return err
	}
	s.published = greetings[leader].Published

	book, err := s.readLedger()
	if err != nil {
		return err
	}
	// Nobody may found the group while another is still finding out whether it has been.
	if err := s.post.Sum(); err != nil {
		return err
	}
	if book.charter == nil {
		if err := s.found(greetings, topicIDs); err != nil {
			return err
		}
		if book, err = s.readLedger(); err != nil {
			return err
		}
	}
	if err := s.checkCharter(book.charter, topicIDs); err != nil {
		return err
	}
	s.replaces, s.recount = book.charter.Replaces, book.charter.Recount
	if err := s.restore(book, shares); err != nil {
		return err
	}
	s.ingest, err = newIngest(s)
	return err
}

// takeOver returns once every earlier writer of the group has been fenced.
//
// A worker that was paused could do the same after its successors, and fence them in turn. So it asks
// the coordinator afterwards whether it is still a member, and writes nothing if it is not.
func (s *session) takeOver(shares []int32) (greetings []greeting, err error) {
	mailboxes := make([]int32, len(s.seat.Workers))
	for worker := range mailboxes {
		mailboxes[worker] = s.seat.Shares(worker)[0]
	}
	if s.post, err = mesh.Open(s.ctx, s.fail, s.topics, s.seat.ID, s.seat.Self, mailboxes); err != nil {
		return nil, err
	}
	if s.router, err = s.topics.Writer(outlasting(s.ctx), "route", shares); err != nil {
		return nil, err
	}
	if s.saver, err = s.topics.Writer(s.ctx, "save", shares); err != nil {
		return nil, err
	}
	own := greeting{Checkpoint: s.checkpointEvents()}
	if s.seat.Self == leader {
		if err := s.openPublisher(); err != nil {
			return nil, err
		}
		own.Published = s.publisher.Last()
	}
	s.resumeMovers(own.Published)
	if err := s.member.Confirm(s.seat); err != nil {
		return nil, err
	}
	return mesh.Gather(s.post.Mesh, own)
}

// resumeMovers keeps the leader's baselines, but not those of an epoch that was dropped.
func (s *session) resumeMovers(last *schemas.Epoch) {
	switch d := s.inDoubt; {
	case s.seat.Self != leader || s.movers == nil:
		s.movers = movers.New(s.cfg.Movers.Change, s.cfg.Movers.Top)
	case d != nil && (last == nil || last.Epoch != d.epoch || last.Time != d.time):
		s.movers = &d.movers
	}
	s.inDoubt = nil
}

// outlasting ends a little after ctx, which leaves time for a last commit.
func outlasting(ctx context.Context) context.Context {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(lastCommitTime, cancel) })
	return later
}

func (s *session) openPublisher() error {
	encoder, err := feed.OutputEncoder(s.ctx, s.cfg)
	if err != nil {
		return err
	}
	s.publisher, err = producer.Open(s.ctx, producer.Options{
		Client: s.kafka("producer"), Output: s.cfg.Output, Encoder: encoder, Decoder: schemas.NewRecordDecoder(s.decoding.Registry),
	})
	return err
}

func (s *session) checkCharter(c *charter, topicIDs map[string]string) error {
	own := lasting(s.cfg, s.settings)
	for name, value := range c.Settings {
		if own[name] != value {
			return fmt.Errorf("%w: set it back, or %s", compare(own, c.Settings, "the group's graph was made with"), s.wayOut())
		}
	}
	if !maps.Equal(topicIDs, c.TopicIDs) {
		return fmt.Errorf("a topic that held the group's graph has been deleted: %s", s.wayOut())
	}
	return nil
}

func (s *session) close() {
	if s.ingest != nil {
		s.ingest.close()
	}
	if s.publisher != nil {
		s.publisher.Close()
	}
	for _, writer := range []*logs.Writer{s.router, s.saver} {
		if writer != nil {
			writer.Close()
		}
	}
	if s.post != nil {
		s.post.Close()
	}
	if s.held != nil && !s.held.lasts {
		s.drop()
	}
}
