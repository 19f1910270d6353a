package engine

import "github.com/edgewalk/edgewalk/algorithms/pagerank"

// ranker returns the job for pagerank.method.
func (a *attempt) ranker(options pagerank.Options) (ranker, error) {
	return pagerank.New(a.snapshot.Cut, options, a.memory), nil
}

func (a *attempt) estimateTasks() ([]task, error) { return nil, nil }
