package randomorder

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Result is what a sampler can say of the stream so far.
type Result struct {
	// Walks are all that succeeded, in random order. There are nearly always Options.Count or more,
	// unless the stream is only a few edges long.
	Walks [][]string
	// Starts has Options.Count uniformly random vertices, which may repeat.
	Starts []string
	// Vertices is their number: exact while each has a trial, and then estimated from those that do.
	Vertices float64
	// Ordered is set if the edges are seen not to come in random order. Nothing holds of the walks then.
	Ordered bool

	// distinct is about how many independent walks the windows hold, however many trials there are.
	distinct float64
}

// Worth returns about how many independent walks are as good as count of Walks.
func (r Result) Worth(count int) float64 { return 1 / (1/float64(count) + 1/r.distinct) }

// Result draws the walks of the graph read so far. It changes nothing, and shares no memory that does.
func (s *Sampler) Result() Result {
	result := Result{Ordered: s.order.grouped(s.edges) || s.startsComeUnevenly()}
	if len(s.starts) == 0 {
		return result
	}
	random := rand.New(rand.NewPCG(s.salt, uint64(s.edges)))
	for _, v := range s.table.vertices {
		if v.waiting[startsLane].size > 0 {
			result.Vertices += 1 / min(s.rate, 1)
		}
	}
	for range s.options.Count {
		result.Starts = append(result.Starts, s.table.vertices[s.starts[random.IntN(len(s.starts))].path[0]].id)
	}
	if len(s.cohorts) == 0 || !s.canAnswer(&s.cohorts[0]) {
		return result
	}
	c := &s.cohorts[0]
	window := float64(c.window) / float64(s.edges)
	for i := range c.trials {
		if t := &c.trials[i]; random.Float64() < s.acceptance(t, window) {
			walk := make([]string, s.options.Length+1)
			for j := range walk {
				walk[j] = s.table.vertices[t.path[j]].id
			}
			result.Walks = append(result.Walks, walk)
		}
	}
	random.Shuffle(len(result.Walks), func(i, j int) { result.Walks[i], result.Walks[j] = result.Walks[j], result.Walks[i] })

	// No path has a chance above 1/n, and the windows hold it with chance η^k, which puts a variance of
	// at most 1/(n·η^k) on a mean. The divisor allows for paths that share an edge, and so their luck.
	result.distinct = result.Vertices * math.Pow(window, float64(s.options.Length)) / float64(s.options.Length+1)
	return result
}

// acceptance evens out the chances of all walks to η^k over the product of the degrees on the way. A
// fresh step was found with chance η/choices, and a repeated one chosen with the widest η.
func (s *Sampler) acceptance(t *trial, window float64) float64 {
	length := s.options.Length
	chance, departures := float64(t.choices), t.path[:length]
	for step, v := range departures {
		if !t.isFresh(step) {
			chance *= window / widestWindow(length)
		}
		if slices.Index(departures, v) < step {
			continue
		}
		var visits, known int
		for i := range length {
			if t.path[i] == v {
				visits++
			}
			if t.isFresh(i) && (t.path[i] == v || t.path[i+1] == v) {
				known++
			}
		}
		seen := s.table.vertices[v].seen - t.since[step]
		if step == 0 {
			chance /= math.Pow(float64(seen), float64(visits))
		} else {
			// All the walk's edges at v were seen, except the one it first arrived by.
			chance *= inverseDegree(known, seen-int64(known-1), float64(step)*window, visits)
		}
	}
	return chance
}

// inverseDegree estimates 1/degree^power, for a vertex with some known edges and some others, of which
// each was missed with a known chance and the rest were seen.
//
// Counting only what was seen, as the paper does, overrates a vertex of degree 2 by half of that chance.
// But with X of D edges seen, each with chance p, E[((t−1+p)/p)^X] = t^D for every t. Putting g(j) for
// each t^j on the left gives a function of X whose mean is g(D), for any g.
func inverseDegree(known int, seen int64, missed float64, power int) float64 {
	p := 1 - missed
	// Beyond this the sum loses its digits, and its limit is good to a part in a thousand.
	if seen > 24 {
		estimate := 1.0
		for i := range power {
			estimate *= p / (float64(seen) + 1 + float64(known-1)*p + float64(i)*missed)
		}
		return estimate
	}
	sum, term := 0.0, math.Pow(p, -float64(seen))
	for j := seen; j >= 0; j-- {
		sum += term / math.Pow(float64(int64(known)+j), float64(power))
		term *= -missed * float64(j) / float64(seen-j+1)
	}
	return sum
}
