package walk

import (
	"fmt"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// complete joins all vertices to all, by edges of one weight in multiples of 1e-9.
func complete(vertices graph.Vertex, weight int64, seed uint64) (*graph.Cut, graph.Source) {
	var changes graph.Changes
	for i := range vertices * vertices {
		changes.Add(graph.EdgeKey(i/vertices, i%vertices), weight)
	}
	return graph.FromEdges(changes, graph.Options{Seed: seed, Samples: 4, ExactDegree: 4})
}

func TestAPromiseIsJudgedClosely(t *testing.T) {
	const degree = 200
	// Plain edges are counted by the hubs' totals. Others are judged by the samples.
	for weight, slack := range map[int64]int{graph.Unit: 1, graph.Unit / 3: degree / 4, 3 * graph.Unit: degree / 4} {
		for seed := range uint64(5) {
			cut, source := complete(degree, weight, seed)
			for promise, broken := range map[int]bool{degree: false, degree + slack: true} {
				job, _ := draw(t, cut, source, 1, Options{Algorithm: Sparse, Count: 1, Length: 9, MinDegree: promise})
				if strings.Contains(fmt.Sprint(job.Warnings()), "promise") != broken {
					t.Errorf("weight %d, seed %d, promised %d: warnings %q", weight, seed, promise, job.Warnings())
				}
			}
		}
	}
}

func TestTheLeastDegreeIsFound(t *testing.T) {
	cut, _ := complete(200, graph.Unit, 1)
	if job, _ := New(cut, Options{}); job.minDegree() != 200 {
		t.Errorf("found %d, not 200", job.minDegree())
	}
}
