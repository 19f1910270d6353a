package nearby

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// Graph is a cut whose hubs are recovered when first needed. Goroutines may share it.
type Graph struct {
	cut  *graph.Cut
	hubs []atomic.Pointer[Edges]
}

// New returns the graph of a cut.
func New(cut *graph.Cut) *Graph {
	return &Graph{cut: cut, hubs: make([]atomic.Pointer[Edges], len(cut.Hubs))}
}

// Edges are the out-edges of a vertex that can be named from memory.
type Edges struct {
	graph.Row
	// Complete is false for a sample. Its weights then only say how to share among its edges.
	Complete bool
	// lookupWork is the price of a recovery, in edges. It is charged even when the sample was at
	// hand, so that an answer does not depend on earlier queries.
	lookupWork int
}

// Edges returns the row of v, or its sample if it is a hub.
func (g *Graph) Edges(v graph.Vertex) Edges {
	i := g.cut.HubIndex(v)
	if i < 0 {
		return Edges{Row: g.cut.Row(v), Complete: true}
	}
	edges := g.hubs[i].Load()
	if edges == nil {
		edges = g.sample(&g.cut.Hubs[i])
		g.hubs[i].Store(edges)
	}
	return *edges
}

// sample weighs each recovered edge by its weight over its chance of being recovered. That chance
// is the same for all in an ℓ0 sample, but an ℓ1 sampler also finds the few edges that matter most.
func (g *Graph) sample(hub *graph.Hub) *Edges {
	uniform := hub.L0.Recover()
	edges := &Edges{Complete: math.IsInf(uniform.Horizon, 1)}
	entries := slices.Clone(uniform.Entries)
	var weighted sketch.Sample
	if hub.L1 != nil && !edges.Complete {
		weighted = hub.L1.Recover()
		entries = append(entries, weighted.Entries...)
	}
	// An unmatched delete is no edge, and its target need not be live.
	entries = slices.DeleteFunc(entries, func(e sketch.Entry) bool { return e.Weight <= 0 || !g.cut.Live.Has(e.Key) })
	slices.SortStableFunc(entries, func(a, b sketch.Entry) int { return cmp.Compare(a.Key, b.Key) })
	entries = slices.CompactFunc(entries, func(a, b sketch.Entry) bool { return a.Key == b.Key })

	shares, largest := make([]float64, len(entries)), 0.0
	for i, entry := range entries {
		weight := float64(entry.Weight)
		shares[i] = weight / -math.Expm1(-max(uniform.Horizon, weight*weighted.Horizon))
		largest = max(largest, shares[i])
	}
	edges.Weighted, edges.Weights = make([]graph.Vertex, len(entries)), make([]int64, len(entries))
	for i, entry := range entries {
		edges.Weighted[i], edges.Weights[i] = entry.Key, entry.Weight
		if !edges.Complete {
			edges.Weights[i] = 1 + int64(shares[i]/largest*0x1p52)
		}
	}
	edges.lookupWork = len(entries)
	return edges
}
