// Package exact gives tests the true answers, by the plainest means. It shares no code with the product.
package exact

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
)

// Event adds a whole weight to an edge.
type Event struct {
	Src, Dst string
	Weight   int64
}

// JSON returns the event as a producer would send it.
func (e Event) JSON() []byte {
	if e.Weight < 0 {
		return fmt.Appendf(nil, `{"op":"delete","src":%q,"dst":%q,"weight":%d}`, e.Src, e.Dst, -e.Weight)
	}
	return fmt.Appendf(nil, `{"src":%q,"dst":%q,"weight":%d}`, e.Src, e.Dst, e.Weight)
}

// Churn returns skewed events, of which about a fifth delete an earlier one. Some ids are integers.
func Churn(random *rand.Rand, vertices, count int) []Event {
	skewed := func() string {
		v := int(float64(vertices) * math.Pow(random.Float64(), 3))
		if v%2 == 0 {
			return strconv.Itoa(v)
		}
		return "v" + strconv.Itoa(v)
	}
	var events, standing []Event
	for len(events) < count {
		if len(standing) > 0 && random.IntN(5) == 0 {
			i, last := random.IntN(len(standing)), len(standing)-1
			events = append(events, Event{standing[i].Src, standing[i].Dst, -standing[i].Weight})
			standing[i], standing = standing[last], standing[:last]
			continue
		}
		event := Event{skewed(), skewed(), 1}
		events, standing = append(events, event), append(standing, event)
	}
	return events
}

// Graph has the weight of each live edge, by source and target. Every live vertex is a key.
type Graph map[string]map[string]int64

// GraphOf returns the graph that the events leave.
func GraphOf(events []Event) Graph {
	net := map[[2]string]int64{}
	for _, e := range events {
		net[[2]string{e.Src, e.Dst}] += e.Weight
	}
	g := Graph{}
	for edge, weight := range net {
		if weight <= 0 {
			continue
		}
		for _, v := range edge {
			if g[v] == nil {
				g[v] = map[string]int64{}
			}
		}
		g[edge[0]][edge[1]] = weight
	}
	return g
}

// PageRank is within 1e-12 of the truth in L1. Teleports go to homes, or without any to every vertex.
func (g Graph) PageRank(damping float64, homes ...string) map[string]float64 {
	type edge struct {
		src, dst int
		share    float64
	}
	var names []string
	var edges []edge
	number := map[string]int{}
	for v := range g {
		number[v], names = len(names), append(names, v)
	}
	for v, out := range g {
		var total int64
		for _, weight := range out {
			total += weight
		}
		for dst, weight := range out {
			edges = append(edges, edge{number[v], number[dst], damping * float64(weight) / float64(total)})
		}
	}
	if len(homes) == 0 {
		homes = names
	}

	ranks := make([]float64, len(names))
	for left := 2.0; left > 1e-12; left *= damping {
		next, jumping := make([]float64, len(names)), 1.0
		for _, e := range edges {
			next[e.dst] += e.share * ranks[e.src]
			jumping -= e.share * ranks[e.src]
		}
		for _, v := range homes {
			next[number[v]] += jumping / float64(len(homes))
		}
		ranks = next
	}
	byName := map[string]float64{}
	for i, v := range names {
		byName[v] = ranks[i]
	}
	return byName
}

// Distance is the L1 distance between two vectors, in which a missing key counts as zero.
func Distance(a, b map[string]float64) (total float64) {
	for v, score := range a {
		total += math.Abs(score - b[v])
	}
	for v, score := range b {
		if _, counted := a[v]; !counted {
			total += math.Abs(score)
		}
	}
	return total
}

// CheckPath returns an error for the first step that is not along a live edge.
func (g Graph) CheckPath(path []string) error {
	for i := 1; i < len(path); i++ {
		if g[path[i-1]][path[i]] == 0 {
			return fmt.Errorf("step %d, from %q to %q, is not a live edge", i, path[i-1], path[i])
		}
	}
	return nil
}
