package service

import (
	"context"
	"time"
)

const (
	// glanceInterval is how often the loop refreshes the lag and sees whether something is due.
	glanceInterval = 50 * time.Millisecond
	// lookoutInterval is the longest time between two rounds, and so how soon being fenced is noticed.
	lookoutInterval = 2 * time.Second
	// minSaveInterval bounds how often a cut is made for a checkpoint alone.
	minSaveInterval = time.Second
)

// glance starts a round if one is due.
func (l *loop) glance(ctx context.Context) error {
	lag := l.reader.Lag()
	l.metrics.SetLag(lag)
	if lag == 0 {
		l.caughtUp.Store(true)
	}
	if l.round != nil {
		return nil
	}
	if err := l.watchTruncation(lag); err != nil {
		return err
	}
	l.movers.Progress(l.progress.Events, lag)

	// The first epoch comes as soon as the input has been caught up with.
	regular := !l.options.Once && l.covers()
	first := regular && !l.shown && lag == 0 && l.progress.Events > 0
	epochDue := first || l.pressed() || regular && l.intervalOver(lag)
	if epochDue {
		l.lastEpoch = time.Now()
	}
	r := &round{publish: epochDue && l.hasNews(), save: l.saveDue(epochDue, regular)}
	r.solve = r.publish || first
	if !r.solve && !r.save && time.Since(l.lastRound) < lookoutInterval {
		return nil
	}
	if err := l.prepare(r); err != nil {
		return err
	}
	go func() { l.done <- l.perform(ctx, r) }()
	return nil
}

// intervalOver counts from the last epoch's cut. While input waits it counts from that epoch's end, so
// that slow epochs do not keep ingest from catching up.
func (l *loop) intervalOver(lag int64) bool {
	interval := l.cfg.Epoch.Interval
	return time.Since(l.lastEpoch) >= interval && (lag == 0 || time.Since(l.lastSolved) >= interval)
}

// saveDue lets a checkpoint wait for an epoch's cut, unless epochs are the rarer or are held up.
func (l *loop) saveDue(epochDue, regular bool) bool {
	waited, interval := time.Since(l.lastSave), l.cfg.State.CheckpointInterval
	switch {
	case !l.unsaved:
		return false
	case epochDue:
		return l.mustSave || waited >= interval
	case regular && l.cfg.Epoch.Interval <= interval:
		return false
	}
	return waited >= max(interval, minSaveInterval)
}

// hasNews reports whether an epoch would say anything that the last did not. With nothing read it
// would only wipe out the last ranking, perhaps over a misspelt topic.
func (l *loop) hasNews() bool {
	last, now := l.published, &l.progress
	if now.Events+now.Rejected == 0 {
		return false
	}
	// A graph that was built anew may have been built under other settings.
	rebuilt := !l.shown && !l.store.restored
	return last == nil || rebuilt || last.Events != now.Events || last.Rejected != now.Rejected || len(now.Rejects) > 0
}
