package service

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/schemas"
)

// maxRejectBytes is how much of rejects may wait for an epoch. Beyond it reading waits too.
const maxRejectBytes = 16 << 20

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

	lastRound, lastEpoch, lastSolved, lastSave time.Time
	// shortSince is when the input was first seen to end before the last epoch's cut.
	shortSince time.Time
	// shown is set once the page has had an epoch.
	shown   bool
	unsaved bool
	// mustSave asks for a checkpoint before the next epoch: there is none yet, or something was
	// decided that a replay would not repeat.
	mustSave bool
}

// inputError is a failure to read on. The graph is whole up to there.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

func newLoop(s *service, from progress) *loop {
	now := time.Now()
	l := &loop{
		service: s, published: s.publisher.Last(), done: make(chan error, 1),
		lastRound: now, lastEpoch: now, lastSave: now, mustSave: !s.store.restored,
		progress: progress{Cut: s.reader.Start(), Events: from.Events, Rejected: from.Rejected, Truncated: from.Truncated},
	}
	l.hold(from.Rejects)
	l.count(0, 0)
	l.progress.Recount = l.startRecount(from.Recount)
	return l
}

func (l *loop) run(ctx context.Context) error {
	if l.progress.partial() {
		slog.Warn(partialWarning)
	}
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
	if err == nil {
		return l.finish(ctx)
	}

	// What was read is saved if it is sound, since retention may take it before the next start.
	_, overBudget := errors.AsType[*engine.BudgetError](err)
	_, unreadable := errors.AsType[inputError](err)
	stopped := ctx.Err() != nil && errors.Is(err, context.Canceled)
	if !overBudget && !unreadable && !stopped {
		return err
	}
	switch saveErr := l.saveNow(); {
	case saveErr == nil:
		slog.Info("stopped, with the state saved", "events", l.progress.Events)
		return err
	case stopped:
		return saveErr
	default:
		return errors.Join(err, saveErr)
	}
}

// follow returns nil only at the end of a single run's input.
func (l *loop) follow(ctx, rounds context.Context) error {
	ticker := time.NewTicker(min(glanceInterval, l.cfg.Epoch.Interval))
	defer ticker.Stop()
	for {
		deliveries := l.reader.Deliveries()
		if l.pressed() {
			deliveries = nil
		}
		var err error
		select {
		case delivery, open := <-deliveries:
			if !open {
				return l.endOfInput(ctx)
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

func (l *loop) endOfInput(ctx context.Context) error {
	if err := l.reader.Err(); err != nil && ctx.Err() == nil {
		return inputError{err}
	}
	return ctx.Err()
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
	return cmp.Or(l.checkRecount(delivery), err)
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

// pressed reports whether reading must wait for an epoch to take the rejects.
func (l *loop) pressed() bool { return l.rejectBytes > maxRejectBytes && l.covers() }

// finish ends a single run.
func (l *loop) finish(ctx context.Context) error {
	if !l.covers() {
		if err := l.truncated(); err != nil {
			return err
		}
	}
	r := &round{solve: true, publish: true, save: l.unsaved || l.mustSave}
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
	r.progress = l.progress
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
		slog.Debug("made a cut", "events", r.progress.Events, "seconds", time.Since(l.lastRound).Seconds())
	}
	if r.save {
		l.unsaved, l.mustSave = false, false
	}
	l.round = r
	return nil
}

func (l *loop) endRound(outcome error) error {
	r := l.round
	l.round = nil
	if !r.saved.IsZero() {
		l.lastSave = r.saved
	} else if r.save {
		l.unsaved = true
	}
	if outcome != nil {
		return outcome
	}
	if r.solve {
		l.shown, l.lastSolved = true, time.Now()
	}
	if r.publish {
		l.published = l.publisher.Last()
		for i := range r.progress.Rejects {
			l.rejectBytes -= rejectSize(&r.progress.Rejects[i])
		}
		l.progress.Rejects = slices.Clone(l.progress.Rejects[len(r.progress.Rejects):])
	}
	return nil
}
