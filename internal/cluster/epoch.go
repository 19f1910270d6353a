package cluster

import (
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/cluster/superstep"
	"github.com/edgewalk/edgewalk/internal/web"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	// noBound is the L1 distance that any two distributions are within.
	noBound = 2
	// watchedRanks is how many of the best ranks the leader needs for movers and the page.
	watchedRanks = 4096
)

// answer is one worker's part of an epoch. The record is the same on all.
type answer struct {
	record   schemas.Epoch
	sections [sections]section
	// ranked is how many vertices have a rank, and walks how many walks there are, on all workers.
	ranked, walks int64
	// links is how many vertices of other workers this one has edges to, which decides its mail.
	supersteps, links int
	// ownGraphBytes is this worker's part of the record's GraphBytes.
	ownGraphBytes int64
}

func (a *answer) warn(format string, arguments ...any) {
	a.record.Warnings = append(a.record.Warnings, fmt.Sprintf(format, arguments...))
}

func (a *answer) warnUnknown(setting string, names []string) {
	if len(names) == 1 {
		a.warn("%s names %q, which is not a vertex of the graph", setting, names[0])
	} else if len(names) > 1 {
		a.warn("%s names %q and %d more that are not vertices of the graph", setting, names[0], len(names)-1)
	}
}

// epoch solves a cut, publishes it if it has news, and shows it on every worker's page.
func (s *session) epoch(c *cut) error {
	last, number := s.published, int64(0)
	if last != nil {
		number = last.Epoch
	}
	publish := s.hasNews(c.whole.Events, c.whole.Rejected, c.whole.Rejects > 0)
	if publish {
		number++
	}
	slog.Debug("solving", "epoch", number)
	a, err := s.solve(c, number)
	if err != nil {
		return err
	}
	var page *web.Snapshot
	if s.seat.Self == leader {
		page, err = s.merge(c, a, publish)
	} else {
		page, err = s.stage(a)
	}
	if err != nil {
		return err
	}

	s.web.Show(page)
	s.shown = true
	// The metrics are of this process, so that they add up over the group.
	own := page.Epoch
	own.StateBytes, own.IDBytes, own.GraphBytes = c.frozen.Bytes, c.frozen.IDBytes, a.ownGraphBytes
	if s.seat.Self != leader {
		own.Counts = nil
	}
	if !publish {
		s.metrics.Solved(&own)
		return nil
	}
	e := page.Epoch
	s.published = &e
	slog.Info("published", "epoch", e.Epoch, "events", e.Events, "rejected", e.Rejected, "vertices", e.Vertices, "workers", e.Workers,
		"passes", e.Passes, "supersteps", a.supersteps, "error_bound", e.ErrorBound, "seconds", e.Seconds,
		"own_state_bytes", own.StateBytes, "own_links", a.links)
	s.metrics.Published(&own)
	for _, warning := range e.Warnings {
		slog.Warn(warning, "epoch", e.Epoch)
	}
	return s.ingest.do(func() error {
		s.ingest.notePublished(e.Offsets)
		return nil
	})
}

func (s *session) solve(c *cut, epoch int64) (*answer, error) {
	cfg, whole := s.cfg, c.whole
	c.frozen.OnPass = func(took time.Duration) { s.metrics.Pass("playback", took) }
	layout := superstep.Layout{Owners: s.seat.Owners, Keyed: cfg.Input.KeyedBySource}
	view, err := superstep.NewView(s.ctx, s.post.Mesh, layout, c.frozen, cfg.Hitters.Top)
	if err != nil {
		return nil, err
	}
	a := &answer{record: schemas.Epoch{
		Epoch: epoch, Time: c.made.UnixMilli(), Offsets: whole.Cut.Offsets(), Events: whole.Events, Rejected: whole.Rejected,
		Vertices: view.Vertices, SketchedVertices: view.Hubs, StateBytes: whole.StateBytes, IDBytes: whole.IDBytes,
		Algorithm: cfg.Walks.Algorithm, Passes: 1, PassSource: "none", Workers: int64(s.post.Size), Counts: map[string]int64{},
	}}
	if a.links = view.Links(); view.Hubs > 0 {
		a.record.Passes, a.record.PassSource = 2, "playback"
	}
	if whole.Truncated || whole.Cut.Partial() || s.recount.fallsShort(whole) {
		a.warn("the graph is partial: some events were gone from the input before they could be read")
	}
	hitters := view.Hitters(epoch)
	a.sections[hitterSection] = section{len(hitters), func(i int) schemas.Record { return &hitters[i] }}
	a.sections[rejectSection] = section{len(c.rejects), func(i int) schemas.Record { return &c.rejects[i] }}

	if view.Vertices == 0 {
		a.warn("the graph is empty: no edge has a weight above zero")
	} else if err := s.drawWalks(view, a); err != nil {
		return nil, err
	} else if err := s.rank(view, a); err != nil {
		return nil, err
	}
	return a, s.addFindings(c, view, a)
}

