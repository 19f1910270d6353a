package service

import (
	"cmp"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/schemas"
)

// truncationGrace is how long the input may seem to end before the last epoch's cut. A new leader
// gives too low an end until its followers have reported.
const truncationGrace = 15 * time.Second

// positionAt returns the cut's position in the partition of an epoch's offset. A re-created topic is
// not its namesake.
func positionAt(cut consumer.Cut, end schemas.Offset) (consumer.Position, bool) {
	i, found := slices.BinarySearchFunc(cut.Positions, end, func(p consumer.Position, end schemas.Offset) int {
		return cmp.Or(cmp.Compare(p.Topic, end.Topic), cmp.Compare(p.Partition, end.Partition))
	})
	if !found || cut.Positions[i].TopicID != end.TopicID {
		return consumer.Position{}, false
	}
	return cut.Positions[i], true
}

// covers reports whether an epoch at this cut would not go back behind the last. A partition that
// the cut lacks, of a topic that it has, is one that a broker has yet to hear of.
func covers(cut consumer.Cut, last *schemas.Epoch) bool {
	return !slices.ContainsFunc(last.Offsets, func(end schemas.Offset) bool {
		_, sameTopic := positionAt(cut, schemas.Offset{Topic: end.Topic, TopicID: end.TopicID})
		position, _ := positionAt(cut, end)
		return sameTopic && position.Next < end.Offset
	})
}

func (l *loop) covers() bool { return l.published == nil || covers(l.progress.Cut, l.published) }

func (l *loop) wasPublished(reject *schemas.Reject) bool {
	return l.published != nil && slices.ContainsFunc(l.published.Offsets, func(end schemas.Offset) bool {
		if end.Partition != reject.Partition || end.Topic != reject.Topic || reject.Offset >= end.Offset {
			return false
		}
		_, sameTopic := positionAt(l.progress.Cut, end)
		return sameTopic
	})
}

// checkRebuild refuses to replace a published graph with a part of it, unless the operator has agreed.
func (l *loop) checkRebuild() error {
	if l.store.restored || l.published == nil || l.cfg.Input.SkipLost || l.store.wasReset() ||
		!beginningLost(l.progress.Cut, l.published) {
		return nil
	}
	return fmt.Errorf("%s holds no checkpoint, and retention has removed events that epoch %d of %q covered, so that graph cannot be built again: "+
		"put back a copy of the folder, or set input.skip-lost, or %s", l.cfg.State.Dir, l.published.Epoch, l.cfg.Output.Prefix, l.store.wayOut())
}

// beginningLost reports whether reading from start surely misses records that the last epoch's
// publisher read, or would have.
func beginningLost(start consumer.Cut, last *schemas.Epoch) bool {
	var room int64
	shortened, sameInput := false, true
	for _, end := range last.Offsets {
		position, found := positionAt(start, end)
		if position.Start > end.Offset {
			return true
		}
		shortened, sameInput = shortened || position.Start > 0, sameInput && found
		room += end.Offset - position.Start
	}
	// An epoch that was partial itself does not say where it began, but it says how much it read.
	return shortened && (!slices.Contains(last.Warnings, partialWarning) || sameInput && room < last.Events+last.Rejected)
}

// watchTruncation notices a log that stays shorter than the last epoch's cut.
func (l *loop) watchTruncation(lag int64) error {
	switch {
	case lag > 0 || l.covers() || l.reader.Connected() != nil:
		l.shortSince = time.Time{}
	case l.shortSince.IsZero():
		l.shortSince = time.Now()
	case time.Since(l.shortSince) >= cmp.Or(l.options.grace, truncationGrace):
		return l.truncated()
	}
	return nil
}

// truncated gives up on covering the last epoch, if that is allowed.
func (l *loop) truncated() error {
	if !l.cfg.Input.SkipLost {
		return fmt.Errorf("epoch %d of %q covered records that the input no longer has, so the log was truncated: "+
			"set input.skip-lost to go on regardless, or choose another output.prefix", l.published.Epoch, l.cfg.Output.Prefix)
	}
	slog.Warn("the input is shorter than the last epoch covered; going on, as input.skip-lost allows")
	last := *l.published
	last.Offsets = nil
	l.published, l.progress.Truncated, l.unsaved, l.mustSave = &last, true, true, true
	return nil
}
