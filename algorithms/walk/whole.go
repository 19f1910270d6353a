package walk

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// prepareInMemory makes every hub a row again, for this job only. It is the plain method: exact,
// independent and fastest, in one pass and the memory of the whole graph.
func (j *Job) prepareInMemory() {
	if !j.canPrepare() {
		return
	}
	orders := make([]order, len(j.cut.Hubs))
	for hub := range orders {
		orders[hub] = j.freshOrder(hub, allEdges)
	}
	j.gatherFresh(orders, j.walkAll)
}

// alsoCopyRows adds to a net pass the hubs whose rows are wanted whole. Their edges come in order,
// so each row is built in place. Call done after the pass.
func (j *Job) alsoCopyRows(hubs []int) (done func()) {
	slices.Sort(hubs)
	vertices, wanted := make([]graph.Vertex, len(hubs)), graph.NewSet(len(j.cut.Hubs))
	for i, hub := range hubs {
		vertices[i] = j.cut.Hubs[hub].Vertex
		wanted.Add(graph.Vertex(hub))
		j.supplies.add(hub, &supply{direct: true, whole: new(row)})
	}
	var open graph.Row
	current := -1
	done = func() {
		if open.Degree() > 0 {
			whole := j.supplies.get(current).whole
			whole.Row = graph.Row{Plain: slices.Clone(open.Plain), Weighted: slices.Clone(open.Weighted), Weights: slices.Clone(open.Weights)}
			whole.sums = appendSums(make([]float64, 0, len(open.Weights)), open.Weights)
		}
		open = graph.Row{Plain: open.Plain[:0], Weighted: open.Weighted[:0], Weights: open.Weights[:0]}
	}
	j.alsoRead(vertices, func(hub int, target graph.Vertex, weight int64) {
		if weight <= 0 || !wanted.Has(graph.Vertex(hub)) {
			return
		}
		if hub != current {
			done()
			current = hub
		}
		if weight == graph.Unit || !j.options.Weighted {
			open.Plain = append(open.Plain, target)
		} else {
			open.Weighted, open.Weights = append(open.Weighted, target), append(open.Weights, weight)
		}
	})
	return done
}
