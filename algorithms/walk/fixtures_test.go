package walk

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// edges is a test graph: weights by source and target, in whole units.
type edges map[graph.Vertex]map[graph.Vertex]int64

func (e edges) add(src, dst graph.Vertex, weight int64) {
	if e[src] == nil {
		e[src] = map[graph.Vertex]int64{}
	}
	e[src][dst] = weight
}

func (e edges) link(a, b graph.Vertex, weight int64) {
	e.add(a, b, weight)
	e.add(b, a, weight)
}

func (e edges) cut(o graph.Options) (*graph.Cut, graph.Source) {
	var changes graph.Changes
	for src, out := range e {
		for dst, weight := range out {
			changes.Add(graph.EdgeKey(src, dst), weight*graph.Unit)
		}
	}
	return graph.FromEdges(changes, o)
}

// star joins vertex 0 to leaves 1 and up.
func star(leaves int) edges {
	e := edges{}
	for leaf := range graph.Vertex(leaves) {
		e.link(0, leaf+1, 1)
	}
	return e
}

// randomGraph links each vertex to a number of others, both ways.
func randomGraph(vertices, links int) edges {
	e, random := edges{}, rand.New(rand.NewPCG(1, 2))
	for v := range graph.Vertex(vertices) {
		for range links {
			e.link(v, graph.Vertex(random.IntN(vertices)), 1+random.Int64N(3))
		}
	}
	return e
}

// rawSource gives a net source's edges as shuffled inserts and deletes, amid edges that come and go.
type rawSource struct{ changes graph.Changes }

func newRawSource(net graph.Source, seed uint64) rawSource {
	var raw graph.Changes
	random := rand.New(rand.NewPCG(seed, 3))
	_ = net.Pass(graph.Request{Read: func(changes graph.Changes) {
		for i, key := range changes.Keys {
			if raw.Add(key, changes.Weights[i]); i%4 == 0 {
				passing := key ^ uint64(random.IntN(256))
				raw.Add(passing, 5*graph.Unit)
				raw.Add(passing, -5*graph.Unit)
			}
		}
	}})
	random.Shuffle(len(raw.Keys), func(a, b int) {
		raw.Keys[a], raw.Keys[b] = raw.Keys[b], raw.Keys[a]
		raw.Weights[a], raw.Weights[b] = raw.Weights[b], raw.Weights[a]
	})
	return rawSource{raw}
}

func (rawSource) Net() bool { return false }

// Pass gives only the hubs asked for, so that a job which forgets to ask is found out.
func (r rawSource) Pass(request graph.Request) error {
	asked := graph.Set{}
	if n := len(request.Hubs); n > 0 {
		asked = graph.NewSet(int(request.Hubs[n-1]) + 1)
	}
	for _, hub := range request.Hubs {
		asked.Add(hub)
	}
	from := 0
	for i := 0; i <= len(r.changes.Keys); i++ {
		if i == len(r.changes.Keys) || request.Hubs != nil && !asked.Has(graph.Vertex(r.changes.Keys[i]>>32)) {
			request.Read(graph.Changes{Keys: r.changes.Keys[from:i], Weights: r.changes.Weights[from:i]})
			from = i + 1
		}
	}
	return nil
}

// sketched is one graph under one seed.
type sketched struct {
	seed    uint64
	cut     *graph.Cut
	sources map[string]graph.Source
}

func underSeeds(e edges, seeds int, o graph.Options) []sketched {
	all := make([]sketched, seeds)
	for i := range all {
		o.Seed = uint64(i)
		cut, net := e.cut(o)
		all[i] = sketched{o.Seed, cut, map[string]graph.Source{"net": net, "raw": newRawSource(net, o.Seed)}}
	}
	return all
}

func draw(t testing.TB, cut *graph.Cut, source graph.Source, limit int, o Options) (job *Job, passes int) {
	t.Helper()
	job, err := New(cut, o)
	if err != nil {
		t.Fatal(err)
	}
	if passes, err = graph.Run(source, limit, job); err != nil {
		t.Fatal(err)
	}
	return job, passes
}

// checkWalks fails unless every step is an edge and every end is true. It counts the exhausted.
func checkWalks(t *testing.T, e edges, job *Job, length int) (exhausted int) {
	t.Helper()
	for i := range job.Len() {
		path, end := job.Walk(i)
		for step := 1; step < len(path); step++ {
			if e[path[step-1]][path[step]] <= 0 {
				t.Fatalf("walk %d takes %d -> %d, which is no edge", i, path[step-1], path[step])
			}
		}
		if (end == Complete) != (len(path) == length+1) || end == DeadEnd && len(e[path[len(path)-1]]) > 0 {
			t.Fatalf("walk %d is %v, and ends as %v", i, path, end)
		}
		if end == Exhausted {
			exhausted++
		}
	}
	return exhausted
}

// zLimit is the significance of every statistical test: a true sampler passes it all but one time
// in 30,000.
const zLimit = 4

// deviation is Pearson's chi-square as a standard score, with rare outcomes pooled. It is infinite
// if something impossible was seen.
func deviation[K comparable](seen map[K]int, chances map[K]float64) float64 {
	total := 0.0
	for outcome, count := range seen {
		if total += float64(count); chances[outcome] == 0 {
			return math.Inf(1)
		}
	}
	var statistic, classes, rareSeen, rareExpected float64
	for outcome, chance := range chances {
		count, expected := float64(seen[outcome]), chance*total
		if expected < 5 {
			rareSeen, rareExpected = rareSeen+count, rareExpected+expected
		} else {
			statistic, classes = statistic+(count-expected)*(count-expected)/expected, classes+1
		}
	}
	statistic += (rareSeen - rareExpected) * (rareSeen - rareExpected) / max(rareExpected, 5)
	spread := 2 / (9 * classes)
	return (math.Cbrt(statistic/classes) - 1 + spread) / math.Sqrt(spread)
}
