package state

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Audit counts a snapshot's hubs again from their live edges. A hub's counters cannot tell an
// unmatched delete from a lighter edge; an audit leaves it out exactly.
type Audit struct {
	audited Snapshot
	live    graph.Set
	hubs    []graph.Hub
}

// Audit starts an audit.
func (s *Snapshot) Audit() *Audit {
	a := &Audit{audited: *s, live: slices.Clone(s.inRows), hubs: slices.Clone(s.hubs)}
	a.audited.inflows = inflows{}
	for i := range a.hubs {
		a.hubs[i].Weight = wide.Int{}
	}
	return a
}

// Read takes live edges of the hubs, each once, with its net weight.
func (a *Audit) Read(edges graph.Changes) {
	for i, key := range edges.Keys {
		src, dst := graph.Ends(key)
		h := &a.hubs[a.audited.Cut.HubIndex(src)]
		h.Weight = h.Weight.Add(wide.From(edges.Weights[i]))
		a.audited.inflows.add(src, dst, edges.Weights[i])
		a.live.Add(src)
		a.live.Add(dst)
	}
}

// Snapshot returns the corrected snapshot. It serves the algorithms; the original is the one to save.
func (a *Audit) Snapshot() *Snapshot {
	audited, cut := a.audited, a.audited.Cut
	audited.Cut = graph.NewCut(cut.Size, a.live, cut.Blocks, a.hubs)
	return &audited
}
