package randomorder_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
)

// significance is the z-score at which a test fails: by chance, about once in 100,000 choices of seed.
const significance = 4.3

// shape is a small graph whose vertices are letters, and each of whose edges is two of them.
type shape []string

// lollipop has a triangle, a tail, a leaf on a busier vertex and a self-loop.
var lollipop = shape{"ab", "bc", "ca", "cd", "de", "cf", "ee", "cg"}

type edge [2]string

// copies lists so many separate copies of the shape, one after the other.
func (s shape) copies(count int) []edge {
	edges := make([]edge, 0, count*len(s))
	for i := range count {
		number := strconv.Itoa(i)
		for _, e := range s {
			both := e[:1] + number + e[1:] + number
			edges = append(edges, edge{both[:len(both)/2], both[len(both)/2:]})
		}
	}
	return edges
}

// paths returns the chance of every walk from a uniformly random vertex.
func (s shape) paths(length int) map[string]float64 {
	neighbours := map[byte][]string{}
	for _, e := range s {
		if neighbours[e[0]] = append(neighbours[e[0]], e[1:]); e[0] != e[1] {
			neighbours[e[1]] = append(neighbours[e[1]], e[:1])
		}
	}
	paths := map[string]float64{}
	for v := range neighbours {
		paths[string(v)] = 1 / float64(len(neighbours))
	}
	for range length {
		longer := map[string]float64{}
		for path, chance := range paths {
			next := neighbours[path[len(path)-1]]
			for _, v := range next {
				longer[path+v] += chance / float64(len(next))
			}
		}
		paths = longer
	}
	return paths
}

func shuffled(seed uint64, edges []edge) []edge {
	rand.New(rand.NewPCG(seed, 7)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

func feed(s *randomorder.Sampler, edges []edge) *randomorder.Sampler {
	var a, b []byte
	for _, e := range edges {
		a, b = append(a[:0], e[0]...), append(b[:0], e[1]...)
		s.Add(a, b)
	}
	return s
}

func sample(t testing.TB, options randomorder.Options, edges []edge) *randomorder.Sampler {
	t.Helper()
	s, err := randomorder.New(options)
	if err != nil {
		t.Fatal(err)
	}
	return feed(s, edges)
}

// letters returns a walk's path through the shape, or "" if it leaves its copy.
func letters(walk []string) string {
	var path strings.Builder
	for _, id := range walk {
		if id[1:] != walk[0][1:] {
			return ""
		}
		path.WriteByte(id[0])
	}
	return path.String()
}

// misfit is Pearson's statistic as a z-score (Wilson and Hilferty). It is infinite if a walk is impossible.
// Walks of one stream in one copy share their luck, which inflates it by at most their mean number.
func misfit(truth map[string]float64, streams ...[][]string) float64 {
	counts, total, pairs := map[string]float64{}, 0.0, 0.0
	for _, walks := range streams {
		inCopy := map[string]float64{}
		for _, walk := range walks {
			if counts[letters(walk)]++; truth[letters(walk)] == 0 {
				return math.Inf(1)
			}
			total, pairs = total+1, pairs+2*inCopy[walk[0][1:]]+1
			inCopy[walk[0][1:]]++
		}
	}
	inflation := pairs / total
	statistic, freedom := 0.0, float64(len(truth)-1)
	for path, chance := range truth {
		expected := chance * total
		statistic += (counts[path] - expected) * (counts[path] - expected) / expected / inflation
	}
	return (math.Cbrt(statistic/freedom) - 1 + 2/(9*freedom)) / math.Sqrt(2/(9*freedom))
}
