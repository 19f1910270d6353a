package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	// maxRejectBytes is how much of rejects may wait for an epoch. Beyond it reading waits too.
	maxRejectBytes = 16 << 20
	// glance is how often the loop refreshes the lag and sees whether something is due.
	glance = 50 * time.Millisecond
)

// loop is the state of the goroutine that ingests. It starts one round at a time beside itself.
type loop struct {
	*service
	progress progress
	// published is the newest epoch in the output topics, or nil.
	published   *schemas.Epoch
	rejectBytes int

	// round is the one in progress, and done receives its outcome.
	round *round
	done  chan error

	lastRound, lastSave time.Time
	// shown is set once the page has had an epoch, and restored if the graph came from a checkpoint.
	shown, restored bool
	unsaved         bool
	// mustSave is set by a decision that a replay would not repeat.
	mustSave bool
}

func newLoop(s *service, from progress) *loop {
	l := &loop{service: s, published: s.publisher.Last(), done: make(chan error, 1), lastRound: time.Now()}
	l.restored = from.Cut.ClusterID != ""
	l.progress = progress{Cut: s.reader.Start(), Events: from.Events, Rejected: from.Rejected}
	if l.restored {
		l.lastSave = time.Now()
	}
	l.hold(from.Rejects)
	l.count(0, 0)
	if l.progress.Cut.Partial() {
		slog.Warn(partialWarning)
	}
	return l
}

func (l *loop) run(ctx context.Context) error {
	rounds, stopRounds := context.WithCancel(ctx)
	defer stopRounds()
	err := l.follow(ctx, rounds)
	if err != nil {
		stopRounds()
	}
	if l.round != nil {
		if roundErr := l.endRound(<-l.done); err == nil {
			err = roundErr
		}
	}

	var overBudget *engine.BudgetError
	switch {
	case err == nil:
		return l.finish(ctx)
	case errors.As(err, &overBudget), ctx.Err() != nil && errors.Is(err, context.Canceled):
		if saveErr := l.saveNow(); saveErr != nil {
			return saveErr
		}
		slog.Info("stopped, with the state saved", "events", l.progress.Events)
	}
	return err
}

