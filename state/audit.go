package state

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Audit takes the hubs' unmatched deletes out of a snapshot. A hub's counters cannot tell one from a
// lighter edge; an audit leaves it out exactly.
type Audit struct{ audited Snapshot }

// Audit starts an audit.
func (s *Snapshot) Audit() *Audit {
	a := &Audit{audited: *s}
	a.audited.hubs, a.audited.inflows = slices.Clone(s.hubs), s.inflows.fork()
	return a
}

// Read takes edges of the hubs, each once, with its net weight. It needs only the negative ones.
func (a *Audit) Read(edges graph.Changes) {
	s := &a.audited
	for i, weight := range edges.Weights {
		if weight >= 0 {
			continue
		}
		src, dst := graph.Ends(edges.Keys[i])
		h := &s.hubs[s.Cut.HubIndex(src)]
		h.Weight = h.Weight.Sub(wide.From(weight))
		for rest := (wide.Int{}).Sub(wide.From(weight)); rest.Sign() != 0; {
			var part int64
			part, rest = take(rest)
			s.inflows.add(src, dst, part)
		}
	}
}

// Snapshot returns the corrected snapshot. It serves the algorithms; the original is the one to save.
func (a *Audit) Snapshot() *Snapshot {
	audited := a.audited
	audited.Cut = audited.cutOf(audited.Cut.Blocks)
	audited.Unmatched = a.audited.Unmatched
	return &audited
}
