package engine

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
	"github.com/edgewalk/edgewalk/state/playback"
)

// A rewind is far dearer than playback once it reads more than cheapRewind records, or dearRatio
// times as many as playback has entries.
const (
	cheapRewind = 250_000
	dearRatio   = 4
)

// PrefersPlayback reports whether passes come from playback of so many entries, and not from a log of so
// many records. Only playback can tell whether a hub's deletes were all matched.
func PrefersPlayback(cfg *config.Config, records, entries int64, sawDelete bool) bool {
	return cfg.Passes.Source != "topic" &&
		(cfg.Passes.Source == "playback" || usesRows(cfg) || sawDelete || records > min(cheapRewind, dearRatio*entries))
}

// passes is the graph.Source of one epoch. It chooses between the log and playback, and counts.
type passes struct {
	ctx      context.Context
	log      Log
	playback *playback.Snapshot
	history  *history
	onPass   func(source string, took time.Duration)

	// snapshot is replaced by an audited one if a hub turns out to have an unmatched delete.
	snapshot *state.Snapshot
	audited  bool
	// sawDelete is set if any hub has.
	sawDelete bool
	// audit is the check that the current attempt still owes, if any.
	audit    *auditJob
	doubtful bool
	tooHeavy []uint64
	// hitters reads along with the first whole pass over playback.
	hitters *hitters

	preferPlayback bool
	limit, made    int
	lastSource     string
}

func (c *graphCut) preparePasses(ctx context.Context, log Log) (*passes, error) {
	m := c.model
	// The row store drops a delete whose row it never saw, so missing events leave none unmatched.
	log.Partial = log.Partial && !m.cfg.Upsert()
	p := &passes{
		ctx: ctx, log: log, playback: c.playback, history: &m.history, onPass: m.options.OnPass,
		snapshot: c.snapshot, tooHeavy: slices.Clone(c.snapshot.TooHeavy),
		limit: m.cfg.Epoch.MaxPasses - 1, lastSource: "none",
	}
	if c.recent.lost {
		p.history.ranks.ForgetFlow()
	} else {
		p.history.ranks.Follow(c.recent.Changes)
	}
	p.sawDelete = slices.ContainsFunc(c.snapshot.Cut.Hubs, func(h graph.Hub) bool { return h.SawDelete })
	// Only a hub this heavy can have an edge that is too heavy, and only playback can tell.
	heavy := slices.ContainsFunc(c.snapshot.Cut.Hubs, func(h graph.Hub) bool { return h.Weight.Float() >= math.MaxInt64 })
	if c.playback != nil {
		p.preferPlayback = heavy || PrefersPlayback(m.cfg, log.Records, c.playback.Len(), p.sawDelete)
	}
	return p, p.reviewHubs(heavy, c.recent)
}

// left is how many more passes can be made.
func (p *passes) left() int {
	if p.history.diverged && p.playback == nil {
		return 0
	}
	return p.limit - p.made
}

// Net implements graph.Source.
func (p *passes) Net() bool { return p.playback != nil && (p.preferPlayback || p.history.diverged) }

// Pass implements graph.Source.
func (p *passes) Pass(request graph.Request) (err error) {
	began := time.Now()
	p.made++
	if p.Net() {
		p.lastSource, err = "playback", p.play(request)
	} else {
		p.lastSource, err = p.log.Name, p.rewind(request)
	}
	if p.onPass != nil {
		p.onPass(p.lastSource, time.Since(began))
	}
	if err == nil && p.audit != nil {
		return p.endAudit()
	}
	return err
}

func (p *passes) rewind(request graph.Request) error {
	filter := p.snapshot.HubFilter()
	return p.log.Rewind(p.ctx, func(batch *schemas.Batch) error {
		request.Read(filter.Changes(batch.Ends, batch.Weights, batch.Text))
		return p.ctx.Err()
	})
}

// play leaves negative weights out, and gives them to the audit.
func (p *passes) play(request graph.Request) error {
	var live graph.Changes
	hitters := p.hitters
	if request.Hubs != nil || hitters != nil && hitters.sawAll {
		hitters = nil
	}
	err := p.playback.Scan(p.ctx, request.Hubs, func(edges graph.Changes) {
		if p.history.hubs != hubsClean && slices.ContainsFunc(edges.Weights, func(w int64) bool { return w < 0 }) {
			live.Reset()
			for i, weight := range edges.Weights {
				if weight > 0 {
					live.Add(edges.Keys[i], weight)
				}
			}
			if p.audit != nil {
				p.audit.sawNegative = true
				p.audit.audit.Read(edges)
			}
			edges = live
		}
		request.Read(edges)
		if hitters != nil {
			hitters.read(edges)
		}
	})
	if hitters != nil {
		hitters.sawAll = true
	}
	return err
}

// jobs returns what must run beside an attempt's tasks.
func (p *passes) jobs(hitters *hitters) []graph.Job {
	p.hitters = hitters
	if p.audit == nil {
		return nil
	}
	return []graph.Job{p.audit}
}

func (p *passes) warnings() (warnings []string) {
	switch {
	case p.doubtful && len(p.tooHeavy) > 0:
	case p.doubtful:
		warnings = append(warnings, "there are signs of deletes with no matching insert, and a sketched vertex has seen deletes, "+
			"so nothing is certified: allow a pass from playback (passes.source=auto, epoch.max-passes above 1) to leave them out exactly")
	case p.snapshot.Unmatched > 0 || p.audited:
		warnings = append(warnings, "some deletes have no matching insert; those edges are left out")
	}
	if p.history.diverged && p.playback == nil {
		warnings = append(warnings, "the "+p.log.Name+" no longer holds the events that were read (retention, compaction or a change), "+
			"so no pass can be made and the bound is weaker: passes.source=auto keeps them on disk")
	}
	return warnings
}
