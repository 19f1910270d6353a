// Package exact checks the contestants' answers. It shares no code with any of them.
package exact

import (
	"math"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

// Damping is the same for every contestant.
const Damping = 0.85

// Ranks is the PageRank of an unweighted graph.
type Ranks struct {
	// Scores are by vertex, and zero where no edge touches it.
	Scores []float64
	// Vertices counts those that an edge touches.
	Vertices int

	edges   []stream.Event
	degrees []float64
	uniform []float64
}

// PageRank runs power iteration until the answer is within 1e-11 in L1.
func PageRank(edges []stream.Event) *Ranks {
	size := 0
	for _, edge := range edges {
		size = max(size, int(edge.Src)+1, int(edge.Dst)+1)
	}
	r := &Ranks{edges: edges, degrees: make([]float64, size), uniform: make([]float64, size)}
	for _, edge := range edges {
		r.degrees[edge.Src]++
		r.uniform[edge.Src], r.uniform[edge.Dst] = 1, 1
	}
	r.Vertices = int(sum(r.uniform))
	for v := range r.uniform {
		r.uniform[v] /= float64(r.Vertices)
	}
	r.Scores = r.uniform
	for change := 1.0; change*Damping/(1-Damping) > 1e-11; {
		next := r.step(r.Scores, false)
		change, r.Scores = r.Error(next), next
	}
	return r
}

// step is one power step. If it leaks, the rank of dead ends is dropped, which in the limit changes
// only the scale.
func (r *Ranks) step(scores []float64, leaks bool) []float64 {
	next, shares := make([]float64, len(scores)), make([]float64, len(scores))
	teleport := 1 - Damping
	for v, degree := range r.degrees {
		if degree > 0 {
			shares[v] = Damping * scores[v] / degree
		} else if !leaks {
			teleport += Damping * scores[v]
		}
	}
	for _, edge := range r.edges {
		next[edge.Dst] += shares[edge.Src]
	}
	for v := range next {
		next[v] += teleport * r.uniform[v]
	}
	return next
}

// Error returns the L1 distance to scores, once those of the touched vertices are scaled to sum to 1.
// Scaling gives the same answer to a contestant that counts unused ids as isolated vertices.
func (r *Ranks) Error(scores []float64) (distance float64) {
	if len(scores) != len(r.Scores) {
		return math.Inf(1)
	}
	total := 0.0
	for v, score := range scores {
		if r.uniform[v] > 0 {
			total += score
		}
	}
	for v, score := range scores {
		if r.uniform[v] > 0 {
			distance += math.Abs(score/total - r.Scores[v])
		}
	}
	return distance
}

// PowerErrors returns the error after each power step from the uniform vector, up to the first that
// is within the tolerance, which must be above 1e-10.
func (r *Ranks) PowerErrors(tolerance float64, leaks bool) (errors []float64) {
	for scores := r.uniform; len(errors) == 0 || errors[len(errors)-1] > tolerance; {
		scores = r.step(scores, leaks)
		errors = append(errors, r.Error(scores))
	}
	return errors
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}
