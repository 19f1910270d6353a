package engine

import (
	"errors"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/state"
	"github.com/edgewalk/edgewalk/state/playback"
)

// hubsState says whether any hub has an edge of negative net weight. Its counters, and a rewind,
// would take that for a lighter edge and certify the wrong graph.
type hubsState int

const (
	hubsUnknown hubsState = iota
	hubsClean
	hubsDirty
)

// maxLookups is how many deleted edges are looked up one by one, where more would cost a pass anyway.
const maxLookups = 1 << 14

// errAudited ends an attempt whose cut had to be corrected.
var errAudited = errors.New("a hub has an unmatched delete")

// reviewHubs brings what is known of the hubs up to this cut, without a pass. If a hub is heavy enough
// to have an edge that is too heavy, inserts are looked up as well as deletes.
func (p *passes) reviewHubs(heavy bool, recent recentChanges) error {
	before, suspects := p.history.hubs, p.history.suspects
	p.history.hubs, p.history.suspects = hubsUnknown, nil
	if !p.sawDelete && !heavy {
		p.history.hubs = hubsClean
		return nil
	}
	if p.playback == nil || before != hubsClean && suspects == nil || recent.lost {
		return nil
	}
	for i, weight := range recent.Weights {
		if weight < 0 || heavy {
			suspects = append(suspects, recent.Keys[i])
		}
	}
	if len(suspects) > maxLookups {
		return nil
	}
	slices.Sort(suspects)
	suspects = slices.Compact(suspects)
	negative, err := p.playback.AnyNegative(suspects)
	switch tooHeavy := (*playback.OverflowError)(nil); {
	case errors.As(err, &tooHeavy):
		p.tooHeavy, p.history.suspects, p.limit = append(p.tooHeavy, tooHeavy.Key), suspects, 0
		return nil
	case negative:
		p.history.hubs, p.history.suspects = hubsDirty, suspects
	default:
		p.history.hubs = hubsClean
	}
	return err
}

// begin decides how the next attempt deals with unmatched deletes. Where they are only possible, the
// audit shares the attempt's first pass, and the attempt stands if it finds none.
func (p *passes) begin() error {
	p.audit, p.hitters, p.doubtful = nil, nil, len(p.tooHeavy) > 0
	switch {
	case p.history.hubs == hubsClean || p.audited:
	case p.playback == nil || p.left() == 0:
		p.doubtful = p.doubtful || p.history.hubs == hubsDirty || p.sawDelete && p.signsOfUnmatched()
	default:
		p.audit = &auditJob{audit: p.snapshot.Audit()}
		if p.history.hubs == hubsDirty {
			_, err := graph.Run(p, 1, p.audit)
			return err
		}
	}
	return nil
}

func (p *passes) signsOfUnmatched() bool {
	return p.snapshot.Unmatched > 0 || p.log.Partial || slices.ContainsFunc(p.snapshot.Cut.Hubs, func(h graph.Hub) bool {
		return h.SawDelete && slices.ContainsFunc(h.L0.Recover().Entries, func(e sketch.Entry) bool { return e.Weight < 0 })
	})
}

func (p *passes) endAudit() error {
	job := p.audit
	if p.audit = nil; !job.sawNegative {
		p.history.hubs = hubsClean
		return nil
	}
	p.history.hubs, p.snapshot, p.audited = hubsDirty, job.audit.Snapshot(), true
	return errAudited
}

// auditJob asks for one whole pass. What it needs is what a pass leaves out, so play feeds it.
type auditJob struct {
	audit              *state.Audit
	asked, sawNegative bool
}

// Advance implements graph.Job.
func (j *auditJob) Advance(graph.Offer) *graph.Request {
	if j.asked {
		return nil
	}
	j.asked = true
	return &graph.Request{Read: func(graph.Changes) {}}
}
