package estimate

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// flowScale is the fixed-point 1 of flows along hubs' edges. In floats, an insert and its delete
// would leave a trace of mass on a vertex that has none.
const flowScale = 0x1p120

// leastMass keeps the far end of a distribution from rounding to nothing, so that its support is exact.
const leastMass = 1e-200

// chain is the Markov chain that steps by weight, and from a dead end to any live vertex.
type chain struct {
	cut *graph.Cut
	// uniform takes every edge's weight for 1. The hubs' edges must then come net.
	uniform bool
	// volume is each vertex's total weight.
	volume []float64
	live   int
	// edges counts those of the rows, and hubEdges estimates the rest.
	edges, hubEdges float64
}

func newChain(cut *graph.Cut) *chain {
	c := &chain{cut: cut, volume: make([]float64, cut.Size), live: cut.Live.Len()}
	for v := range cut.Live.All() {
		row := cut.Row(v)
		c.volume[v], c.edges = row.Total(), c.edges+float64(row.Degree())
	}
	for i := range cut.Hubs {
		if hub := &cut.Hubs[i]; hub.Weight.Sign() > 0 {
			c.volume[hub.Vertex], c.hubEdges = hub.Weight.Float(), c.hubEdges+hub.L0.EstimateSize()
		}
	}
	return c
}

// unweighted returns the chain of uniform steps, given the degree of each hub.
func (c *chain) unweighted(hubDegrees []int) *chain {
	u := *c
	u.uniform, u.volume = true, make([]float64, c.cut.Size)
	for v := range c.cut.Live.All() {
		u.volume[v] = graph.Unit * float64(c.cut.Row(v).Degree())
	}
	for i, degree := range hubDegrees {
		u.volume[c.cut.Hubs[i].Vertex] = graph.Unit * float64(degree)
	}
	return &u
}

func (c *chain) weigh(weight int64) int64 {
	if c.uniform {
		return graph.Unit
	}
	return weight
}

// byVolume returns the steady state of an undirected chain.
func (c *chain) byVolume() []float64 {
	steady, total := make([]float64, len(c.volume)), 0.0
	for _, volume := range c.volume {
		total += volume
	}
	for v, volume := range c.volume {
		steady[v] = volume / total
	}
	return steady
}

// mass is a signed measure on the vertices, of total variation about 1, that moves along a chain.
type mass struct {
	*chain
	now, before []float64
	// rates are the hubs' mass per unit of weight, and flow what a pass has brought each vertex.
	rates, flow []wide.Int
}

func (c *chain) newMass() *mass {
	m := &mass{chain: c, now: make([]float64, c.cut.Size), before: make([]float64, c.cut.Size)}
	if c.hubEdges > 0 {
		m.rates, m.flow = make([]wide.Int, len(c.cut.Hubs)), make([]wide.Int, c.cut.Size)
	}
	return m
}

// beginStep is followed by read, for all the hubs' edges, and then by endStep.
func (m *mass) beginStep() {
	clear(m.flow)
	for i := range m.rates {
		m.rates[i] = wide.Int{}
		if v := m.cut.Hubs[i].Vertex; m.volume[v] > 0 {
			m.rates[i] = wide.FromFloat(math.Ceil(math.Abs(m.now[v]) / m.volume[v] * flowScale))
			if m.now[v] < 0 {
				m.rates[i] = wide.Int{}.Sub(m.rates[i])
			}
		}
	}
}

func (m *mass) read(changes graph.Changes) {
	for i, key := range changes.Keys {
		src, dst := graph.Ends(key)
		if hub := m.cut.HubIndex(src); hub >= 0 {
			m.flow[dst] = m.flow[dst].Add(m.rates[hub].Mul(m.weigh(changes.Weights[i])))
		}
	}
}

func (m *mass) endStep() {
	from, to := m.now, m.before
	clear(to)
	for v, flow := range m.flow {
		to[v] = flow.Float() / flowScale
	}
	stuck := 0.0
	for v, held := range from {
		if held == 0 {
			continue
		}
		if m.volume[v] == 0 {
			stuck += held
			continue
		}
		row, rate := m.cut.Row(graph.Vertex(v)), math.Copysign(max(math.Abs(held), leastMass), held)/m.volume[v]
		for _, dst := range row.Plain {
			to[dst] += rate * graph.Unit
		}
		for i, dst := range row.Weighted {
			to[dst] += rate * float64(m.weigh(row.Weights[i]))
		}
	}
	if stuck != 0 {
		for v := range m.cut.Live.All() {
			to[v] += stuck / float64(m.live)
		}
	}
	m.now, m.before = to, from
}

func distance(a, b []float64) (l1 float64) {
	for i := range a {
		l1 += math.Abs(a[i] - b[i])
	}
	return l1
}