func (s *session) drawWalks(view *superstep.View, a *answer) error {
	w, record := s.cfg.Walks, &a.record
	if w.Count == 0 && w.PerVertex == 0 {
		return nil
	}
	// The walks may have half of the passes that are left, and seldom need them.
	left := s.cfg.Epoch.MaxPasses - int(record.Passes)
	if record.Algorithm == walk.Auto {
		// Playback gives exact weights, where the live sketches estimate some.
		if record.Algorithm = walk.OnePass; w.Weighted && view.Hubs > 0 && left >= 2 {
			record.Algorithm = walk.TwoPass
		}
	}
	walks, err := view.Walk(superstep.WalkOptions{
		Algorithm: record.Algorithm, Seed: s.cfg.Seed + uint64(record.Epoch)*0x9e3779b97f4a7c15,
		Count: w.Count, Length: w.Length, PerVertex: w.PerVertex, Starts: s.starts, Weighted: w.Weighted, Playbacks: max(left/2, min(left, 2)),
	})
	if err != nil {
		return err
	}
	if w.StartFile != "" {
		a.warnUnknown("walks.start-file", walks.Unknown)
	} else {
		a.warnUnknown("walks.start", walks.Unknown)
	}
	record.Passes, record.WalkBytes, record.IndependentWalks = record.Passes+int64(walks.Playbacks), walks.Bytes, true
	a.walks, a.supersteps = int64(walks.Count), a.supersteps+walks.Rounds
	a.sections[walkSection] = section{walks.Len(), func(i int) schemas.Record {
		one := walks.At(i)
		one.Epoch = record.Epoch
		return &one
	}}
	return nil
}

func (s *session) rank(view *superstep.View, a *answer) error {
	p, record := s.cfg.PageRank, &a.record
	ranks, err := view.Rank(superstep.RankOptions{
		Damping: p.Damping, Tolerance: p.Tolerance, Personalize: p.Personalize,
		Passes: s.cfg.Epoch.MaxPasses - int(record.Passes), Start: s.ranks,
	})
	if err != nil {
		return err
	}
	s.ranks = ranks
	record.Passes, record.ErrorBound, a.supersteps = record.Passes+int64(ranks.Passes), ranks.Bound, a.supersteps+ranks.Supersteps
	if a.warnUnknown("pagerank.personalize", ranks.Unknown); ranks.Supersteps == 0 {
		return nil
	}
	if ranks.Bound > p.Tolerance {
		a.warn("PageRank is certified to %.2g, not to pagerank.tolerance %g, after %d of the %d passes that epoch.max-passes allows",
			ranks.Bound, p.Tolerance, record.Passes, s.cfg.Epoch.MaxPasses)
	}
	limit := 0
	if p.Top > 0 {
		limit = max(p.Top, s.watched())
	}
	count, at := ranks.Best(limit)
	a.ranked = view.Vertices
	a.sections[rankSection] = section{count, func(i int) schemas.Record { return new(at(i)) }}
	return nil
}

func (s *session) watched() int { return max(watchedRanks, 2*s.cfg.Movers.Top) }

// addFindings adds what each worker came across in its own edges.
func (s *session) addFindings(c *cut, view *superstep.View, a *answer) error {
	type findings struct {
		GraphBytes              int64
		Unmatched, Shrunk, Full bool
		TooHeavy                []string
	}
	a.ownGraphBytes = c.frozen.IDBytes + 4*(view.Owned()+view.Edges)
	own := findings{GraphBytes: a.ownGraphBytes, Unmatched: view.Unmatched, Shrunk: c.frozen.Shrunk, Full: c.frozen.Full}
	if edge := c.frozen.TooHeavy; edge != nil {
		src, dst := view.EdgeNames(*edge)
		own.TooHeavy = []string{src, dst}
	}
	all, err := mesh.Gather(s.post.Mesh, own)
	for _, f := range all {
		a.record.GraphBytes += f.GraphBytes
	}
	if slices.ContainsFunc(all, func(f findings) bool { return f.Unmatched }) {
		a.warn("some deletes have no matching insert; those edges are left out")
	}
	if i := slices.IndexFunc(all, func(f findings) bool { return f.Full }); i >= 0 {
		a.warn("worker %s is near or over its state.budget: add workers, or raise it", s.seat.Workers[i])
	} else if i := slices.IndexFunc(all, func(f findings) bool { return f.Shrunk }); i >= 0 {
		a.warn("worker %s has shrunk its sketches to fit state.budget, so walks take more passes", s.seat.Workers[i])
	}
	if i := slices.IndexFunc(all, func(f findings) bool { return len(f.TooHeavy) == 2 }); i >= 0 {
		a.record.ErrorBound = noBound
		a.warn("the weight of the edge from %q to %q is too large to hold (the most is 9.2e9): nothing is certified until deletes bring it down",
			all[i].TooHeavy[0], all[i].TooHeavy[1])
	}
	return err
}
