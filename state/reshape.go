package state

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Options returns the options that the graph now has.
func (g *Graph) Options() Options { return g.options }

// Flush merges every waiting event, so that onHubs has been told of all the hubs' edges.
func (g *Graph) Flush() error {
	for i := range g.blocks {
		if err := g.settle(i); err != nil {
			return err
		}
	}
	return nil
}

// Reshape gives the sketches another size, or the rows another limit, and keeps the graph. The seed
// stays as it is. Call Flush first.
//
// hubEdges delivers the net weights of all hubs' edges, negative ones too, from which the sketches
// are built again. If it is nil they keep their size, and only new hubs get the new one.
func (g *Graph) Reshape(shape graph.Options, hubEdges func(each func(graph.Changes)) error) error {
	shape.Seed = g.options.Seed
	g.options.Options = shape
	if hubEdges != nil {
		if err := g.rebuildHubs(hubEdges); err != nil {
			return err
		}
	}
	for i := range g.blocks {
		b := &g.blocks[i]
		for v := range uint32(graph.BlockSize) {
			if row := b.rows.Row(v); row.Degree() > shape.ExactDegree {
				// An event of no weight makes the merge look at the row.
				target, _ := row.Edge(0)
				b.pending.add(v, target, 0)
			}
		}
		if err := g.settle(i); err != nil {
			return err
		}
	}
	return nil
}

func (g *Graph) rebuildHubs(hubEdges func(each func(graph.Changes)) error) error {
	for i := range g.blocks {
		for j, old := range g.blocks[i].hubs {
			g.blocks[i].hubs[j] = hub{Hub: graph.NewHub(old.Vertex, g.options.Options), shrunk: true}
		}
	}
	return hubEdges(func(edges graph.Changes) {
		var current *hub
		for i, key := range edges.Keys {
			src, dst := graph.Ends(key)
			if current == nil || current.Vertex != src {
				hubs := g.blocks[src/graph.BlockSize].hubs
				current = &hubs[slices.IndexFunc(hubs, func(h hub) bool { return h.Vertex == src })]
			}
			current.Update(dst, edges.Weights[i])
		}
	})
}
