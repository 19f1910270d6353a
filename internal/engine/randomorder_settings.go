package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
	"github.com/edgewalk/edgewalk/config"
)

// defaultTrialBytes is the memory that random-order may take when state.budget is not set.
const defaultTrialBytes = 2 << 30

// demands are the walks that each question needs of random-order. One that is not asked needs none.
type demands struct {
	walks, returns, set randomorder.Options
}

// checkRandomOrder names the first setting that the algorithm's model forbids.
func checkRandomOrder(cfg *config.Config) error {
	w, e := cfg.Walks, cfg.Estimates
	for _, rule := range []struct {
		broken bool
		why    string
	}{
		{!cfg.Graph.Undirected, "needs graph.undirected: on a directed graph no algorithm can draw walks without memory for every vertex"},
		{usesRows(cfg), "takes no deletes, and upserts and input.window make them"},
		{len(w.Start) > 0 || w.StartFile != "" || w.PerVertex > 0,
			"starts only at random vertices: walks.start, walks.start-file and walks.per-vertex would need memory for every vertex"},
		{w.P != 1 || w.Q != 1 || w.Restart > 0 || w.Avoid > 0, "draws only plain walks, without walks.p, walks.q, walks.restart or walks.avoid"},
		{len(cfg.PageRank.Personalize) > 0, "keeps no table of vertices, which pagerank.personalize needs"},
		{e.MixingFrom != "" || e.DistributionFrom != "" || e.Kappa > 0,
			"keeps no table of vertices, which estimates.mixing-from, estimates.distribution-from and estimates.kappa need"},
		{w.Count == 0 && e.ReturnSteps == 0 && e.SetFile == "",
			"has nothing to do: it gives only walks, estimates.return-steps and estimates.set-file"},
	} {
		if rule.broken {
			return errors.New("walks.algorithm=random-order " + rule.why)
		}
	}
	return nil
}

// demandsOf refuses what cannot be done or afforded.
func demandsOf(cfg *config.Config) (d demands, err error) {
	if err := checkRandomOrder(cfg); err != nil {
		return d, err
	}
	e, budget := cfg.Estimates, cmp.Or(cfg.State.Budget, defaultTrialBytes)
	refuse := func(what, wayOut string, cost error) error {
		return fmt.Errorf("walks.algorithm=random-order cannot afford %s: %w; %s, or take another algorithm", what, cost, wayOut)
	}
	if cfg.Walks.Count > 0 {
		d.walks = randomorder.Options{Count: cfg.Walks.Count, Length: max(1, cfg.Walks.Length)}
		if err := d.walks.Check(budget); err != nil {
			return d, refuse("the walks", "lower walks.length or walks.count", err)
		}
	}
	if e.ReturnSteps > 0 {
		d.returns = randomorder.ForReturn(e.ReturnSteps, e.Epsilon)
		if err := d.returns.Check(budget); err != nil {
			return d, refuse("return-probability", "lower estimates.return-steps, raise estimates.epsilon", err)
		}
	}
	if e.SetFile != "" {
		d.set = randomorder.ForSetPageRank(cfg.PageRank.Damping, e.Epsilon)
		if err := d.set.Check(budget); err != nil {
			return d, refuse("set-pagerank", "lower pagerank.damping, raise estimates.epsilon", err)
		}
	}
	var bytes float64
	for _, options := range d.samplers() {
		bytes += options.Bytes()
	}
	if bytes > float64(budget) {
		return d, refuse("the walks and estimates together", "raise state.budget",
			fmt.Errorf("they would take %.0f MiB, which is more than %d MiB", bytes/(1<<20), budget>>20))
	}
	return d, nil
}

// samplers returns one for each length, shortest first. A prefix of a longer walk would serve too, but
// costs some fifty times as much for each further step.
func (d demands) samplers() []randomorder.Options {
	asked := slices.DeleteFunc([]randomorder.Options{d.walks, d.returns, d.set}, func(o randomorder.Options) bool { return o.Count == 0 })
	slices.SortFunc(asked, func(a, b randomorder.Options) int { return cmp.Or(a.Length-b.Length, b.Count-a.Count) })
	return slices.CompactFunc(asked, func(a, b randomorder.Options) bool { return a.Length == b.Length })
}
