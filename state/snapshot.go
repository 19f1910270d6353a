package state

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Snapshot is the state at one moment. It never changes, and is safe for concurrent use.
type Snapshot struct {
	// Cut is the graph for the algorithms. Its hubs' weights and its live vertices are right unless a
	// hub has an unmatched delete; see Audit.
	Cut   *graph.Cut
	Names *Names
	// Hitters holds the edges of all hubs, by graph.EdgeKey.
	Hitters *sketch.HeavyHitters
	// Bytes is the memory of the state, and IDBytes the part of it that holds ids.
	Bytes, IDBytes int64
	// Unmatched counts the negative weights in plain sight: in rows, and in the hubs' totals.
	Unmatched int
	// TooHeavy lists the edges whose weight is beyond int64. Their rows hold the most that fits.
	TooHeavy []uint64

	options Options
	inRows  graph.Set
	hubs    []graph.Hub
	carried []graph.Changes
	inflows inflows
}

// Snapshot freezes the graph. It costs one read of the rows, and copies nothing large.
func (g *Graph) Snapshot() (*Snapshot, error) {
	inRows, err := g.tidy()
	if err != nil {
		return nil, err
	}
	s := &Snapshot{
		Names: g.table.freeze(), Hitters: g.hitters.Clone(),
		options: g.options, inRows: inRows, inflows: g.inflows.freeze(),
	}
	s.Bytes, s.IDBytes = g.Bytes()
	rows := make([]graph.Block, len(g.blocks))
	for i := range g.blocks {
		b := &g.blocks[i]
		rows[i], s.carried = b.rows, append(s.carried, b.carried)
		for j, weight := range b.carried.Weights {
			if weight < 0 {
				s.Unmatched++
			} else {
				s.TooHeavy = append(s.TooHeavy, b.carried.Keys[j])
			}
		}
		for j := range b.hubs {
			b.hubs[j].shared = true
			s.hubs = append(s.hubs, b.hubs[j].Hub)
		}
	}
	s.Cut = s.cutOf(rows)
	return s, nil
}

// cutOf takes the hubs' counters at their word, except where they are plainly short.
func (s *Snapshot) cutOf(rows []graph.Block) *graph.Cut {
	live, hubs := slices.Clone(s.inRows), slices.Clone(s.hubs)
	s.Unmatched += s.inflows.markPositive(live, s.Names.size)
	for i := range hubs {
		h := &hubs[i]
		if h.Weight.Sign() <= 0 {
			s.Unmatched++
			h.Weight = wide.Int{}
			for _, entry := range h.L0.Recover().Entries {
				if entry.Weight > 0 && int(entry.Key) < s.Names.size {
					h.Weight = h.Weight.Add(wide.From(entry.Weight))
					live.Add(entry.Key)
				}
			}
		}
		if h.Weight.Sign() > 0 {
			live.Add(h.Vertex)
		}
	}
	return graph.NewCut(s.Names.size, live, rows, hubs)
}

// FromHubs returns the total weight of the edges from hubs into v.
func (s *Snapshot) FromHubs(v graph.Vertex) wide.Int { return s.inflows.get(v).weight }
