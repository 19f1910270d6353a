package engine

import (
	"fmt"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/plan"
	"github.com/edgewalk/edgewalk/schemas"
)

// ranker returns the job for pagerank.method.
func (a *attempt) ranker(options pagerank.Options) (ranker, error) {
	if a.cfg.Estimates.SetFile != "" {
		// A set's total is off by at most half of the L1 error.
		options.Tolerance = min(options.Tolerance, 2*a.cfg.Estimates.Epsilon)
	}
	if a.cfg.PageRank.Method == "walks" {
		return estimate.NewPageRank(a.snapshot.Cut, plan.WalkOptions(a.cfg), options)
	}
	return pagerank.New(a.snapshot.Cut, options, a.memory), nil
}

// checkEstimates refuses, before any event is read, the walks that no epoch would have room for.
func checkEstimates(cfg *config.Config) error {
	e := cfg.Estimates
	if err := estimate.CheckReturn(e.ReturnSteps, e.Epsilon); err != nil && e.ReturnSteps > 0 {
		return fmt.Errorf("estimates.return-steps and estimates.epsilon ask too much: %w", err)
	}
	if err := estimate.CheckDistribution(e.DistributionSteps, e.Epsilon); err != nil && e.DistributionFrom != "" {
		return fmt.Errorf("estimates.distribution-steps and estimates.epsilon ask too much: %w", err)
	}
	if err := estimate.CheckCentrality(e.Kappa, e.KappaWalks); err != nil && e.Kappa > 0 {
		return fmt.Errorf("estimates.kappa and estimates.kappa-walks ask too much: %w", err)
	}
	return nil
}

func (a *attempt) estimateTasks() (tasks []task, err error) {
	e := a.cfg.Estimates
	for _, question := range []struct {
		asked   bool
		prepare func() (task, error)
	}{
		{e.ReturnSteps > 0, a.returnTask},
		{e.SetFile != "", a.setTask},
		{e.MixingFrom != "", a.mixingTask},
		{e.DistributionFrom != "", a.distributionTask},
		{e.Kappa > 0, a.centralityTask},
	} {
		if !question.asked {
			continue
		}
		if a.doubtful {
			a.warn("no estimate is published, since its interval could be for another graph")
			return nil, nil
		}
		prepared, err := question.prepare()
		if err != nil {
			return nil, err
		}
		if prepared != nil {
			tasks = append(tasks, prepared)
		}
	}
	return tasks, nil
}

// estimateTask is a job, if the estimate needs one, and what to publish of it.
type estimateTask struct {
	job     graph.Job
	publish func(*Results)
}

// Advance implements graph.Job.
func (t estimateTask) Advance(offer graph.Offer) *graph.Request {
	if t.job == nil {
		return nil
	}
	return t.job.Advance(offer)
}

func (t estimateTask) report(results *Results) { t.publish(results) }

// estimateWalks says how an estimate's walks are drawn. They are neither the published ones nor the last epoch's.
func (a *attempt) estimateWalks() walk.Options {
	how := plan.WalkOptions(a.cfg)
	how.Seed = ^how.Seed + uint64(a.epoch)
	return how
}

func (a *attempt) returnTask() (task, error) {
	e := a.cfg.Estimates
	job, err := estimate.NewReturn(a.snapshot.Cut, a.estimateWalks(), e.ReturnSteps, e.Epsilon)
	return estimateTask{job, func(results *Results) {
		addEstimate(results, a.epoch, "return-probability", job.Result())
		a.warnExhausted("return-probability", job.Exhausted())
	}}, err
}

