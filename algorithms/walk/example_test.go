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
