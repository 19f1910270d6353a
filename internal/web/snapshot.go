package web

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/schemas"
)

// Status is the service at this moment, between epochs.
type Status struct {
	// Ready is nil when the service is ready, and otherwise says why not.
	Ready      error
	CatchingUp bool
	// Events and Rejected count the input records taken and refused so far; Lag, those not yet read.
	Events, Rejected, Lag int64
	Workers               []string
}

// Snapshot is one published epoch. Nothing that it refers to may change once it is shown.
type Snapshot struct {
	Epoch schemas.Epoch
	// Ranks are the top ranks, best first, at most 1000.
	Ranks     []schemas.Rank
	Hitters   []schemas.Hitter
	Movers    []schemas.Mover
	Estimates []schemas.Estimate
	// Walks are a few of the epoch's walks.
	Walks []schemas.Walk
	// Rejects are recent rejects, oldest first. They may repeat those of earlier snapshots.
	Rejects []schemas.Reject
	// Graph is nil where no one process holds the graph: in a group, and under random-order.
	Graph *Graph
}

// Graph is what queries about any vertex are answered from.
type Graph struct {
	Cut *graph.Cut
	// Scores is the PageRank of each vertex.
	Scores  []float64
	Names   Names
	Damping float64
	// Weighted says that hubs have ℓ1 samplers and that walks follow the weights.
	Weighted, Undirected bool
	Seed                 uint64
}

// Names translates between vertices and their ids at one cut, for many goroutines at once. If it also
// has the methods of pathNames, walks are written faster.
type Names interface {
	Name(graph.Vertex) string
	Find(string) (graph.Vertex, bool)
}
