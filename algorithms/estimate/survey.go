package estimate

import (
	"cmp"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// defaultHold is the memory for the hubs' edges when there is no budget.
	defaultHold = 64 << 20
	// What an edge takes in a growing list, and in a map while it is being netted.
	listedEdgeBytes, nettedEdgeBytes = 20, 48
)

// survey is a first pass, which keeps the hubs' edges if they fit, and counts their neighbours if it can.
type survey struct {
	cut *graph.Cut
	// room is how many edges may be kept.
	room int
	// listed takes the edges of a net pass, and netted those of any other. Either is nil once it is too large.
	listed *graph.Changes
	netted map[uint64]int64
	// degrees is nil unless the pass is net.
	degrees []int
	needed  bool
}

func newSurvey(c *chain, budget int64, offer graph.Offer) *survey {
	s, budget := &survey{cut: c.cut, needed: c.hubEdges > 0}, cmp.Or(budget, defaultHold)
	switch {
	case !s.needed:
		s.listed, s.degrees = &graph.Changes{}, make([]int, len(c.cut.Hubs))
	case offer.Left <= 0:
	case offer.Net:
		s.room, s.degrees = int(budget/listedEdgeBytes), make([]int, len(c.cut.Hubs))
		if c.hubEdges <= float64(s.room) {
			s.listed = &graph.Changes{}
		}
	default:
		if s.room = int(budget / nettedEdgeBytes); c.hubEdges <= float64(s.room) {
			s.netted = map[uint64]int64{}
		}
	}
	return s
}

func (s *survey) wantsPass(weighted bool) bool {
	return s.needed && (s.listed != nil || s.netted != nil || s.degrees != nil && !weighted)
}

func (s *survey) read(changes graph.Changes) {
	for i, key := range changes.Keys {
		switch {
		case s.degrees != nil:
			s.take(key, changes.Weights[i])
		case s.netted != nil:
			// Inserts that are not yet deleted take room too.
			if s.netted[key] += changes.Weights[i]; s.netted[key] == 0 {
				delete(s.netted, key)
			} else if len(s.netted) > s.room {
				s.netted = nil
			}
		}
	}
}

// take notes a live edge.
func (s *survey) take(key uint64, weight int64) {
	src, _ := graph.Ends(key)
	if hub := s.cut.HubIndex(src); hub >= 0 {
		s.degrees[hub]++
	}
	if s.listed == nil {
		return
	}
	if s.listed.Add(key, weight); len(s.listed.Keys) > s.room {
		s.listed = nil
	}
}

// result returns the hubs' edges and degrees, or nil for what is not known.
func (s *survey) result() (held *graph.Changes, degrees []int) {
	if s.netted != nil {
		s.listed, s.degrees = &graph.Changes{}, make([]int, len(s.cut.Hubs))
		// Flows are summed exactly, so the order of the map changes no result.
		for key, weight := range s.netted {
			if weight > 0 {
				s.take(key, weight)
			}
		}
		s.netted = nil
	}
	return s.listed, s.degrees
}
