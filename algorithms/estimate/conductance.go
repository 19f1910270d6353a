package estimate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/confidence"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// The conductance is bounded from both sides. The weight of any cut is an upper bound, and the slowest
// mode of the walk points to a good one. The spectral gap gives a lower bound (Jerrum and Sinclair).
// The mixing time from one vertex would not: that walk may never feel a small bottleneck far away.

// gap is the power method on the lazy walk, from a random start with no steady part.
type gap struct {
	*mass
	undirected bool
	// steady is taken out at each step. On a directed graph it is a guess, which serves to order the vertices.
	steady []float64
	steps  int
	// In logarithms: what the vector has been divided by, the norm that it would have otherwise, and
	// what the last step did to that.
	logScale, logNorm, logShrink float64
}

func newGap(c *chain, options mixingOptions, guess []float64) *gap {
	g := &gap{mass: c.newMass(), undirected: options.Undirected, steady: guess}
	if g.undirected {
		g.steady = c.byVolume()
	}
	random := rand.New(rand.NewPCG(options.Seed, 0))
	for v, volume := range c.volume {
		g.now[v] = random.NormFloat64() * math.Sqrt(volume)
	}
	g.rescale()
	return g
}

// rescale returns the logarithm of the norm in which an undirected walk is symmetric, and then sets
// the L1 norm to 1.
func (g *gap) rescale() (logNorm float64) {
	var l1, squares float64
	for v, held := range g.now {
		if l1 += math.Abs(held); g.volume[v] > 0 {
			squares += held * held / g.volume[v]
		}
	}
	if l1 == 0 {
		return math.Inf(-1)
	}
	for v := range g.now {
		g.now[v] /= l1
	}
	g.logScale += math.Log(l1)
	return g.logScale + math.Log(math.Sqrt(squares)/l1)
}

func (g *gap) endStep() {
	g.mass.endStep()
	total := 0.0
	for v := range g.now {
		g.now[v] = (g.now[v] + g.before[v]) / 2
		total += g.now[v]
	}
	for v := range g.now {
		g.now[v] -= total * g.steady[v]
	}
	logNorm := g.rescale()
	g.steps, g.logShrink, g.logNorm = g.steps+1, logNorm-g.logNorm, logNorm
}

// leastConductance is half the spectral gap, which is 1−λ for the lazy walk's second eigenvalue λ. The
// start has a standard normal part along λ's vector, which is rarely tiny, and k steps leave λ^k of it.
func (g *gap) leastConductance() float64 {
	if !g.undirected || g.steps == 0 {
		return 0
	}
	tiny := confidence.Risk * math.Sqrt(math.Pi/2)
	return max(0, -math.Expm1((g.logNorm-math.Log(tiny))/float64(g.steps)))
}

// settled reports whether the bound has reached half of what any number of steps could give.
func (g *gap) settled() bool {
	bound := g.leastConductance()
	return math.IsInf(g.logNorm, -1) || g.steps >= gapSteps && bound > 0 && bound >= -math.Expm1(g.logShrink)/2
}

// order returns the live vertices from one end of the slowest mode to the other.
func (g *gap) order() []graph.Vertex {
	height := func(v graph.Vertex) float64 { return g.now[v] / max(g.steady[v], leastMass) }
	return slices.SortedFunc(g.cut.Live.All(), func(a, b graph.Vertex) int {
		return cmp.Or(cmp.Compare(height(a), height(b)), cmp.Compare(a, b))
	})
}

// sweep weighs, in one pass, every cut between a prefix of an order and the rest.
type sweep struct {
	*chain
	order []graph.Vertex
	place []uint32
	// forth and back are the changes, from one cut to the next, in the weight that crosses each way.
	forth, back []wide.Int
}

func newSweep(c *chain, order []graph.Vertex) *sweep {
	s := &sweep{c, order, make([]uint32, c.cut.Size), make([]wide.Int, len(order)), make([]wide.Int, len(order))}
	for i, v := range order {
		s.place[v] = uint32(i)
	}
	for _, src := range order {
		row := c.cut.Row(src)
		for i := range row.Degree() {
			dst, weight := row.Edge(i)
			s.add(src, dst, weight)
		}
	}
	return s
}

func (s *sweep) add(src, dst graph.Vertex, weight int64) {
	from, to, crossing := s.place[src], s.place[dst], s.forth
	if from > to {
		from, to, crossing = to, from, s.back
	}
	crossing[from] = crossing[from].Add(wide.From(weight))
	crossing[to] = crossing[to].Sub(wide.From(weight))
}

func (s *sweep) read(changes graph.Changes) {
	for i, key := range changes.Keys {
		src, dst := graph.Ends(key)
		s.add(src, dst, changes.Weights[i])
	}
}

// least returns the least conductance among the cuts, if any has volume on both sides.
func (s *sweep) least() (float64, bool) {
	after := make([]float64, len(s.order))
	for i := len(s.order) - 1; i > 0; i-- {
		after[i-1] = after[i] + s.volume[s.order[i]]
	}
	least, before := math.Inf(1), 0.0
	var forth, back wide.Int
	for i, v := range s.order {
		before, forth, back = before+s.volume[v], forth.Add(s.forth[i]), back.Add(s.back[i])
		if smaller := min(before, after[i]); smaller > 0 {
			least = min(least, min(forth.Float(), back.Float())/smaller)
		}
	}
	return least, !math.IsInf(least, 1)
}
