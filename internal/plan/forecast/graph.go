// Package forecast predicts what each walk algorithm would cost on a graph, which it knows from files,
// from a topic or from counts alone.
package forecast

import (
	"errors"
	"fmt"
	"math"

	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
)

// Graph is what a forecast needs to know of a graph.
type Graph struct {
	Vertices int `json:"vertices"`
	// Edges counts an undirected edge twice. It and MaxDegree are estimates where hubs have weights.
	Edges     int64 `json:"edges"`
	MinDegree int   `json:"min_degree"`
	MaxDegree int   `json:"max_degree"`

	// large has the vertices that the smallest sketches make hubs of. Larger sketches make fewer.
	large []walk.HubClass
	// otherBytes is the state beside the edges of those vertices.
	otherBytes float64
	// weightedShare is the part of their edges that weigh other than 1.
	weightedShare float64
	// records and sawDelete decide where passes come from.
	records   int64
	sawDelete bool
}

// Counts describe a graph that is not at hand. MaxDegree is 0 if the vertices are all alike.
type Counts struct {
	Vertices, MaxDegree int
	Edges               int64
}

// The state of a graph with integer ids, beside its edges.
const fixedBytes, vertexBytes = 270_000, 28

// FromCounts takes every edge to weigh 1, and the degrees to follow a power law from walks.min-degree
// up to MaxDegree.
func FromCounts(cfg *config.Config, c Counts) (Graph, error) {
	if c.Vertices < 1 || c.Edges < 1 || c.MaxDegree < 0 {
		return Graph{}, errors.New("--vertices and --edges must both be at least 1, and --max-degree cannot be negative")
	}
	vertices, edges := float64(c.Vertices), float64(c.Edges)
	if cfg.Graph.Undirected {
		edges *= 2
	}
	mean, least := edges/vertices, float64(max(cfg.Walks.MinDegree, 1))
	switch {
	case c.Vertices > math.MaxUint32 || edges > 1e18:
		return Graph{}, errors.New("one process holds at most 4.29 billion vertices and 1e18 edges")
	case mean > vertices+1 || c.MaxDegree > c.Vertices:
		return Graph{}, fmt.Errorf("%d vertices cannot have %.0f distinct out-neighbours each", c.Vertices, max(mean, float64(c.MaxDegree)))
	case c.MaxDegree > 0 && float64(c.MaxDegree) < mean:
		return Graph{}, fmt.Errorf("--max-degree %d is below the average degree, %.1f", c.MaxDegree, mean)
	case float64(cfg.Walks.MinDegree) > mean:
		return Graph{}, fmt.Errorf("walks.min-degree %d is above the average degree, %.1f", cfg.Walks.MinDegree, mean)
	}
	g := Graph{
		Vertices: c.Vertices, Edges: int64(edges), MinDegree: int(least), MaxDegree: c.MaxDegree,
		otherBytes: fixedBytes + vertexBytes*vertices, records: c.Edges,
	}
	if c.MaxDegree > 0 {
		g.large = powerLaw(vertices, mean, min(least, mean), float64(c.MaxDegree))
		return g, nil
	}
	g.large, g.MaxDegree = []walk.HubClass{{Count: vertices, Degree: mean}}, int(math.Ceil(mean))
	if cfg.Walks.MinDegree == 0 {
		g.MinDegree = max(int(mean), 1)
	}
	return g, nil
}

// powerLaw spreads the vertices from the least degree to the most, with the exponent that gives the mean.
func powerLaw(vertices, mean, least, most float64) []walk.HubClass {
	classes := make([]walk.HubClass, 64)
	for low, high := -20.0, 20.0; high-low > 1e-6; {
		exponent, count, edges := (low+high)/2, 0.0, 0.0
		for i := range classes {
			ratio := math.Pow(most/least, float64(i)/float64(len(classes)-1))
			classes[i] = walk.HubClass{Count: math.Pow(ratio, -exponent), Degree: least * ratio}
			count, edges = count+classes[i].Count, edges+classes[i].Count*classes[i].Degree
		}
		for i := range classes {
			classes[i].Count *= vertices / count
		}
		if edges/count > mean {
			low = exponent
		} else {
			high = exponent
		}
	}
	return classes
}
