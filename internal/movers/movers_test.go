package movers

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
)

type scores map[string]float64

type nameList []string

func (n nameList) Name(v uint32) string { return n[v] }

func (n nameList) Find(id string) (uint32, bool) {
	i := slices.Index(n, id)
	return uint32(i), i >= 0
}

// observe numbers the vertices differently in every epoch, as reuse may.
func observe(tracker *Tracker, epoch int64, given scores, bound float64) []schemas.Mover {
	names := nameList(slices.Sorted(maps.Keys(given)))
	rand.New(rand.NewPCG(1, uint64(epoch))).Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	byVertex := make([]float64, len(names))
	for v, id := range names {
		byVertex[v] = given[id]
	}
	return tracker.Observe(epoch, byVertex, bound, names)
}

func topRanks(given scores, count int) (ranks []schemas.Rank) {
	for id, score := range given {
		ranks = append(ranks, schemas.Rank{Vertex: id, Score: score})
	}
	slices.SortFunc(ranks, func(a, b schemas.Rank) int { return cmp.Compare(b.Score, a.Score) })
	return ranks[:min(count, len(ranks))]
}

func TestStories(t *testing.T) {
	type epoch struct {
		scores scores
		bound  float64
		want   string
	}
	for name, story := range map[string][]epoch{
		"a bot rises and is removed": {
			{scores{"a": .5}, .01, ""}, {scores{"a": .4, "bot": .2}, .01, "bot 0>0.2 since 0;"},
			{scores{"a": .4, "bot": .2}, .01, ""}, {scores{"a": .5}, .01, "bot 0.2>0 since 1;"}, {scores{"a": .5}, .01, ""}},
		"a slow rise adds up": {
			{scores{"a": .1}, .001, ""}, {scores{"a": .12}, .001, ""}, {scores{"a": .14}, .001, ""},
			{scores{"a": .16}, .001, "a 0.1>0.16 since 0;"}, {scores{"a": .18}, .001, ""}},
		"the bounds of both epochs count": {
			{scores{"a": .01}, .02, ""}, {scores{"a": .045}, .02, ""}, {scores{"a": .045}, .01, "a 0.01>0.045 since 0;"}},
		"a removal waits for a tighter bound": {
			{scores{"bot": .2}, .01, ""}, {scores{}, 2, ""}, {scores{}, .3, ""}, {scores{}, .01, "bot 0.2>0 since 0;"}},
		"a loose first epoch does not blind": {
			{scores{"a": .1}, .9, ""}, {scores{"a": .1}, .01, ""}, {scores{"a": .2}, .01, "a 0.1>0.2 since 1;"}},
		"those that do not fit come later": {
			{scores{"a": .3, "b": .2, "c": .1}, 0, ""}, {scores{}, 0, "a 0.3>0 since 0;b 0.2>0 since 0;"}, {scores{}, 0, "c 0.1>0 since 0;"}},
	} {
		t.Run(name, func(t *testing.T) {
			whole, ranked := New(.5, 2), New(.5, 2)
			for i, e := range story {
				for form, movers := range map[string][]schemas.Mover{
					"Observe":      observe(whole, int64(i), e.scores, e.bound),
					"ObserveRanks": ranked.ObserveRanks(int64(i), topRanks(e.scores, 9), true, e.bound),
				} {
					got := ""
					for _, m := range movers {
						got += fmt.Sprintf("%s %g>%g since %d;", m.Vertex, m.Before, m.After, m.Since)
					}
					if got != e.want {
						t.Errorf("%s, epoch %d: got %q, want %q", form, i, got, e.want)
					}
				}
			}
		})
	}
}

// True scores jump and drift; each epoch's whole error lands on one vertex; most have no baseline.
func TestEveryReportIsTrueWithinItsError(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	whole, ranked := New(.3, 5), New(.3, 5)
	whole.watched = 20
	truth := []scores{{}}
	var reports [2]int
	for epoch := int64(1); epoch <= 600; epoch++ {
		now := maps.Clone(truth[epoch-1])
		for range 5 {
			id := fmt.Sprint(random.IntN(100))
			now[id] = math.Pow(random.Float64(), 6) / 10
			if random.IntN(5) == 0 {
				delete(now, id)
			}
		}
		truth = append(truth, now)
		bound, seen := random.Float64()/50, maps.Clone(now)
		if id := fmt.Sprint(random.IntN(100)); seen[id] > 0 {
			seen[id] += bound
		}
		for form, movers := range [][]schemas.Mover{observe(whole, epoch, seen, bound), ranked.ObserveRanks(epoch, topRanks(seen, 10), false, bound)} {
			for _, m := range movers {
				reports[form]++
				change, told := now[m.Vertex]-truth[m.Since][m.Vertex], m.After-m.Before
				if change*told <= 0 || math.Abs(change-told) > m.Error+1e-15 {
					t.Fatalf("form %d reported %+v, but the true change is %g", form, m, change)
				}
			}
		}
		if len(whole.baselines) > 2*whole.watched {
			t.Fatalf("%d baselines are kept", len(whole.baselines))
		}
	}
	if reports[0] < 100 || reports[1] < 100 {
		t.Errorf("only %v reports", reports)
	}
}

func TestHighestAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	all := make([]float64, 1000)
	for v := range all {
		all[v] = random.Float64()
	}
	sorted := slices.Sorted(slices.Values(all))
	vertices, floor := highest(all, 30)
	if len(vertices) != 30 || floor != sorted[969] || slices.ContainsFunc(vertices, func(v uint32) bool { return all[v] <= floor }) {
		t.Errorf("%d vertices above %g, want 30 above %g", len(vertices), floor, sorted[969])
	}
}

func TestCatchingUpRaisesNoAlerts(t *testing.T) {
	// The lag counts transaction markers too, so a quiet feed ends short of the backlog's count.
	for name, last := range map[string]struct{ events, lag int64 }{"busy": {1005, 40}, "quiet": {990, 0}} {
		tracker := New(0.5, 10)
		observe := func(events, lag int64, score float64) []schemas.Mover {
			tracker.Progress(events, lag)
			return tracker.ObserveRanks(events, []schemas.Rank{{Vertex: "ana", Score: score}}, true, 1e-6)
		}
		if early := slices.Concat(observe(100, 900, 0.01), observe(500, 520, 0.04), observe(last.events, last.lag, 0.1)); len(early) > 0 {
			t.Errorf("%s: %+v", name, early)
		}
		if later := observe(last.events+1, 5000, 0.3); len(later) != 1 || later[0].Before != 0.1 {
			t.Errorf("%s: once caught up, and behind again: %+v", name, later)
		}
	}
}
