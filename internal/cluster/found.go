package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/internal/service"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/checkpoint"
	"github.com/edgewalk/edgewalk/state/rows"
)

// checkpointEvents returns how many events the newest checkpoint of one process in state.dir has, or -1
// if there is none that a group can take over.
func (w *worker) checkpointEvents() int64 {
	for _, saved := range w.folder.Saved() {
		header, err := service.ReadHeader(saved)
		if err != nil {
			continue
		}
		// These keep no list of a hub's edges, and keyed input needs each source where the producers put it.
		shape := header.Engine.Shape
		if shape["passes.source"] == "topic" || shape["walks.algorithm"] == "random-order" || w.cfg.Input.KeyedBySource {
			break
		}
		return header.Events
	}
	return -1
}

// found begins a group, from the furthest checkpoint of one process that any worker has, or else from
// the input. One worker does it, in one transaction, and the others wait.
func (s *session) found(greetings []greeting, topicIDs map[string]string) error {
	founder := leader
	for worker, g := range greetings {
		if g.Checkpoint > greetings[founder].Checkpoint {
			founder = worker
		}
	}
	inherits := greetings[founder].Checkpoint >= 0
	if !inherits {
		if err := s.checkRebuild(); err != nil {
			return err
		}
	}
	if s.seat.Self == founder {
		if err := s.writeBeginning(inherits, topicIDs); err != nil {
			return err
		}
	}
	return s.post.Sum()
}

// checkRebuild keeps a group from replacing a published graph with a part of it.
func (s *session) checkRebuild() error {
	if s.published == nil || s.cfg.Input.SkipLost {
		return nil
	}
	if whole, err := s.topics.InputIsWhole(s.ctx); whole || err != nil {
		return err
	}
	const lost = "the input has lost its beginning or is compacted, so the graph that was published cannot be built again from it"
	if s.cfg.Input.KeyedBySource {
		return errors.New(lost + ", and a checkpoint cannot be shared out under input.keyed-by-source: turn that off, or set input.skip-lost")
	}
	waiting := errors.New(lost + ": waiting for a worker with the state.dir of the process that published it (or set input.skip-lost); " +
		"a checkpoint made under passes.source=topic or walks.algorithm=random-order cannot be shared out")
	slog.Warn(waiting.Error())
	s.notReady(waiting)
	<-s.ctx.Done()
	return context.Cause(s.ctx)
}

func (s *session) writeBeginning(inherits bool, topicIDs map[string]string) error {
	w := s.router
	// Whatever an earlier group left in the changes topic lies before these marks.
	var marks map[int32]logs.Span
	if s.topics.Changes != "" {
		for share := range s.seat.Owners {
			w.Put(s.topics.Changes, int32(share), nil, wire.Mark())
		}
		if err := w.Flush(); err != nil {
			return err
		}
		marks = w.Written(s.topics.Changes)
	}
	if inherits {
		if err := s.inherit(); err != nil {
			return fmt.Errorf("taking over the checkpoint in %s: %w", s.cfg.State.Dir, err)
		}
	}
	for share, mark := range marks {
		s.record(w, shareKey(snapshotKey, share), snapshot{Tail: mark.First})
	}
	c := charter{Session: s.seat.ID, Settings: lasting(s.cfg, s.settings), TopicIDs: topicIDs}
	if !inherits && s.published != nil {
		c.Replaces, c.Recount = s.published.Epoch, s.newRecount()
	}
	s.record(w, charterKey, c)
	return w.Commit()
}

// inherit routes the state of one process to the shares, as if it were input.
func (s *session) inherit() error {
	from, err := s.openCheckpoint()
	if err != nil {
		return err
	}
	defer from.Engine.Close()
	slog.Info("sharing out the graph of one process", "events", from.Events)
	shares, out := len(s.seat.Owners), s.changesOutbox()
	all := make([]progress, shares)
	all[0].Events, all[0].Rejected, all[0].Truncated = from.Events, from.Rejected, from.Truncated

	// The rows make the graph again, so it is they or the edges.
	export, err := from.Engine.ExportRows()
	if export != nil {
		all[0].Newest = export.Newest
		err = errors.Join(export.Each(func(table string, events *rows.Events) error {
			out.routeRows(table, events)
			return s.ctx.Err()
		}), export.Close())
	} else if err == nil {
		err = from.Engine.ExportEdges(s.ctx, func(b *schemas.Batch) { out.routeEdges(b.Ends, b.Weights, b.Text, false) })
	}
	if err != nil {
		return err
	}
	for i, reject := range from.Rejects {
		out.put(int32(int(reject.Partition)%shares), wire.Reject(&from.Rejects[i]))
	}
	out.flush()
	for _, position := range from.Cut.Positions {
		cut := &all[int(position.Partition)%shares].Cut
		cut.ClusterID = from.Cut.ClusterID
		cut.Advance(position)
	}
	for share, p := range all {
		s.record(s.router, shareKey(progressKey, int32(share)), p)
	}
	return nil
}

func (s *session) openCheckpoint() (from *service.Handover, err error) {
	for _, saved := range s.folder.Saved() {
		if from, err = service.OpenHandover(s.cfg, saved); !errors.Is(err, checkpoint.ErrDamaged) {
			break
		}
	}
	return from, err
}
