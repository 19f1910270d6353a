package movers

import (
	"cmp"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// highest returns up to count vertices with the highest scores above 0, and the highest score of the
// rest. It takes memory for twice count, however many scores there are.
func highest(scores []float64, count int) (vertices []graph.Vertex, floor float64) {
	trim := func() {
		if len(vertices) > count {
			slices.SortFunc(vertices, func(a, b graph.Vertex) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), cmp.Compare(a, b)) })
			floor, vertices = scores[vertices[count]], vertices[:count]
		}
	}
	for v, score := range scores {
		if score > floor {
			if vertices = append(vertices, graph.Vertex(v)); len(vertices) > 2*count {
				trim()
			}
		}
	}
	trim()
	return vertices, floor
}