// setTask reads the ranks, whose task reports first. A set may well name vertices that have come and gone.
func (a *attempt) setTask() (task, error) {
	var set []graph.Vertex
	for _, id := range a.questions.set {
		if v, ok := a.snapshot.Names.Find(id); ok && a.snapshot.Cut.Live.Has(v) {
			set = append(set, v)
		}
	}
	if listed := len(a.questions.set); len(set) == 0 {
		if _, err := a.find("estimates.set-file", a.questions.set); err != nil {
			return nil, err
		}
	} else if len(set) < listed {
		a.warn(fmt.Sprintf("%d of the %d ids in estimates.set-file are not vertices of the graph, and count as 0", listed-len(set), listed))
	}
	return estimateTask{nil, func(results *Results) {
		if results.Scores == nil {
			return
		}
		total := estimate.SetPageRank(pagerank.Result{Scores: results.Scores, Bound: results.Epoch.ErrorBound}, set)
		addEstimate(results, a.epoch, "set-pagerank", total)
		if isWide(total, a.cfg) {
			a.warn("the interval of set-pagerank is wider than estimates.epsilon asks, because the ranks' error bound is")
		}
	}}, nil
}

func (a *attempt) mixingTask() (task, error) {
	from, err := a.find("estimates.mixing-from", []string{a.cfg.Estimates.MixingFrom})
	if len(from) == 0 {
		return nil, err
	}
	job, err := estimate.NewMixing(a.snapshot.Cut, a.estimateWalks(), from[0], a.cfg.Estimates.Epsilon)
	return estimateTask{job, func(results *Results) {
		result := job.Result()
		if result.Time != nil {
			addEstimate(results, a.epoch, "mixing-time", *result.Time)
		}
		if result.Conductance != nil {
			addEstimate(results, a.epoch, "conductance", *result.Conductance)
		}
		a.warnings = slices.Concat(a.warnings, result.Notes)
	}}, err
}

func (a *attempt) distributionTask() (task, error) {
	e := a.cfg.Estimates
	from, err := a.find("estimates.distribution-from", []string{e.DistributionFrom})
	if len(from) == 0 {
		return nil, err
	}
	job, err := estimate.NewDistribution(a.snapshot.Cut, a.estimateWalks(), from[0], e.DistributionSteps, e.Epsilon)
	return estimateTask{job, func(results *Results) {
		var records []schemas.Estimate
		for _, end := range job.Top(e.Top) {
			records = append(records, estimateRecord(a.epoch, "distribution:"+a.snapshot.Names.Name(end.Vertex), end.Interval))
		}
		Add(results, records)
		if a.warnExhausted("the distribution", job.Exhausted()); len(records) == 0 && job.Exhausted() == 0 {
			a.warn("the distribution is empty: every walk from estimates.distribution-from met a dead end")
		}
	}}, err
}

func (a *attempt) centralityTask() (task, error) {
	e := a.cfg.Estimates
	job, err := estimate.NewCentrality(a.snapshot.Cut, a.estimateWalks(), e.Kappa, e.KappaWalks)
	return estimateTask{job, func(results *Results) {
		var records []schemas.Centrality
		for i, score := range job.Top(e.Top) {
			records = append(records, schemas.Centrality{
				Epoch: a.epoch, Vertex: a.snapshot.Names.Name(score.Vertex), Score: score.Value, Low: score.Low, High: score.High, Rank: int64(i + 1),
			})
		}
		Add(results, records)
		a.warnExhausted("path centrality", job.Exhausted())
	}}, err
}

func (a *attempt) warnExhausted(name string, share float64) {
	if share > 0 {
		a.warn(fmt.Sprintf("%.3g%% of the walks behind %s ran out of samples, which widens its interval: raise epoch.max-passes or sketch.samples", 100*share, name))
	}
}

// isWide reports whether a probability's interval falls short of estimates.epsilon.
func isWide(interval estimate.Interval, cfg *config.Config) bool {
	const rounding = 1e-9
	return interval.High-interval.Low > 2*cfg.Estimates.Epsilon+rounding
}

func estimateRecord(epoch int64, name string, interval estimate.Interval) schemas.Estimate {
	return schemas.Estimate{Epoch: epoch, Name: name, Value: interval.Value, Low: interval.Low, High: interval.High}
}

func addEstimate(results *Results, epoch int64, name string, interval estimate.Interval) {
	Add(results, []schemas.Estimate{estimateRecord(epoch, name, interval)})
}
