package superstep

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

// walk fails unless the walks are numbered from 0, follow live edges, and say truly why they end.
func (c *crew) walk(truth exact.Graph, o WalkOptions) (walks []schemas.Walk, spent *Walks) {
	c.t.Helper()
	for _, own := range each(c, func(v *View) (*Walks, error) { return v.Walk(o) }) {
		for i := range own.Len() {
			walks = append(walks, own.At(i))
		}
		spent = own
	}
	for i, w := range walks {
		must(c.t, truth.CheckPath(w.Path))
		end := "exhausted"
		if len(w.Path) == o.Length+1 {
			end = "complete"
		} else if len(truth[w.Path[len(w.Path)-1]]) == 0 {
			end = "dead_end"
		}
		if w.Index != int64(i) || w.End != end || truth[w.Path[0]] == nil {
			c.t.Fatalf("walk %d should end as %s: %+v", i, end, w)
		}
	}
	if len(walks) != spent.Count {
		c.t.Fatalf("%d walks of %d", len(walks), spent.Count)
	}
	return walks, spent
}

// mixed is an undirected graph in which twenty hubs have edges to each other and to sixty rows.
func mixed() (events []exact.Event) {
	random := rand.New(rand.NewPCG(1, 0))
	name := func(v int) string { return fmt.Sprint([]string{"", "v"}[v%2], v) }
	for a := range 20 {
		for b := a; b < 80; b++ {
			if weight := 1 + random.Int64N(4); b == a {
				events = append(events, edge(name(a), name(a), weight))
			} else if b < 20 || (a+b)%4 == 0 {
				events = append(events, edge(name(a), name(b), weight), edge(name(b), name(a), weight))
			}
		}
	}
	return events
}

// surprise is the χ² statistic of the steps taken from each vertex, as a normal deviate (Wilson and Hilferty).
func surprise(steps map[string]map[string]float64, truth exact.Graph, weighted bool) float64 {
	var statistic, freedom float64
	for src, out := range truth {
		var visits, total float64
		shares := map[string]float64{}
		for dst, weight := range out {
			if shares[dst] = 1; weighted {
				shares[dst] = float64(weight)
			}
			visits, total = visits+steps[src][dst], total+shares[dst]
		}
		for dst, share := range shares {
			expected := visits * share / total
			off := steps[src][dst] - expected
			statistic += off * off / expected
		}
		freedom += float64(len(out) - 1)
	}
	spread := 2 / (9 * freedom)
	return (math.Cbrt(statistic/freedom) - 1 + spread) / math.Sqrt(spread)
}

// Each trial has its own sketches. Most have so few walks that the live samples serve much of them; the
// others have so many that walkers queue for playback. The significance is 1e-4 a case.
func TestStepsFollowTheExactDistribution(t *testing.T) {
	skipShort(t)
	const critical = 3.72
	events := mixed()
	truth := exact.GraphOf(events)
	for _, algorithm := range []string{walk.OnePass, walk.TwoPass, walk.Undirected} {
		for _, weighted := range []bool{false, true} {
			t.Run(fmt.Sprint(algorithm, " weighted ", weighted), func(t *testing.T) {
				t.Parallel()
				steps := map[string]map[string]float64{}
				for src := range truth {
					steps[src] = map[string]float64{}
				}
				for seed := range uint64(60) {
					options := small
					options.Seed, options.Weighted = seed, weighted
					c := newCrew(t, 3, shard.Options{Options: options}).apply(events...)
					o := WalkOptions{Algorithm: algorithm, Seed: seed, Count: 12, Length: 30, Weighted: weighted, Playbacks: 4}
					if seed%3 == 0 {
						o.Count, o.Length = 1000, 2
					}
					walks, _ := c.walk(truth, o)
					for _, w := range walks {
						if w.End != "complete" {
							t.Fatalf("%+v", w)
						}
						for i, dst := range w.Path[1:] {
							steps[w.Path[i]][dst]++
						}
					}
					c.close()
				}
				if right, wrong := surprise(steps, truth, weighted), surprise(steps, truth, !weighted); right > critical || wrong < critical {
					t.Errorf("the steps are %.1f deviations from their distribution, and %.1f from the other", right, wrong)
				}
			})
		}
	}
}

func TestRoundsFollowTheLengthOfWalksAndNotTheirNumber(t *testing.T) {
	c := newCrew(t, 4, shard.Options{Options: small}).apply(churn(6, 500, 6000)[1500:]...)
	truth := exact.GraphOf(c.events)
	walks, spent := c.walk(truth, WalkOptions{Algorithm: walk.OnePass, PerVertex: 5, Length: 12, Playbacks: 2})
	starts := map[string]int{}
	for _, w := range walks {
		if starts[w.Path[0]]++; w.End == "exhausted" {
			t.Fatalf("%+v", w)
		}
	}
	if counts := slices.Compact(slices.Collect(maps.Values(starts))); len(starts) != len(truth) || !slices.Equal(counts, []int{5}) {
		t.Errorf("%d of %d vertices started %v walks", len(starts), len(truth), counts)
	}
	if spent.Rounds > 13 || spent.Playbacks > 2 {
		t.Errorf("%d rounds and %d playbacks", spent.Rounds, spent.Playbacks)
	}
}

func TestNoStepTakesAnEdgeWhoseDeleteIsUnmatched(t *testing.T) {
	var events []exact.Event
	for _, e := range churn(7, 100, 4000)[2000:] {
		events = append(events, e, edge(e.Dst, e.Src, e.Weight))
	}
	options := small
	options.Weighted = true
	c := newCrew(t, 3, shard.Options{Options: options}).apply(events...)
	for _, algorithm := range []string{walk.OnePass, walk.TwoPass, walk.Undirected} {
		for _, weighted := range []bool{false, true} {
			c.walk(exact.GraphOf(events), WalkOptions{Algorithm: algorithm, Count: 500, Length: 20, Weighted: weighted, Playbacks: 3})
		}
	}
}

func TestAnEdgeThatIsTooHeavyCostsOtherHubsNoEdges(t *testing.T) {
	c := newCrew(t, 1, shard.Options{Options: small})
	for i := range 60 {
		c.apply(edge(i/20, 100+i, 1))
	}
	c.apply(slices.Repeat([]exact.Event{edge(1, 139, 1e9)}, 10)...)
	c.walk(exact.GraphOf(c.events), WalkOptions{Algorithm: walk.OnePass, Count: 30, Length: 2, Starts: []string{"0", "2"}, Playbacks: 3})
	if v := each(c, func(v *View) (*View, error) { return v, nil })[0]; v.Edges != 59 || v.frozen.TooHeavy == nil {
		t.Errorf("%d edges are left of 60", v.Edges)
	}
}

func TestStartsAreTakenInTurnAndWalksRunOutWithoutPlayback(t *testing.T) {
	c := newCrew(t, 3, shard.Options{Options: small}).apply(mixed()...)
	walks, spent := c.walk(exact.GraphOf(c.events), WalkOptions{Algorithm: walk.OnePass, Count: 100, Length: 30, Starts: []string{"v1", "nobody", "22"}})
	for i, w := range walks {
		if w.Path[0] != []string{"v1", "22"}[i%2] {
			t.Fatalf("walk %d starts at %s", i, w.Path[0])
		}
	}
	if !slices.ContainsFunc(walks, func(w schemas.Walk) bool { return w.End == "exhausted" }) || !slices.Equal(spent.Unknown, []string{"nobody"}) {
		t.Errorf("no walk ran out, or the unknown starts are %q", spent.Unknown)
	}
}
