package estimate_test

import (
	"fmt"
	"log"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// Three estimates share their passes over two triangles that are joined by an edge.
func Example() {
	var edges graph.Changes
	for _, edge := range [][2]graph.Vertex{{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}, {4, 5}, {5, 3}} {
		edges.Add(graph.EdgeKey(edge[0], edge[1]), graph.Unit)
		edges.Add(graph.EdgeKey(edge[1], edge[0]), graph.Unit)
	}
	cut, source := graph.FromEdges(edges, graph.Options{Seed: 1, Samples: 2, ExactDegree: 2})
	how := walk.Options{Seed: 1, Undirected: true}

	returns, err := estimate.NewReturn(cut, how, 2, 0.01)
	if err != nil {
		log.Fatal(err)
	}
	mixing, err := estimate.NewMixing(cut, how, 0, 0.25)
	if err != nil {
		log.Fatal(err)
	}
	centrality, err := estimate.NewCentrality(cut, how, 4, 10_000)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := graph.Run(source, 20, returns, mixing, centrality); err != nil {
		log.Fatal(err)
	}

	top := centrality.Top(2)
	fmt.Printf("return probability: %.1f\n", returns.Result().Value)
	fmt.Printf("mixed after %.0f steps, conductance %.3f\n", mixing.Result().Time.Value, mixing.Result().Conductance.Value)
	fmt.Println("most central:", min(top[0].Vertex, top[1].Vertex), max(top[0].Vertex, top[1].Vertex))
	// Output:
	// return probability: 0.4
	// mixed after 7 steps, conductance 0.143
	// most central: 2 3
}
