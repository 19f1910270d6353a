package cluster

import (
	"slices"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/schemas"
)

// A recount has what the epoch that a group replaces had covered. Compaction leaves no trace in the
// offsets, so only a count shows that a graph built again under input.skip-lost is a part of that one.
type recount struct {
	Offsets []schemas.Offset `json:"offsets"`
	Records int64            `json:"records"`
}

// newRecount returns nil where none is needed: checkRebuild has found the input whole, or rows are upserted.
func (s *session) newRecount() *recount {
	if !s.cfg.Input.SkipLost || s.cfg.Upsert() {
		return nil
	}
	return &recount{Offsets: s.published.Offsets, Records: s.published.Events + s.published.Rejected}
}

// fallsShort takes a cut that covers the recount's offsets, unless it is of other input.
func (r *recount) fallsShort(whole summary) bool {
	if r == nil || whole.Events+whole.Rejected-whole.Beyond >= r.Records {
		return false
	}
	return !slices.ContainsFunc(r.Offsets, func(end schemas.Offset) bool { return !hasPartition(whole.Cut, end) })
}

func hasPartition(cut consumer.Cut, end schemas.Offset) bool {
	return slices.ContainsFunc(cut.Positions, func(p consumer.Position) bool {
		return p.Topic == end.Topic && p.TopicID == end.TopicID && p.Partition == end.Partition
	})
}
