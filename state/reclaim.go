package state

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// tidy merges all that is pending, gives shrunken hubs their rows back and frees dead vertices. It
// returns the vertices that the rows' edges touch.
func (g *Graph) tidy() (graph.Set, error) {
	if err := g.Flush(); err != nil {
		return nil, err
	}
	inRows := graph.NewSet(g.table.size)
	for i := range g.blocks {
		markRows(inRows, &g.blocks[i].rows, graph.Vertex(i*graph.BlockSize))
	}
	if g.subtracted {
		g.reclaim(inRows)
	}
	g.subtracted, g.reclaimAt = false, max(firstReclaim, 2*g.table.count)
	return inRows, nil
}

func (g *Graph) settle(index int) error {
	b := &g.blocks[index]
	if len(b.pending.events) > 0 {
		if err := g.merge(index); err != nil {
			return err
		}
	}
	if err := g.demote(b); err != nil {
		return err
	}
	if len(b.pending.events) > 0 {
		if err := g.merge(index); err != nil {
			return err
		}
	}
	b.pending = pending{}
	return nil
}

func markRows(set graph.Set, rows *graph.Block, first graph.Vertex) {
	for _, starts := range [][]uint32{rows.PlainStart, rows.WeightedStart} {
		for i := 1; i < len(starts); i++ {
			if starts[i] != starts[i-1] {
				set.Add(first + graph.Vertex(i-1))
			}
		}
	}
	for _, target := range rows.Plain {
		set.Add(target)
	}
	for _, target := range rows.Weighted {
		set.Add(target)
	}
}

// reclaim frees the vertices that nothing names any more.
func (g *Graph) reclaim(inRows graph.Set) {
	used := slices.Clone(inRows)
	for i := range g.blocks {
		for _, key := range g.blocks[i].carried.Keys {
			src, dst := graph.Ends(key)
			used.Add(src)
			used.Add(dst)
		}
		for j := range g.blocks[i].hubs {
			used.Add(g.blocks[i].hubs[j].Vertex)
		}
	}
	g.inflows.dropEmpty()
	for v := range graph.Vertex(min(g.table.size, g.inflows.limit())) {
		if !used.Has(v) && g.inflows.get(v) != (inflow{}) {
			used.Add(v)
		}
	}
	// Freeing rebuilds the table, so it waits until the dead are worth that.
	if dead := g.table.count - used.Len(); dead > g.table.count/16 {
		g.table.keepOnly(used)
		g.blocks = slices.Clone(g.blocks[:(g.table.size+graph.BlockSize-1)/graph.BlockSize])
	}
}
