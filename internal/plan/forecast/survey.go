package forecast

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/analyze"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/plan"
	"github.com/edgewalk/edgewalk/schemas"
)

// A survey is one epoch with the smallest sketches and a few trial walks. Degrees alone would miss the
// hubs that trap walks, which are the ones that cost.
const (
	trialWalks, trialSteps, trialPasses = 256, 1 << 18, 20
	// fewVisits are too few to tell a hub from others of its degree.
	fewVisits = 8
	// classWidth is the ratio within which degrees, and visits, count as alike.
	classWidth = 1.15
)

// FromFiles surveys edge files. How they were read is written to notices.
func FromFiles(ctx context.Context, cfg *config.Config, paths []string, notices io.Writer) (Graph, error) {
	results, err := analyze.Files(ctx, trialOf(cfg), paths, notices)
	if err != nil {
		return Graph{}, err
	}
	return describe(cfg, results)
}

func trialOf(cfg *config.Config) *config.Config {
	trial, defaults := *cfg, config.Default()
	trial.PageRank, trial.Estimates, trial.Hitters = defaults.PageRank, defaults.Estimates, config.Hitters{}
	// Without damping, PageRank takes no work and no pass.
	trial.PageRank.Damping, trial.Epoch.MaxPasses, trial.Passes.Source, trial.State.Budget = 0, trialPasses, "playback", 0
	w := &trial.Walks
	w.Algorithm, w.Independent, w.PerVertex, w.MinDegree, w.Q = walk.Auto, true, 0, 0, 1
	w.Length = min(w.Length, trialSteps/8)
	w.Count = min(trialWalks, trialSteps/max(w.Length, 1))
	return &trial
}

func describe(cfg *config.Config, results *engine.Results) (Graph, error) {
	cut := results.Snapshot.Cut
	g := Graph{Vertices: cut.Live.Len(), MinDegree: math.MaxInt, otherBytes: float64(results.Snapshot.Bytes), records: results.Epoch.Events}
	if g.Vertices == 0 {
		return g, errors.New("the graph is empty: no edge has a weight above zero")
	}
	hubs := countVisits(cfg, results)
	var sampled, weighted int
	for v := range cut.Live.All() {
		degree := cut.Row(v).Degree()
		if i := cut.HubIndex(v); i >= 0 {
			hub := &cut.Hubs[i]
			entries := hub.L0.Recover().Entries
			sampled += len(entries)
			for _, entry := range entries {
				if entry.Weight != graph.Unit {
					weighted++
				}
			}
			hubs[i].Degree = max(hub.L0.EstimateSize(), 1)
			g.otherBytes, g.sawDelete = g.otherBytes-sketchesHeld(hub), g.sawDelete || hub.SawDelete
			continue
		}
		g.add(degree)
	}
	g.weightedShare = float64(weighted) / float64(max(sampled, 1))
	for i := range hubs {
		// Where edges weigh 1, a hub's total is its degree. Its sketch gives that only roughly.
		if weighted == 0 {
			hubs[i].Degree = max(cut.Hubs[i].Weight.Float()/graph.Unit, 1)
		}
		hubs[i].Degree = min(hubs[i].Degree, float64(g.Vertices))
		g.add(int(hubs[i].Degree))
	}
	g.large = classify(hubs)
	return g, nil
}

// add counts a vertex's edges. A dead end only ends walks, so it does not lower the least degree.
func (g *Graph) add(degree int) {
	if degree > 0 {
		g.Edges, g.MinDegree, g.MaxDegree = g.Edges+int64(degree), min(g.MinDegree, degree), max(g.MaxDegree, degree)
	}
}

func sketchesHeld(hub *graph.Hub) float64 {
	if hub.L1 != nil {
		return hubBytes + float64(hub.L1.Bytes())
	}
	return hubBytes + float64(hub.L0.Bytes())
}

// visited is a hub, and the steps out of it that the trial walks took.
type visited struct {
	walk.HubClass
	steps int
}

// countVisits scales the trial walks to the length asked for.
func countVisits(cfg *config.Config, results *engine.Results) []visited {
	snapshot, trials := results.Snapshot, engine.First[schemas.Walk](results, trialWalks)
	hubs, asked := make([]visited, len(snapshot.Cut.Hubs)), plan.WalkOptions(cfg)
	longer := float64(asked.Length) / float64(max(trialOf(cfg).Walks.Length, 1))
	for n, trial := range trials {
		steps := map[int]int{}
		for _, id := range trial.Path[:len(trial.Path)-1] {
			if v, _ := snapshot.Names.Find(id); snapshot.Cut.HubIndex(v) >= 0 {
				steps[snapshot.Cut.HubIndex(v)]++
			}
		}
		for i, count := range steps {
			hubs[i].steps += count
			hubs[i].Visits += longer * float64(count) / float64(len(trials))
			if n < asked.Count || asked.PerVertex > 0 {
				hubs[i].Most = max(hubs[i].Most, longer*float64(count))
			}
		}
	}
	return hubs
}

// classify merges the hubs that are about alike.
func classify(hubs []visited) []walk.HubClass {
	type likeness struct{ degree, visits int }
	step := func(value float64) int { return int(math.Floor(math.Log(value) / math.Log(classWidth))) }
	sums := map[likeness]walk.HubClass{}
	for _, h := range hubs {
		key := likeness{degree: step(h.Degree)}
		if h.steps > fewVisits {
			key.visits = step(float64(h.steps))
		}
		sum := sums[key]
		sums[key] = walk.HubClass{Count: sum.Count + 1, Degree: sum.Degree + h.Degree, Visits: sum.Visits + h.Visits, Most: max(sum.Most, h.Most)}
	}
	classes := slices.Collect(maps.Values(sums))
	for i := range classes {
		c := &classes[i]
		// Zero would mean that the visits are not known.
		c.Degree, c.Visits = c.Degree/c.Count, max(c.Visits/c.Count, 1e-9)
	}
	slices.SortFunc(classes, func(a, b walk.HubClass) int {
		return cmp.Or(cmp.Compare(a.Degree, b.Degree), cmp.Compare(a.Visits, b.Visits))
	})
	return classes
}
