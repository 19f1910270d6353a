package service

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/web"
	"github.com/edgewalk/edgewalk/schemas"
)

const partialWarning = "the graph is partial: some events were gone from the input before they could be read"

// round is the work that is done on one cut while ingest goes on. One that solves without publishing
// gives the page its answers after a restart; one that does nothing only looks out for being fenced.
type round struct {
	solve, publish, save bool
	epoch                int64
	progress             progress
	cut                  *engine.Cut
	// saved is when its checkpoint became durable, if it did.
	saved time.Time
}

func (s *service) perform(ctx context.Context, r *round) error {
	if r.cut != nil {
		defer r.cut.Release()
	}
	saved := make(chan error, 1)
	go func() { saved <- s.save(r) }()
	results, err := s.solve(ctx, r)
	// The checkpoint comes first, because it may hold a reject that a replay would not repeat.
	if err := cmp.Or(<-saved, err); err != nil {
		return err
	}

	if r.publish {
		err = s.publish(ctx, results)
	} else {
		err = s.publisher.Check(ctx)
	}
	if err != nil {
		return err
	}
	if r.publish {
		s.metrics.Published(&results.Epoch)
	} else if r.solve {
		s.metrics.Solved(&results.Epoch)
	}
	if r.solve {
		s.web.Show(s.pageOf(results, r.progress.Rejects))
	}
	if r.publish && s.options.OnEpoch != nil {
		s.options.OnEpoch(results)
	}
	s.metrics.SetPlaybackBytes(s.engine.PlaybackBytes())
	s.commitOffsets(ctx, r.progress.Cut)
	return nil
}

func (s *service) save(r *round) error {
	if !r.save {
		return nil
	}
	if err := s.step("persist"); err != nil {
		return err
	}
	began := time.Now()
	size, err := s.store.save(s.engine, r.cut, r.progress)
	if err != nil {
		return err
	}
	r.saved = time.Now()
	s.metrics.Checkpointed(r.saved.Sub(began), size)
	slog.Debug("saved a checkpoint", "bytes", size, "events", r.progress.Events, "seconds", r.saved.Sub(began).Seconds())
	return nil
}

func (s *service) solve(ctx context.Context, r *round) (*engine.Results, error) {
	if !r.solve {
		return nil, nil
	}
	cut := r.progress.Cut
	log := engine.Log{Name: "topic", Records: r.progress.Events, Partial: cut.Partial()}
	log.Rewind = func(ctx context.Context, each func(*schemas.Batch) error) error {
		err := s.reader.Rewind(ctx, cut, each)
		if errors.Is(err, consumer.ErrDiverged) {
			slog.Warn("a rewind found other records than were read", "cause", err)
			return errors.Join(engine.ErrDiverged, err)
		}
		return err
	}
	results, err := r.cut.Solve(ctx, r.epoch, log)
	if err != nil {
		return nil, err
	}

	record := &results.Epoch
	record.Offsets, record.Events, record.Rejected = cut.Offsets(), r.progress.Events, r.progress.Rejected
	if r.progress.partial() {
		record.Warnings = append(record.Warnings, partialWarning)
	}
	if results.Snapshot != nil {
		engine.Add(results, s.movers.Observe(r.epoch, results.Scores, record.ErrorBound, results.Snapshot.Names))
	}
	engine.Add(results, r.progress.Rejects)
	return results, nil
}

func (s *service) publish(ctx context.Context, results *engine.Results) error {
	s.publishingSince.Store(time.Now().UnixMilli())
	defer s.publishingSince.Store(0)
	if err := s.step("publish"); err != nil {
		return err
	}
	var interrupted error
	err := s.publisher.Publish(ctx, func(yield func(schemas.Record) bool) {
		for record := range results.Records {
			if s.options.hook != nil {
				interrupted = s.step("publish-" + record.Type())
			}
			if interrupted != nil || !yield(record) {
				return
			}
		}
	})
	if err := cmp.Or(interrupted, err); err != nil {
		return err
	}
	e := &results.Epoch
	slog.Info("published", "epoch", e.Epoch, "events", e.Events, "rejected", e.Rejected, "vertices", e.Vertices,
		"passes", e.Passes, "error_bound", e.ErrorBound, "state_bytes", e.StateBytes, "seconds", e.Seconds)
	for _, warning := range e.Warnings {
		slog.Warn(warning, "epoch", e.Epoch)
	}
	return s.step("published")
}

// commitOffsets is for lag monitors alone, so a failure stops nothing.
func (s *service) commitOffsets(ctx context.Context, cut consumer.Cut) {
	bounded, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	group := cmp.Or(s.cfg.Kafka.Group, s.cfg.Output.Prefix)
	err := s.reader.Commit(bounded, group, cut)
	if err != nil && ctx.Err() == nil && !s.commitFailed {
		slog.Warn("could not commit offsets for lag monitors", "group", group, "cause", err)
	}
	s.commitFailed = err != nil
}

func (s *service) pageOf(results *engine.Results, rejects []schemas.Reject) *web.Snapshot {
	const ranks, walks, others = 1000, 20, 200
	page := &web.Snapshot{
		Epoch: results.Epoch,
		Ranks: engine.First[schemas.Rank](results, ranks), Walks: engine.First[schemas.Walk](results, walks),
		Hitters: engine.First[schemas.Hitter](results, others), Movers: engine.First[schemas.Mover](results, others),
		Estimates: engine.First[schemas.Estimate](results, others), Rejects: rejects[max(0, len(rejects)-others):],
	}
	if results.Snapshot != nil {
		page.Graph = &web.Graph{
			Cut: results.Snapshot.Cut, Scores: results.Scores, Names: results.Snapshot.Names, Damping: s.cfg.PageRank.Damping,
			Weighted: s.cfg.Walks.Weighted, Undirected: s.cfg.Graph.Undirected, Seed: s.cfg.Seed,
		}
	}
	return page
}
