package estimate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// matrix is a graph's whole weights. Its methods give the exact answers, by the plainest means.
type matrix [][]float64

func newMatrix(size int) matrix {
	m := make(matrix, size)
	for i := range m {
		m[i] = make([]float64, size)
	}
	return m
}

// undirected joins the vertices of each pair in a list.
func undirected(ends ...int) matrix {
	m := newMatrix(slices.Max(ends) + 1)
	for pair := range slices.Chunk(ends, 2) {
		m[pair[0]][pair[1]], m[pair[1]][pair[0]] = 1, 1
	}
	return m
}

// randomGraph has a path through all vertices, and more edges the lower a vertex is. If it is directed,
// its last vertex is a dead end.
func randomGraph(seed uint64, size int, symmetric bool) matrix {
	random, m := rand.New(rand.NewPCG(seed, 1)), newMatrix(size)
	for u := range size - 1 {
		for v := range size {
			if v == u+1 || random.Float64() < 1/float64(u+1) {
				if m[u][v] = float64(1 + random.IntN(2)*random.IntN(9)); symmetric {
					m[v][u] = m[u][v]
				}
			}
		}
	}
	return m
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func distance(a, b []float64) (total float64) {
	for i := range a {
		total += math.Abs(a[i] - b[i])
	}
	return total
}

func (m matrix) unweighted() matrix {
	plain := newMatrix(len(m))
	for u := range m {
		for v, weight := range m[u] {
			plain[u][v] = min(weight, 1)
		}
	}
	return plain
}

func (m matrix) point(v int) []float64 {
	mass := make([]float64, len(m))
	mass[v] = 1
	return mass
}

// step loses the mass at dead ends.
func (m matrix) step(mass []float64) []float64 {
	next := make([]float64, len(m))
	for u := range m {
		volume := sum(m[u])
		for v, weight := range m[u] {
			if weight > 0 {
				next[v] += mass[u] * weight / volume
			}
		}
	}
	return next
}

func (m matrix) after(from, steps int) []float64 {
	mass := m.point(from)
	for range steps {
		mass = m.step(mass)
	}
	return mass
}

// teleporting is a step of PageRank.
func (m matrix) teleporting(mass []float64, damping float64, homes []graph.Vertex) []float64 {
	next := m.step(mass)
	for v := range next {
		next[v] *= damping
	}
	lost := 1 - sum(next)
	for v := range next {
		if len(homes) == 0 {
			next[v] += lost / float64(len(m))
		} else if slices.Contains(homes, graph.Vertex(v)) {
			next[v] += lost / float64(len(homes))
		}
	}
	return next
}

func (m matrix) pageRank(damping float64, homes ...graph.Vertex) []float64 {
	mass := m.point(0)
	for range 1000 {
		mass = m.teleporting(mass, damping, homes)
	}
	return mass
}

func (m matrix) mixingTime(from int, epsilon float64) (steps float64) {
	steady := m.pageRank(1)
	for mass := m.point(from); distance(mass, steady) > epsilon; steps++ {
		mass = m.teleporting(mass, 1, nil)
	}
	return steps
}

// conductance tries every set.
func (m matrix) conductance() float64 {
	least := math.Inf(1)
	for set := range 1 << len(m) {
		var volumes [2]float64
		leaving := 0.0
		for u := range m {
			for v, weight := range m[u] {
				volumes[set>>u&1] += weight
				leaving += weight * float64(set>>u&^(set>>v)&1)
			}
		}
		if smaller := min(volumes[0], volumes[1]); smaller > 0 {
			least = min(least, leaving/smaller)
		}
	}
	return least
}

// centrality follows every simple path, for every length of message.
func (m matrix) centrality(kappa int) []float64 {
	scores := make([]float64, len(m))
	var follow func(path []int, left int, chance float64)
	follow = func(path []int, left int, chance float64) {
		if left == 0 {
			return
		}
		open := slices.Clone(m[path[len(path)-1]])
		for _, v := range path {
			open[v] = 0
		}
		volume := sum(open)
		for v, weight := range open {
			if weight > 0 {
				scores[v] += chance * weight / volume
				follow(append(slices.Clip(path), v), left-1, chance*weight/volume)
			}
		}
	}
	for v := range m {
		for length := 1; length <= kappa; length++ {
			follow([]int{v}, length, 1/float64(kappa))
		}
	}
	return scores
}

// churning is a source whose passes come as a topic's do: in parts, among edges that come and go.
type churning struct{ graph.Changes }

func (churning) Net() bool { return false }

func (c churning) Pass(request graph.Request) error {
	request.Read(c.Changes)
	return nil
}

// sketched makes a hub of every vertex with more than two neighbours.
func (m matrix) sketched(seed uint64, net bool) (*graph.Cut, graph.Source) {
	var changes, inserts, deletes graph.Changes
	plain := m.unweighted()
	for u := range m {
		degree := sum(plain[u])
		for v, weight := range m[u] {
			key := graph.EdgeKey(graph.Vertex(u), graph.Vertex(v))
			if changes.Add(key, int64(weight)*graph.Unit); degree > 2 {
				inserts.Add(key, int64(weight+3)*graph.Unit)
				deletes.Add(key, -3*graph.Unit)
			}
		}
	}
	cut, source := graph.FromEdges(changes, graph.Options{Seed: seed, Samples: 2, ExactDegree: 2, Weighted: true})
	if !net {
		source = churning{graph.Changes{Keys: append(inserts.Keys, deletes.Keys...), Weights: append(inserts.Weights, deletes.Weights...)}}
	}
	return cut, source
}

func run(t *testing.T, source graph.Source, limit int, job graph.Job, err error) (passes int) {
	t.Helper()
	if err == nil {
		passes, err = graph.Run(source, limit, job)
	}
	if err != nil {
		t.Fatal(err)
	}
	return passes
}

func covers(i estimate.Interval, truth float64) bool {
	return i.Low-1e-12 <= truth && truth <= i.High+1e-12 && i.Low <= i.Value && i.Value <= i.High
}
