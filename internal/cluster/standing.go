package cluster

import (
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/schemas"
)

// truncationGrace is how long the input may seem to end before the last epoch's cut. A new leader of
// a partition gives too low an end until its followers have reported.
const truncationGrace = 15 * time.Second

// standing is how a worker stands between cuts. The group's is the sum of its workers'.
type standing struct {
	Events, Rejected, Lag int64
	// Behind is set while an epoch would go back behind the last.
	Behind bool
	// Rejects is set if some wait for an epoch, and Pressed if reading waits for that too.
	Rejects, Pressed bool
	WantsSave        bool
	// Newest and Window are the latest of the shares' progress.
	Newest, Window int64
	// Due is the leader's word that epoch.interval has passed.
	Due bool
}

func (a *standing) add(b standing) {
	a.Events, a.Rejected, a.Lag = a.Events+b.Events, a.Rejected+b.Rejected, a.Lag+b.Lag
	a.Behind, a.Rejects, a.Pressed = a.Behind || b.Behind, a.Rejects || b.Rejects, a.Pressed || b.Pressed
	a.WantsSave, a.Due = a.WantsSave || b.WantsSave, a.Due || b.Due
	a.Newest, a.Window = max(a.Newest, b.Newest), max(a.Window, b.Window)
}

// windowAhead reports whether the event that moved a window has yet to be read again, as when its
// worker died in mid-epoch. Until then that share lacks edges that the graph at a cut has.
func (a *standing) windowAhead() bool { return a.Window > a.Newest && a.Lag > 0 }

func (in *ingest) standing() (own standing, err error) {
	own = standing{Lag: in.reader.Lag(), Behind: !in.covers(), Rejects: in.rejectBytes > 0, Pressed: in.pressed(), WantsSave: in.wantsSave()}
	for _, sh := range in.held.shares {
		own.Events, own.Rejected = own.Events+sh.progress.Events, own.Rejected+sh.progress.Rejected
		own.Newest, own.Window = max(own.Newest, sh.progress.Newest), max(own.Window, sh.progress.Window)
	}
	switch {
	case own.Lag > 0 || !own.Behind || in.reader.Connected() != nil:
		in.shortSince = time.Time{}
	case in.shortSince.IsZero():
		in.shortSince = time.Now()
	case time.Since(in.shortSince) >= truncationGrace:
		err = in.truncated()
	}
	return own, err
}

func (in *ingest) covers() bool { return in.position().Covers(in.covered) }

func (in *ingest) pressed() bool {
	return in.rejectBytes > maxRejectBytes && in.covers() && !in.windowAhead.Load()
}

// truncated gives up on covering the last epoch, if that is allowed.
func (in *ingest) truncated() error {
	if !in.cfg.Input.SkipLost {
		return fmt.Errorf("the last epoch of %q covered records that the input no longer has, so the log was truncated: "+
			"set input.skip-lost to go on regardless, or choose another output.prefix", in.cfg.Output.Prefix)
	}
	slog.Warn("the input is shorter than the last epoch covered; going on, as input.skip-lost allows")
	in.covered, in.mustSave = nil, in.keyed
	for _, sh := range in.held.shares {
		sh.progress.Truncated, sh.moved = true, true
	}
	return nil
}

func (in *ingest) notePublished(offsets []schemas.Offset) {
	in.covered = offsets
	in.reviewRejects()
}

// reviewRejects forgets the rejects that an epoch has covered, and so has published.
func (in *ingest) reviewRejects() {
	in.rejectBytes = 0
	for _, sh := range in.held.shares {
		ends := slices.DeleteFunc(slices.Clone(in.covered), func(end schemas.Offset) bool { return !hasPartition(sh.progress.Cut, end) })
		sh.rejects = slices.DeleteFunc(sh.rejects, func(reject schemas.Reject) bool {
			return slices.ContainsFunc(ends, func(end schemas.Offset) bool {
				return end.Topic == reject.Topic && end.Partition == reject.Partition && reject.Offset < end.Offset
			})
		})
		for i := range sh.rejects {
			in.rejectBytes += 128 + len(sh.rejects[i].Original) + len(sh.rejects[i].Reason)
		}
	}
}

// wantsSave holds a snapshot back until the tail that it would trim is worth an eighth of it. Keyed
// input has no tail in the group's own topics, so there time alone decides.
func (in *ingest) wantsSave() bool {
	var unsaved, saved int64
	due := false
	for _, sh := range in.held.shares {
		unsaved, saved = unsaved+sh.unsaved, saved+sh.saved.Bytes
		due = due || time.Since(sh.savedAt) >= in.cfg.State.CheckpointInterval
	}
	return in.mustSave || (due || in.readOnce) && unsaved > 0 && (in.keyed || 8*unsaved >= saved)
}
