package engine

import (
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/internal/top"
	"github.com/edgewalk/edgewalk/schemas"
)

// noBound is the L1 distance that any two distributions are within.
const noBound = 2

// ranker is a way to compute PageRank.
type ranker interface {
	graph.Job
	Result() pagerank.Result
}

type rankTask struct {
	ranker
	attempt *attempt
}

func (a *attempt) rankTasks() ([]task, error) {
	settings := a.cfg.PageRank
	homes, err := a.find("pagerank.personalize", settings.Personalize)
	if err != nil {
		return nil, err
	}
	if len(homes) == 0 && len(settings.Personalize) > 0 {
		a.memory.ForgetFlow()
		return []task{noRanks{}}, nil
	}
	options := pagerank.Options{Damping: settings.Damping, Tolerance: settings.Tolerance, Personalize: homes, Seed: a.cfg.Seed}
	job, err := a.ranker(options)
	return []task{rankTask{job, a}}, err
}

// Advance implements graph.Job. Passes would be wasted on a graph that may be the wrong one.
func (t rankTask) Advance(offer graph.Offer) *graph.Request {
	if t.attempt.doubtful {
		offer.Left = 0
	}
	return t.ranker.Advance(offer)
}

// roundingPerVertex is what floating point adds to the residual, whatever the passes.
const roundingPerVertex = 0x1p-50

func (t rankTask) report(results *Results) {
	a, result := t.attempt, t.Result()
	results.Scores, results.Epoch.ErrorBound = result.Scores, result.Bound
	if a.doubtful {
		results.Epoch.ErrorBound = noBound
	} else if tolerance := a.cfg.PageRank.Tolerance; result.Bound > tolerance {
		message := fmt.Sprintf("PageRank is certified to %.2g, not to pagerank.tolerance %g, after %d of the %d passes that epoch.max-passes allows",
			result.Bound, tolerance, results.Epoch.Passes, a.cfg.Epoch.MaxPasses)
		if tolerance < roundingPerVertex*float64(a.snapshot.Cut.Live.Len())/(1-a.cfg.PageRank.Damping) {
			message += ": rounding hides an error so small on this many vertices"
		}
		a.warn(message)
	}

	best := top.New[graph.Vertex](a.cfg.PageRank.Top)
	for v := range a.snapshot.Cut.Live.All() {
		best.Offer(v, result.Scores[v])
	}
	ranked, names, epoch := best.Sorted(), a.snapshot.Names, a.epoch
	results.addSection("rank", len(ranked), func(yield func(schemas.Record) bool) {
		var record schemas.Rank
		for i, entry := range ranked {
			record = schemas.Rank{Epoch: epoch, Vertex: names.Name(entry.Key), Score: entry.Score, Rank: int64(i + 1)}
			if !yield(&record) {
				return
			}
		}
	})
}

// noRanks stands in while none of the vertices to teleport to is live.
type noRanks struct{}

// Advance implements graph.Job.
func (noRanks) Advance(graph.Offer) *graph.Request { return nil }

func (noRanks) report(results *Results) { results.Epoch.ErrorBound = noBound }
