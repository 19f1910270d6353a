package cluster

import (
	"cmp"
	"context"
	"iter"
	"log/slog"
	"math"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/internal/web"
	"github.com/edgewalk/edgewalk/schemas"
)

// How much of each list the page shows.
const (
	pageRanks, pageWalks = 1000, 20
	pageOthers           = 200
)

// run is a number of records, and where they come from.
type run struct {
	recordType string
	count      int64
	records    iter.Seq[schemas.Record]
}

// merge is the leader's side of stage. It joins the workers' answers into the epoch's transaction.
func (s *session) merge(c *cut, a *answer, publish bool) (*web.Snapshot, error) {
	best := first[schemas.Rank](s.mergedRanks(a), s.watched())
	hitters := heaviest(first[schemas.Hitter](s.chained(a, hitterSection), math.MaxInt), s.cfg.Hitters.Top)
	if s.ctx.Err() != nil {
		return nil, context.Cause(s.ctx)
	}
	if publish {
		s.inDoubt = &doubt{a.record.Epoch, a.record.Time, *s.movers}
	}
	var movers []schemas.Mover
	if publish || !s.shown {
		movers = s.movers.ObserveRanks(a.record.Epoch, best, int64(len(best)) == a.ranked, a.record.ErrorBound)
	}
	ranks := run{"rank", min(a.ranked, cmp.Or(int64(s.cfg.PageRank.Top), a.ranked)), s.mergedRanks(a)}
	if ranks.count <= int64(len(best)) {
		ranks = runOf(best[:ranks.count])
	}
	runs := slices.DeleteFunc([]run{
		ranks, {"walk", a.walks, s.chained(a, walkSection)}, runOf(hitters), runOf(movers),
		{"reject", c.whole.Rejects, s.chained(a, rejectSection)},
	}, func(r run) bool { return r.count == 0 })
	for _, r := range runs {
		a.record.Counts[r.recordType] = r.count
	}
	a.record.Seconds = time.Since(c.made).Seconds()

	page := &web.Snapshot{
		Epoch: a.record, Ranks: best[:min(len(best), pageRanks)], Walks: first[schemas.Walk](s.chained(a, walkSection), pageWalks),
		Hitters: hitters[:min(len(hitters), pageOthers)], Movers: movers[:min(len(movers), pageOthers)],
	}
	if c.whole.Rejects > 0 {
		page.Rejects = first[schemas.Reject](s.chained(a, rejectSection), pageOthers)
	}
	if publish {
		slog.Debug("publishing", "epoch", a.record.Epoch)
		if err := s.publisher.Publish(s.ctx, whole(runs, &a.record)); err != nil {
			return nil, err
		}
		s.inDoubt = nil
		slog.Debug("committed", "epoch", a.record.Epoch)
		s.commitOffsets(c)
	}
	return page, s.sendPage(page)
}

// whole yields the runs and then the epoch record. If a run falls short it leaves that out, and the
// publisher aborts.
func whole(runs []run, epoch *schemas.Epoch) iter.Seq[schemas.Record] {
	return func(yield func(schemas.Record) bool) {
		for _, r := range runs {
			left := r.count
			for record := range r.records {
				if !yield(record) {
					return
				} else if left--; left == 0 {
					break
				}
			}
			if left > 0 {
				return
			}
		}
		yield(epoch)
	}
}

type recordOf[T any] interface {
	*T
	schemas.Record
}

func runOf[T any, P recordOf[T]](records []T) run {
	return run{P(new(T)).Type(), int64(len(records)), func(yield func(schemas.Record) bool) {
		for i := 0; i < len(records) && yield(P(&records[i])); {
			i++
		}
	}}
}

func first[T any, P recordOf[T]](records iter.Seq[schemas.Record], limit int) (kept []T) {
	for record := range records {
		if typed, ok := record.(P); ok {
			kept = append(kept, *typed)
		}
		if len(kept) == limit {
			break
		}
	}
	return kept
}

// heaviest keeps so many edges and so many targets. Each is one worker's alone, so nothing is added up.
func heaviest(all []schemas.Hitter, limit int) (kept []schemas.Hitter) {
	slices.SortStableFunc(all, func(a, b schemas.Hitter) int { return cmp.Or(cmp.Compare(a.Of, b.Of), cmp.Compare(b.Weight, a.Weight)) })
	counts := map[string]int{}
	for _, hitter := range all {
		if counts[hitter.Of]++; counts[hitter.Of] <= limit {
			kept = append(kept, hitter)
		}
	}
	return kept
}

// commitOffsets is for lag monitors alone, so a failure stops nothing.
func (s *session) commitOffsets(c *cut) {
	bounded, cancel := context.WithTimeout(s.ctx, 5*time.Second)
	defer cancel()
	group := cmp.Or(s.cfg.Kafka.Group, s.cfg.Output.Prefix)
	if err := s.ingest.reader.Commit(bounded, group, c.whole.Cut); err != nil && s.ctx.Err() == nil {
		slog.Warn("could not commit offsets for lag monitors", "group", group, "cause", err)
	}
}
