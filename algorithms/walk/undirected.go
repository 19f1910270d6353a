package walk

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// Undirected is from Priest, "Parallel Simulation of Random Walks in the Semi-Streaming Model"
// (2019), section 7.2, after Jin.
//
// Vertices of degree up to c = O(√(kt)) are small, and here they are the rows. An edge into a small
// vertex is important, and is known from that vertex's row. Only steps along the other edges use up
// samples, and k walks of t steps take few of those at any one hub: each is the reverse of a step
// that had a chance below 1/c. That gives k independent walks in one pass and O(n√(kt)) memory, if
// they start in proportion to degree. Others may run out, and go on by playback (section 7.4).
//
// The sketches are linear, so subtracting a hub's important edges leaves a sketch of the others.
// Merging the clocks of both sorts does the work of the paper's coin, and needs no degree.

// importantEdges has, for each hub, its edges to rows: entries[start[hub]:start[hub+1]].
type importantEdges struct {
	start   []int
	entries []sketch.Entry
}

func (c *Cache) importantOf(hub int) []sketch.Entry {
	c.findImportant.Do(func() {
		start := make([]int, len(c.cut.Hubs)+2)
		eachEdgeToHub(c.cut, func(hub int, _ sketch.Entry) { start[hub+2]++ })
		for i := 2; i < len(start); i++ {
			start[i] += start[i-1]
		}
		entries := make([]sketch.Entry, start[len(start)-1])
		eachEdgeToHub(c.cut, func(hub int, reverse sketch.Entry) {
			entries[start[hub+1]] = reverse
			start[hub+1]++
		})
		c.important = importantEdges{start, entries}
		c.bytes.Add(int64(8*len(start) + entryBytes*len(entries)))
	})
	return c.important.entries[c.important.start[hub]:c.important.start[hub+1]]
}

func eachEdgeToHub(cut *graph.Cut, each func(hub int, reverse sketch.Entry)) {
	for v := range cut.Live.All() {
		row := cut.Row(v)
		for i := range row.Degree() {
			target, weight := row.Edge(i)
			if hub := cut.HubIndex(target); hub >= 0 {
				each(hub, sketch.Entry{Key: v, Weight: weight})
			}
		}
	}
}

// recoverUndirected returns a sample of all the hub's edges that reaches as far as its sketch does
// on the unimportant ones alone.
func (c *Cache) recoverUndirected(hub int, weighted bool) sketch.Sample {
	h, important := &c.cut.Hubs[hub], c.importantOf(hub)
	var rest interface {
		Update(key uint32, weight int64)
		Recover() sketch.Sample
	}
	if weighted {
		rest = h.L1.Clone()
	} else {
		rest = h.L0.Clone()
	}
	for _, edge := range important {
		rest.Update(edge.Key, -edge.Weight)
	}
	sample := rest.Recover()
	for _, edge := range important {
		if firstTick(h.L0.Seed(), edge, weighted) < sample.Horizon {
			sample.Entries = append(sample.Entries, edge)
		}
	}
	return sample
}
