package walk_test

import (
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// A walk on a star comes back to the hub far more often than its sketch has samples.
func Example() {
	var edges graph.Changes
	for leaf := graph.Vertex(1); leaf <= 1000; leaf++ {
		edges.Add(graph.EdgeKey(0, leaf), graph.Unit)
		edges.Add(graph.EdgeKey(leaf, 0), graph.Unit)
	}
	cut, source := graph.FromEdges(edges, graph.Options{Samples: 16, ExactDegree: 100})

	job, err := walk.New(cut, walk.Options{Algorithm: walk.TwoPass, Count: 1, Length: 400})
	if err != nil {
		fmt.Println(err)
		return
	}
	passes, err := graph.Run(source, 1, job)
	path, end := job.Walk(0)
	fmt.Println(len(path), end, passes, err)
	// Output: 401 complete 1 <nil>
}

// A forecast needs only the graph's shape: here, a million hubs with 5,000 edges each.
func ExamplePredict() {
	options := walk.Options{Count: 10, Length: 100_000}
	shape := walk.Shape{
		Vertices: 1_000_000, Edges: 5e9, Samples: 10,
		Hubs: []walk.HubClass{{Count: 1_000_000, Degree: 5000}},
	}
	forecast := walk.Predict(options, shape, graph.Offer{Left: 1, Net: true})
	fmt.Printf("%s: %s\n", forecast.Algorithm, forecast.Why)
	// Output: two-pass: the live sketches are too small, and only one further pass is allowed
}
