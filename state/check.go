package state

import (
	"errors"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// check looks for what would make a loaded graph reach outside its arrays.
func (g *Graph) check() error {
	named := graph.NewSet(g.table.size)
	for v := range graph.Vertex(len(g.blocks) * graph.BlockSize) {
		id := g.table.id(v)
		if id == noID {
			if g.inflows.get(v) != (inflow{}) {
				return errors.New("a hub has an edge to a vertex with no id")
			}
			continue
		}
		position, length := (id&^textFlag)>>lengthBits, id&(1<<lengthBits-1)
		if int(v) >= g.table.size ||
			id >= textFlag && (position+max(length, 1) > g.table.textEnd || position%textChunk+length > textChunk) {
			return errors.New("an id lies outside the table")
		}
		named.Add(v)
	}
	for i := range g.blocks {
		if err := g.blocks[i].check(graph.Vertex(i*graph.BlockSize), named); err != nil {
			return err
		}
	}
	return nil
}

func (b *block) check(first graph.Vertex, named graph.Set) error {
	rows := &b.rows
	if !validRows(rows.PlainStart, rows.Plain, first, named) || !validRows(rows.WeightedStart, rows.Weighted, first, named) ||
		len(rows.Weights) != len(rows.Weighted) || slices.ContainsFunc(rows.Weights, func(w int64) bool { return w <= 0 }) {
		return errors.New("a block's rows do not add up")
	}
	isOurs := func(v graph.Vertex) bool { return v-first < graph.BlockSize && named.Has(v) }
	if len(b.carried.Keys) != len(b.carried.Weights) || !slices.IsSorted(b.carried.Keys) ||
		slices.ContainsFunc(b.carried.Keys, func(key uint64) bool {
			src, dst := graph.Ends(key)
			return !isOurs(src) || !named.Has(dst)
		}) {
		return errors.New("a block's unmatched deletes do not add up")
	}
	for i := range b.hubs {
		if !isOurs(b.hubs[i].Vertex) || i > 0 && b.hubs[i-1].Vertex >= b.hubs[i].Vertex {
			return errors.New("a hub is out of place")
		}
	}
	return nil
}

func validRows(starts, targets []uint32, first graph.Vertex, named graph.Set) bool {
	if starts == nil {
		return targets == nil
	}
	if len(starts) != graph.BlockSize+1 || starts[0] != 0 || int(starts[graph.BlockSize]) != len(targets) {
		return false
	}
	for i := range graph.Vertex(graph.BlockSize) {
		if starts[i] > starts[i+1] || starts[i] < starts[i+1] && !named.Has(first+i) {
			return false
		}
	}
	for _, target := range targets {
		if !named.Has(target) {
			return false
		}
	}
	return true
}
