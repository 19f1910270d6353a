package superstep

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/state"
)

var certified = RankOptions{Damping: 0.85, Tolerance: 1e-8, Passes: 200}

// rank fails unless every live vertex is ranked once, and the ranks are within their bound.
func (c *crew) rank(o RankOptions, starts []*Ranks) []*Ranks {
	c.t.Helper()
	all := each(c, func(v *View) (*Ranks, error) {
		o := o
		if starts != nil {
			o.Start = starts[v.mesh.Self]
		}
		return v.Rank(o)
	})
	truth, scores, ranked := exact.GraphOf(c.events), map[string]float64{}, 0
	for _, own := range all {
		count, at := own.Best(0)
		for i := range count {
			scores[at(i).Vertex] = at(i).Score
		}
		if ranked += count; own.Bound != all[0].Bound {
			c.t.Fatalf("one worker's bound is %g, and another's %g", own.Bound, all[0].Bound)
		}
	}
	if ranked != len(truth) || len(scores) != ranked {
		c.t.Fatalf("%d ranks of %d vertices, where %d are live", ranked, len(scores), len(truth))
	}
	homes := slices.DeleteFunc(slices.Clone(o.Personalize), func(v string) bool { return truth[v] == nil })
	if distance := exact.Distance(scores, truth.PageRank(o.Damping, homes...)); !(distance <= all[0].Bound+2e-12) {
		c.t.Fatalf("the ranks are off by %g, with a bound of %g", distance, all[0].Bound)
	}
	return all
}

func (c *crew) certify(o RankOptions, starts []*Ranks) []*Ranks {
	c.t.Helper()
	all := c.rank(o, starts)
	if all[0].Bound > o.Tolerance {
		c.t.Fatalf("the bound is only %g after %d passes", all[0].Bound, all[0].Passes)
	}
	return all
}

func churn(seed uint64, vertices, count int) []exact.Event {
	return exact.Churn(rand.New(rand.NewPCG(seed, 0)), vertices, count)
}

func shapes() map[string][]exact.Event {
	all := map[string][]exact.Event{
		"one edge": {edge("a", "b", 1)}, "one loop": {edge(7, 7, 3)}, "churn": churn(1, 300, 4000),
		"odd ids": {edge("007", 7, 1), edge(7, "9223372036854775807", 2), edge("9223372036854775807", 2147483647, 1), edge(2147483646, "-1", 1)},
		// What is cut off leaves deletes with no insert, at hubs too.
		"unmatched deletes": churn(2, 200, 5000)[2500:],
	}
	for i := range 60 {
		all["ring"] = append(all["ring"], edge(i, (i+1)%60, 1), edge(0, 30, 1))
		all["star"] = append(all["star"], edge("hub", i, int64(1+i*i*i)), edge(i/2, "hub", 1))
		all["traps"] = append(all["traps"], edge("hub", i, 1), edge(i, i, 1))
		for j := range 20 {
			all["two sides"] = append(all["two sides"], edge(i%20, fmt.Sprint("r", j), 1), edge(fmt.Sprint("r", j), i, int64(1+j)))
		}
	}
	return all
}

func TestRanksAreCertifiedOnEveryShape(t *testing.T) {
	skipShort(t)
	for name, events := range shapes() {
		for _, workers := range []int{1, 3, shares} {
			t.Run(fmt.Sprint(name, " on ", workers), func(t *testing.T) {
				c := newCrew(t, workers, shard.Options{Options: small})
				c.layout.Keyed = workers == 3
				c.apply(events...).certify(certified, nil)
				c.certify(RankOptions{Damping: 0.85, Tolerance: 1e-3, Passes: 99}, nil)
				c.certify(RankOptions{Damping: 0.97, Tolerance: 1e-5, Passes: 600}, nil)
				c.certify(RankOptions{Damping: 0.5, Tolerance: 1e-8, Passes: 99, Personalize: []string{events[len(events)-1].Dst, "0", "nobody"}}, nil)
			})
		}
	}
}

// Every sixth edge of the hub is a dead end, which its stand-ins misjudge. Sweeps alone never settle.
func TestRanksAreCertifiedWhereStandInsMislead(t *testing.T) {
	c := newCrew(t, 1, shard.Options{Options: small})
	for i := range 7 {
		c.apply(edge(5000+i, 5001+i, 1))
	}
	c.apply(edge(5007, 0, 1))
	for i := 1; i <= 6*standIns; i++ {
		if c.apply(edge(0, i, 1)); i%6 != 1 {
			c.apply(edge(i, 5000, 1))
		}
	}
	for _, damping := range []float64{0.85, 0.95} {
		c.certify(RankOptions{Damping: damping, Tolerance: 1e-4, Passes: 400, Personalize: []string{"0"}}, nil)
	}
}

