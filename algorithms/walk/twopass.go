package walk

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Two-pass is from Chen, Kol, Paramonov, Saxena, Song and Yu, "Near-Optimal Two-Pass Streaming
// Algorithm for Sampling Random Walks over Directed Graphs" (2021), in the turnstile form of 4.4.
//
// A hub is heavy if a walk from it is likely to be back within √L steps. The live sketches tell
// which are, and one further pass keeps all their edges, and O(√L) new draws of every other hub.
// The heavy hubs of uniform walks have O(n√L) edges in all, so that is the memory. It fails, rarely,
// when a walk visits a light hub more often than it has draws.

// trials is the paper's γ, there a multiple of log(1/δ).
const trials = 12

// lightDraws is the paper's γ√L. A light hub is left for over √L steps on every other visit, so a
// walk visits it about 2√L times at most; the rest is margin.
func lightDraws(o *Options) float64 {
	return o.sharers() * (3*math.Sqrt(float64(o.Length)) + 4 + 2*o.Restart*float64(o.Length))
}

// sharers is the number of walks that must be served from one hub's draws without reuse.
func (o *Options) sharers() float64 {
	if o.Independent {
		return float64(max(o.Count, 1))
	}
	return 1
}

func (j *Job) prepareTwoPass() {
	if !j.canPrepare() {
		return
	}
	heavy, light := j.findHeavy(), lightDraws(&j.options)/min(j.bias.sideways, j.bias.outward)
	var orders, lightOrders []order
	for hub := range j.cut.Hubs {
		if heavy[hub] || j.options.Q != 1 {
			orders = append(orders, j.freshOrder(hub, allEdges))
		} else {
			lightOrders = append(lightOrders, j.freshOrder(hub, light))
		}
	}
	j.gatherFresh(append(orders, lightOrders...), j.walkAll)
}

// findHeavy takes short trial walks from each hub on the live sketches.
func (j *Job) findHeavy() []bool {
	const hubsAtOnce = 1024
	heavy := make([]bool, len(j.cut.Hubs))
	options := Options{
		Algorithm: OnePass, Length: int(math.Ceil(math.Sqrt(float64(j.options.Length)))),
		Weighted: j.options.Weighted, Cache: NewCache(j.cut),
	}
	for from := 0; from < len(heavy); from += hubsAtOnce {
		hubs := j.cut.Hubs[from:min(from+hubsAtOnce, len(heavy))]
		options.Starts = options.Starts[:0]
		for i := range hubs {
			options.Starts = append(options.Starts, hubs[i].Vertex)
		}
		options.Seed, options.Count = derive(derive(j.options.Seed, forTrials), uint64(from)), trials*len(hubs)
		trial := newJob(j.cut, options.withDefaults())
		trial.Advance(graph.Offer{})
		for i := range hubs {
			returns := 0
			for t := i; t < trial.Len(); t += len(hubs) {
				// A trial that ran out might have returned, and a needless heavy hub costs only memory.
				if path, end := trial.Walk(t); end == Exhausted || slices.Contains(path[1:], path[0]) {
					returns++
				}
			}
			heavy[from+i] = 2*returns >= trials
		}
	}
	decoded := int64(0)
	for _, s := range options.Cache.supplies(options.Weighted).all() {
		decoded += s.bytes()
	}
	j.measure(decoded)
	return heavy
}