// follow returns nil only at the end of a single run's input.
func (l *loop) follow(ctx, rounds context.Context) error {
	ticker := time.NewTicker(min(glance, l.cfg.Epoch.Interval))
	defer ticker.Stop()
	for {
		deliveries := l.reader.Deliveries()
		if l.rejectBytes > maxRejectBytes && l.covers() {
			deliveries = nil
		}
		var err error
		select {
		case delivery, open := <-deliveries:
			if !open {
				if ctx.Err() != nil {
					return ctx.Err()
				}
				return l.reader.Err()
			}
			err = l.ingest(delivery)
		case outcome := <-l.done:
			err = l.endRound(outcome)
		case <-ticker.C:
			err = l.glance(rounds)
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

func (l *loop) ingest(delivery *consumer.Delivery) error {
	defer delivery.Release()
	if window := l.cfg.Input.Window; window > 0 && RejectFuture(delivery, window, time.Now()) {
		l.mustSave = true
	}
	err := l.engine.Ingest(delivery.Position.Topic, &delivery.Batch)
	l.progress.Cut.Advance(delivery.Position)
	l.hold(delivery.Rejects)
	l.count(delivery.Taken, int64(len(delivery.Rejects)))
	l.unsaved = true
	return err
}

func (l *loop) count(events, rejected int64) {
	l.progress.Events += events
	l.progress.Rejected += rejected
	l.events.Store(l.progress.Events)
	l.rejected.Store(l.progress.Rejected)
	l.metrics.Ingested(events, rejected)
}

// hold keeps rejects for the next epoch, unless an earlier run has published them.
func (l *loop) hold(rejects []schemas.Reject) {
	for _, reject := range rejects {
		if !l.wasPublished(&reject) {
			l.progress.Rejects = append(l.progress.Rejects, reject)
			l.rejectBytes += rejectSize(&reject)
		}
	}
}

func rejectSize(reject *schemas.Reject) int { return 128 + len(reject.Original) + len(reject.Reason) }

func (l *loop) wasPublished(reject *schemas.Reject) bool {
	return l.published != nil && slices.ContainsFunc(l.published.Offsets, func(end schemas.Offset) bool {
		return end.Topic == reject.Topic && end.Partition == reject.Partition && reject.Offset < end.Offset && l.reads(end)
	})
}

// reads is false for a partition of another topic, even one of the same name.
func (l *loop) reads(end schemas.Offset) bool {
	return slices.ContainsFunc(l.progress.Cut.Positions, func(p consumer.Position) bool {
		return p.Topic == end.Topic && p.TopicID == end.TopicID && p.Partition == end.Partition
	})
}

// covers reports whether an epoch now would not go back behind the last.
func (l *loop) covers() bool { return l.published == nil || l.progress.Cut.Covers(l.published.Offsets) }

// hasNews reports whether an epoch would say anything that the last did not.
func (l *loop) hasNews() bool {
	last := l.published
	if last == nil {
		return l.progress.Events+l.progress.Rejected > 0
	}
	return last.Events != l.progress.Events || last.Rejected != l.progress.Rejected || len(l.progress.Rejects) > 0 ||
		!l.shown && !l.restored && l.progress.Events > 0
}

// glance starts a round if one is due. The first comes as soon as the input has been caught up with.
func (l *loop) glance(ctx context.Context) error {
	lag := l.reader.Lag()
	l.metrics.SetLag(lag)
	if lag == 0 {
		l.caughtUp.Store(true)
	}
	pressed := l.rejectBytes > maxRejectBytes
	first := !l.shown && lag == 0 && l.progress.Events > 0 && l.covers()
	due := !l.options.Once && (first || time.Since(l.lastRound) >= l.cfg.Epoch.Interval)
	if l.round != nil || !due && (!pressed || !l.covers()) {
		return nil
	}
	if lag == 0 && !l.covers() {
		if err := l.checkCovers(); err != nil {
			return err
		}
	}
	r := &round{publish: l.covers() && l.hasNews()}
	r.solve = r.publish || first
	r.save = l.unsaved && (l.mustSave || time.Since(l.lastSave) >= l.cfg.State.CheckpointInterval)
	if err := l.prepare(r); err != nil {
		return err
	}
	go func() { l.done <- l.perform(ctx, r) }()
	return nil
}

// checkCovers is called at the end of the input, which the last epoch can be beyond only if the log was cut back.
func (l *loop) checkCovers() error {
	switch {
	case l.covers():
	case l.cfg.Input.SkipLost:
		slog.Warn("the input is shorter than the last epoch covered; going on, as input.skip-lost allows")
		l.published.Offsets = nil
	default:
		return fmt.Errorf("epoch %d of %q covered records that the input no longer has, so the log was truncated: "+
			"set input.skip-lost to go on regardless, or choose another output.prefix", l.published.Epoch, l.cfg.Output.Prefix)
	}
	return nil
}

// finish ends a single run.
func (l *loop) finish(ctx context.Context) error {
	if err := l.checkCovers(); err != nil {
		return err
	}
	r := &round{solve: true, publish: true, save: l.unsaved || !l.restored}
	if err := l.prepare(r); err != nil {
		return err
	}
	return l.perform(ctx, r)
}

func (l *loop) saveNow() error {
	if !l.unsaved {
		return nil
	}
	r := &round{save: true}
	if err := l.prepare(r); err != nil {
		return err
	}
	defer r.cut.Release()
	return l.save(r)
}

// prepare makes the round's cut, and makes it the current one.
func (l *loop) prepare(r *round) (err error) {
	l.lastRound = time.Now()
	r.progress, r.epoch = l.progress, 0
	r.progress.Cut, r.progress.Rejects = l.progress.Cut.Clone(), slices.Clip(l.progress.Rejects)
	if l.published != nil {
		r.epoch = l.published.Epoch
	}
	if r.publish {
		r.epoch++
	}
	if r.solve || r.save {
		if r.cut, err = l.engine.Cut(engine.Purpose{Solve: r.solve, Save: r.save}); err != nil {
			return err
		}
	}
	if r.save {
		l.lastSave, l.unsaved, l.mustSave = time.Now(), false, false
	}
	l.round = r
	return nil
}

func (l *loop) endRound(outcome error) error {
	r := l.round
	l.round = nil
	if outcome != nil {
		return outcome
	}
	l.shown = l.shown || r.solve
	if r.publish {
		l.published = l.publisher.Last()
		for i := range r.progress.Rejects {
			l.rejectBytes -= rejectSize(&r.progress.Rejects[i])
		}
		l.progress.Rejects = slices.Clone(l.progress.Rejects[len(r.progress.Rejects):])
	}
	return nil
}
