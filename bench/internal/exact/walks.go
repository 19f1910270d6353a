package exact

import (
	"fmt"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

const (
	checkedSteps = 20_000
	// maxDeviations is passed by a true walk's four counts with a chance of about 2e-6.
	maxDeviations = 5
)

// Graph lists each vertex's neighbours in rising order.
type Graph [][]uint32

// Undirected returns the simple graph that has each edge both ways, and no self-loops.
func Undirected(edges []stream.Event) (g Graph) {
	for _, edge := range edges {
		for len(g) <= int(max(edge.Src, edge.Dst)) {
			g = append(g, nil)
		}
		if edge.Src != edge.Dst {
			g[edge.Src], g[edge.Dst] = append(g[edge.Src], edge.Dst), append(g[edge.Dst], edge.Src)
		}
	}
	for v := range g {
		slices.Sort(g[v])
		g[v] = slices.Compact(g[v])
	}
	return g
}

// Edges returns the edges by source, and then by target.
func (g Graph) Edges() (edges []stream.Event) {
	for src, targets := range g {
		for _, dst := range targets {
			edges = append(edges, stream.Event{Src: uint32(src), Dst: dst})
		}
	}
	return edges
}

func (g Graph) has(src, dst uint32) bool {
	if int(src) >= len(g) {
		return false
	}
	_, found := slices.BinarySearch(g[src], dst)
	return found
}

// Strays reports whether a path takes a step that is no edge.
func (g Graph) Strays(path []uint32) bool {
	for i := 1; i < len(path); i++ {
		if !g.has(path[i-1], path[i]) {
			return true
		}
	}
	return false
}

// The sorts of step that are counted. One of the first three may also be low.
const (
	back = iota
	near
	away
	low
)

var sortNames = [...]string{"back", "to a shared neighbour", "away", "to the lower half of the neighbours"}

// CheckWalks tests walks against node2vec's law, which is uniform if p and q are 1. Every step must
// follow an edge, and each sort of step must be about as frequent as its exact probabilities say.
func (g Graph) CheckWalks(walks [][]uint32, p, q float64) error {
	var surplus, variance [len(sortNames)]float64
	steps := 0
	for _, path := range walks {
		for i := 1; i < len(path); i++ {
			if !g.has(path[i-1], path[i]) {
				return fmt.Errorf("a walk steps from %d to %d, which is no edge", path[i-1], path[i])
			}
			if i < 2 || steps == checkedSteps {
				continue
			}
			steps++
			chances, taken := g.sorts(path[i-2], path[i-1], path[i], p, q)
			for sort, chance := range chances {
				surplus[sort] += taken[sort] - chance
				variance[sort] += chance * (1 - chance)
			}
		}
	}
	if steps < checkedSteps/10 {
		return fmt.Errorf("%d steps are too few to check", steps)
	}
	for sort, name := range sortNames {
		if deviations := surplus[sort] / math.Sqrt(variance[sort]+1); math.Abs(deviations) > maxDeviations {
			return fmt.Errorf("the count of steps %s is off by %+.1f standard deviations", name, deviations)
		}
	}
	return nil
}

// sorts returns the chance of each sort of step from current, and a 1 for those that next is.
func (g Graph) sorts(previous, current, next uint32, p, q float64) (chances, taken [len(sortNames)]float64) {
	weights := [...]float64{back: 1 / p, near: 1, away: 1 / q}
	for i, target := range g[current] {
		sort := away
		if target == previous {
			sort = back
		} else if g.has(previous, target) {
			sort = near
		}
		isLow := 0.0
		if i < len(g[current])/2 {
			isLow = 1
		}
		chances[sort] += weights[sort]
		chances[low] += isLow * weights[sort]
		if target == next {
			taken[sort], taken[low] = 1, isLow
		}
	}
	total := sum(chances[:low])
	for sort := range chances {
		chances[sort] /= total
	}
	return chances, taken
}
