// Package nearby finds the vertices closest to one vertex, by personalised PageRank, from memory.
//
// It is the local push of Andersen, Chung and Lang (2006) under a budget of work, with each hub
// standing in by a sample of its edges. A vertex holds mass that is still to be pushed. A push keeps
// the share 1-α of it as score, and hands the rest along the out-edges, or back to the start from a
// dead end. The true vector is always the scores plus the personalised vectors of the mass left, plus
// the harm done by samples. A sample misplaces at most all that it hands on, so
//
//	L1 error ≤ the mass left + 2·(the mass handed on through samples).
//
// It makes no pass, and takes time and memory in proportion to the work, whatever the graph's size.
package nearby

import (
	"cmp"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// settled is the mass left at which more work would change nothing that matters.
	settled = 1e-9
	// rounding covers the floating-point error of the most work that is ever allowed.
	rounding = 1e-9
	// looksPerEdge is how many vertices a sweep can pass over for the price of following one edge.
	looksPerEdge = 8
	// maxPooled keeps one large query from slowing the small ones that would clear its table.
	maxPooled = 1 << 14
)

// Options say what to find.
type Options struct {
	Damping float64
	// Limit is the most vertices to return, and Work about how many edges to follow.
	Limit, Work int
	// SkipNeighbours leaves out the known out-neighbours of the start.
	SkipNeighbours bool
}

// Match is a vertex close to the start.
type Match struct {
	Vertex graph.Vertex
	Score  float64
	// Neighbour is set if the vertex is known to be an out-neighbour of the start.
	Neighbour bool
}

// Result is the closest vertices, best first and without the start, and how far to trust them.
type Result struct {
	Matches []Match
	// Bound is a proven L1 error of the whole personalised vector.
	Bound float64
	// Unexplored is the mass that was not placed, and Sampled the score of hubs left by a sample.
	Unexplored, Sampled float64
	KnowsAllNeighbours  bool
}

type cell struct {
	vertex       graph.Vertex
	degree       int32 // unknown until the vertex is first considered
	mass, pushed float64
}

const unknown = -1

// search is the vertices reached so far. The start is the first.
type search struct{ reached }

var searches = sync.Pool{New: func() any { return new(search) }}

// Closest returns the vertices closest to start, which must be live.
func (g *Graph) Closest(start graph.Vertex, o Options) Result {
	s := searches.Get().(*search)
	s.give(start, 1)
	// Each sweep pushes where an edge would carry at least the threshold, so work goes to the most mass.
	work, throughSamples := 0, 0.0
	for threshold, left := 1.0, 1.0; work < o.Work && left > settled; threshold /= 2 {
		for i := 0; i < len(s.cells) && work < o.Work; i++ {
			c := &s.cells[i]
			if c.mass == 0 || c.mass < threshold*float64(max(1, c.degree)) {
				continue
			}
			edges := g.Edges(c.vertex)
			if c.degree == unknown {
				c.degree, work = int32(edges.Degree()), work+1+edges.lookupWork
			}
			failed := c.degree == 0 && !edges.Complete
			if failed || c.mass < threshold*float64(c.degree) {
				continue
			}
			mass := c.mass
			c.mass, c.pushed = 0, c.pushed+mass
			s.spread(edges, o.Damping*mass)
			work, left = work+1+edges.Degree(), left-(1-o.Damping)*mass
			if !edges.Complete {
				throughSamples += mass
			}
		}
		work += 1 + len(s.cells)/looksPerEdge
	}

	result := s.result(g.Edges(start), o)
	result.Sampled = (1 - o.Damping) * throughSamples
	result.Bound = min(result.Unexplored+2*o.Damping*throughSamples+rounding, 2)
	if len(s.cells) <= maxPooled {
		s.reset()
		searches.Put(s)
	}
	return result
}

func (s *search) spread(edges Edges, mass float64) {
	if edges.Degree() == 0 {
		s.cells[0].mass += mass
		return
	}
	perWeight := mass / edges.Total()
	for _, target := range edges.Plain {
		s.give(target, perWeight*graph.Unit)
	}
	for i, target := range edges.Weighted {
		s.give(target, perWeight*float64(edges.Weights[i]))
	}
}

func (s *search) result(ofStart Edges, o Options) Result {
	result := Result{KnowsAllNeighbours: ofStart.Complete}
	floor := 0.0
	trim := func() {
		slices.SortFunc(result.Matches, func(a, b Match) int {
			return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Vertex, b.Vertex))
		})
		if len(result.Matches) > o.Limit {
			floor, result.Matches = result.Matches[o.Limit].Score, result.Matches[:o.Limit]
		}
	}
	for i, c := range s.cells {
		// The mass left at a vertex is sure to leave its share there, so that much counts as score.
		result.Unexplored += o.Damping * c.mass
		score := (1 - o.Damping) * (c.pushed + c.mass)
		if i == 0 || score <= floor {
			continue
		}
		if neighbour := ofStart.Has(c.vertex); !neighbour || !o.SkipNeighbours {
			if result.Matches = append(result.Matches, Match{c.vertex, score, neighbour}); len(result.Matches) > 2*o.Limit {
				trim()
			}
		}
	}
	trim()
	return result
}