func TestTheBoundHoldsWhenPassesRunOut(t *testing.T) {
	c := newCrew(t, 4, shard.Options{Options: small}).apply(churn(3, 2000, 20000)...)
	last := 3.0
	for passes := range 4 {
		got := c.rank(RankOptions{Damping: 0.85, Tolerance: 1e-9, Passes: passes}, nil)[0]
		if got.Passes != passes || got.Bound >= last {
			t.Fatalf("allowed %d passes, it made %d for a bound of %g, after %g", passes, got.Passes, got.Bound, last)
		}
		last = got.Bound
	}
}

func TestRanksFollowAGraphThatGrowsAndEmpties(t *testing.T) {
	c, events := newCrew(t, 3, shard.Options{Options: small}), churn(4, 400, 6000)
	var ranks []*Ranks
	for part := range slices.Chunk(events, 2000) {
		ranks = c.apply(part...).certify(certified, ranks)
	}
	if cold, warm := c.certify(certified, nil)[0], c.certify(certified, ranks)[0]; 4*warm.Supersteps > cold.Supersteps {
		t.Errorf("%d supersteps from the last ranks, and %d from nothing", warm.Supersteps, cold.Supersteps)
	}
	// Numbers in the table are freed, and then taken by other names.
	c.apply(edge("stays", "here", 1))
	for part := range slices.Chunk(events, 2000) {
		for _, e := range part {
			c.apply(edge(e.Src, e.Dst, -e.Weight))
		}
		ranks = c.certify(certified, ranks)
	}
	for _, e := range events[:2000] {
		c.apply(edge("new"+e.Src, "new"+e.Dst, e.Weight))
	}
	c.certify(certified, ranks)
}

func TestShrinkingToABudgetKeepsTheGraph(t *testing.T) {
	skipShort(t)
	options := shard.Options{Options: graph.Options{Seed: 1, Samples: 256, ExactDegree: 4096}, ExactDegreeFor: func(samples int) int { return 4 * samples }}
	bytesUnder := func(budget int64) (int64, bool) {
		options.Budget = budget
		c := newCrew(t, 1, options)
		for i := range 40_000 {
			c.apply(edge(i%20, i/20*(1+i%20)%2003, 1))
		}
		c.certify(certified, nil)
		frozen := each(c, func(v *View) (*shard.Frozen, error) { return v.frozen, nil })[0]
		return frozen.Bytes, frozen.Shrunk
	}
	free, _ := bytesUnder(0)
	if bytes, shrunk := bytesUnder(free * 3 / 4); bytes > free*3/4 || !shrunk {
		t.Fatalf("%d bytes under a budget of three quarters of %d; shrunk: %v", bytes, free, shrunk)
	}
}

func TestEachWorkerOffersItsHeaviestWithExactWeights(t *testing.T) {
	c := newCrew(t, 4, shard.Options{Options: small}).apply(churn(5, 200, 8000)[1000:]...)
	truth := map[string]map[[2]string]float64{"edge": {}, "target": {}}
	for src, out := range exact.GraphOf(c.events) {
		for dst, weight := range out {
			truth["edge"][[2]string{src, dst}] = float64(weight)
			truth["target"][[2]string{"", dst}] += float64(weight)
		}
	}
	offered := map[string][]float64{}
	for _, v := range each(c, func(v *View) (*View, error) { return v, nil }) {
		for _, h := range v.Hitters(1) {
			if want := truth[h.Of][[2]string{h.Src, h.Dst}]; h.Weight != want {
				t.Fatalf("%+v weighs %g", h, want)
			}
			offered[h.Of] = append(offered[h.Of], h.Weight)
		}
	}
	heaviestFirst := func(a, b float64) int { return cmp.Compare(b, a) }
	for kind, weights := range truth {
		slices.SortFunc(offered[kind], heaviestFirst)
		if want := slices.SortedFunc(maps.Values(weights), heaviestFirst)[:5]; !slices.Equal(offered[kind][:5], want) {
			t.Errorf("the heaviest of kind %s are %v, not %v", kind, offered[kind][:5], want)
		}
	}
}

func TestASourceOnTwoWorkersBreaksThePromiseOfKeys(t *testing.T) {
	for _, source := range []string{"ana", "17"} {
		c := newCrew(t, 3, shard.Options{Options: small})
		c.layout.Keyed = true
		c.applyAt(0, edge(source, "b", 1))
		c.applyAt(1, edge(source, "c", 1))
		_, err := try(c, func(*View) (any, error) { return nil, nil })
		if broken, ok := errors.AsType[*state.OriginError](err); !ok || broken.Source != source {
			t.Errorf("source %s: %v", source, err)
		}
	}
}
