package cluster

import (
	"time"

	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/web"
)

const (
	// The workers compare standings this often, and more often until a session's first epoch.
	pollInterval      = time.Second
	firstPollInterval = 100 * time.Millisecond
	// idleMail is how many records a mailbox gathers before it is trimmed, while no epoch does that.
	idleMail = 1024
)

// coordinate runs the session's rounds, one at a time. Every decision follows from values that all
// workers have gathered, so they take it alike, and only the leader looks at a clock.
func (s *session) coordinate() error {
	lastRound := time.Now()
	for first := true; ; first = false {
		due, err := s.awaitPoll(first, lastRound)
		if err != nil {
			return err
		}
		all, err := s.poll(due)
		if err != nil {
			return err
		}
		if all.Due {
			lastRound = time.Now()
		}
		s.movers.Progress(all.Events, all.Lag)
		news := s.hasNews(all.Events, all.Rejected, all.Rejects)
		// The first round comes as soon as the input has been caught up with, and gives the pages their answers.
		caughtUp := !s.shown && all.Lag == 0 && all.Events > 0
		solve := !all.Behind && !all.windowAhead() && (caughtUp || all.Pressed || all.Due && news)
		if solve || all.Due && all.WantsSave {
			lastRound = time.Now()
			if err := s.round(solve); err != nil {
				return err
			}
			s.post.Trim(1)
		}
		s.post.Trim(idleMail)
	}
}

// hasNews reports whether an epoch would say anything that the last did not. With nothing read it would
// only wipe out the last ranking. A graph that was built anew may have been built under other settings.
func (s *session) hasNews(events, rejected int64, rejects bool) bool {
	last := s.published
	return events+rejected > 0 && (last == nil || last.Epoch == s.replaces || rejects || last.Events != events || last.Rejected != rejected)
}

// awaitPoll reports, on the leader, whether an epoch is due.
func (s *session) awaitPoll(first bool, lastRound time.Time) (due bool, err error) {
	if s.seat.Self != leader {
		_, err := s.post.Receive(leader)
		return false, err
	}
	wait := pollInterval
	if first || !s.shown && s.status.Load().Events > 0 {
		wait = firstPollInterval
	}
	if err := logs.Pause(s.ctx, min(wait, s.cfg.Epoch.Interval-time.Since(lastRound))); err != nil {
		return false, err
	}
	for worker := leader + 1; worker < s.post.Size; worker++ {
		s.post.Send(worker, nil)
	}
	return time.Since(lastRound) >= s.cfg.Epoch.Interval, nil
}

// poll returns the group's standing.
func (s *session) poll(due bool) (all standing, err error) {
	var own standing
	err = s.ingest.do(func() (err error) {
		own, err = s.ingest.standing()
		s.metrics.SetPlaybackBytes(s.held.store.PlaybackBytes())
		return err
	})
	if err != nil {
		return all, err
	}
	own.Due = due
	standings, err := mesh.Gather(s.post.Mesh, own)
	if err != nil {
		return all, err
	}
	for _, other := range standings {
		all.add(other)
	}
	s.ingest.windowAhead.Store(all.windowAhead())
	s.status.Store(&web.Status{
		Ready: s.ingest.reader.Connected(), CatchingUp: !s.shown && all.Lag > 0,
		Events: all.Events, Rejected: all.Rejected, Lag: all.Lag, Workers: s.seat.Workers,
	})
	return all, nil
}

func (s *session) round(solve bool) error {
	var c *cut
	err := s.ingest.do(func() (err error) {
		c, err = s.ingest.cut()
		return err
	})
	if err != nil {
		return err
	}
	defer c.release()
	// The snapshot comes first, because it may hold a reject that reading again would not repeat.
	if err := s.save(c); err != nil || !solve {
		return err
	}
	return s.epoch(c)
}
