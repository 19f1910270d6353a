package walk

import (
	"sync"
	"sync/atomic"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Cache keeps what walks work out about a cut, such as decoded sketches, so that many small jobs on
// one cut do that once. It changes no walk, grows as it is used, and is safe for concurrent use.
type Cache struct {
	cut               *graph.Cut
	uniform, weighted *table[supply]
	blocks            []blockSums
	bytes             atomic.Int64

	findImportant sync.Once
	important     importantEdges
}

// NewCache returns an empty cache for the cut.
func NewCache(cut *graph.Cut) *Cache {
	return &Cache{
		cut: cut, blocks: make([]blockSums, len(cut.Blocks)),
		uniform: newTable[supply](len(cut.Hubs)), weighted: newTable[supply](len(cut.Hubs)),
	}
}

func (c *Cache) supplies(weighted bool) *table[supply] {
	if weighted {
		return c.weighted
	}
	return c.uniform
}

// blockSums holds the running sums of a block's rows, once scanning them has cost as much as that.
type blockSums struct {
	scanned atomic.Int64
	sums    atomic.Pointer[[]float64]
}

// sums returns the running sums of v's weighted edges, or nil if the row is better scanned.
func (c *Cache) sums(v graph.Vertex) []float64 {
	block, cached := &c.cut.Blocks[v/graph.BlockSize], &c.blocks[v/graph.BlockSize]
	from, to := block.WeightedStart[v%graph.BlockSize], block.WeightedStart[v%graph.BlockSize+1]
	if sums := cached.sums.Load(); sums != nil {
		return (*sums)[from:to]
	}
	if cached.scanned.Add(int64(to-from)) > int64(len(block.Weights)) {
		sums := make([]float64, 0, len(block.Weights))
		for i := range len(block.WeightedStart) - 1 {
			sums = appendSums(sums, block.Weights[block.WeightedStart[i]:block.WeightedStart[i+1]])
		}
		if cached.sums.CompareAndSwap(nil, &sums) {
			c.bytes.Add(8 * int64(len(sums)))
		}
	}
	return nil
}
