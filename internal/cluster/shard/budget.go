package shard

import (
	"context"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// nearBudget is the share of the budget at which sketches shrink.
	nearBudget = 0.85
	minSamples = 2
)

// Apply adds signed weights to edges, and halves the sketches while the store is near its budget. One
// that cannot shrink further goes on growing: to stop would only put its shares on the other workers.
func (s *Store) Apply(origin int, ends []uint64, weights []int64, text []byte) error {
	err := s.Part.Apply(origin, ends, weights, text)
	// An event adds at most a few hundred bytes, so the budget cannot be overshot by much in between.
	if s.unchecked += int64(len(weights)); err != nil || s.options.Budget == 0 || s.unchecked < s.options.Budget/4096 {
		return err
	}
	for s.unchecked = 0; s.shape.Samples > minSamples; {
		if bytes, _ := s.Bytes(); !s.near(bytes) {
			break
		}
		// A snapshot drops waiting events and dead vertices, which may be enough.
		if tidied, err := s.Snapshot(); err != nil || !s.near(tidied.Bytes) {
			return err
		}
		s.shape.Samples = max(minSamples, s.shape.Samples/2)
		s.shape.ExactDegree = min(s.shape.ExactDegree, s.options.ExactDegreeFor(s.shape.Samples))
		if err := s.Reshape(s.shape, s.playAll); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) near(bytes int64) bool {
	return s.options.Budget > 0 && float64(bytes) >= nearBudget*float64(s.options.Budget)
}

func (s *Store) playAll(each func(graph.Changes)) error {
	hubs, err := s.playback.Snapshot()
	if err != nil {
		return err
	}
	defer hubs.Release()
	return hubs.Scan(context.Background(), nil, each)
}
