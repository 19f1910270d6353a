package web

import (
	"net/http"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/internal/nearby"
)

// scansBeforeSorting is about how many scans of the scores cost as much as sorting them.
const scansBeforeSorting = 100

// lookups is what queries work out about one epoch's graph, each part only once it is asked for.
type lookups struct {
	nearby func() *nearby.Graph
	walks  func() *walk.Cache
	sorted func() []float64
	scans  atomic.Int64
}

func newLookups(g *Graph) *lookups {
	return &lookups{
		nearby: sync.OnceValue(func() *nearby.Graph { return nearby.New(g.Cut) }),
		walks:  sync.OnceValue(func() *walk.Cache { return walk.NewCache(g.Cut) }),
		sorted: sync.OnceValue(func() []float64 {
			scores := slices.Clone(g.Scores)
			slices.Sort(scores)
			return scores
		}),
	}
}

// scoresAbove counts the vertices that outrank a score.
func (v *view) scoresAbove(score float64) (count int) {
	if v.lookups.scans.Add(1) > scansBeforeSorting {
		sorted := v.lookups.sorted()
		return len(sorted) - sort.Search(len(sorted), func(i int) bool { return sorted[i] > score })
	}
	for _, other := range v.Graph.Scores {
		if other > score {
			count++
		}
	}
	return count
}

// published returns the rank of id, if it is among the top ranks.
func (v *view) published(id string) (rankJSON, bool) {
	for _, rank := range v.Ranks {
		if rank.Vertex == id {
			return newRankJSON(rank), true
		}
	}
	return rankJSON{}, false
}

// find returns the live vertex that has an id.
func (v *view) find(id string) (graph.Vertex, *problem) {
	if v.Graph == nil {
		return 0, problemf(http.StatusNotImplemented, "no_graph",
			"this process does not hold the whole graph (it is a worker of a group, or runs random-order), "+
				"so it can give only published results, such as the top %d ranks", len(v.Ranks)).at(v)
	}
	vertex, found := v.Graph.Names.Find(id)
	if !found || !v.Graph.Cut.Live.Has(vertex) {
		return 0, problemf(http.StatusNotFound, "unknown_vertex",
			"no live vertex has the id %.200q in epoch %d; ids are case-sensitive", id, v.Epoch.Epoch).at(v)
	}
	return vertex, nil
}
