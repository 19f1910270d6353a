// Package plan turns settings into the shape of the sketches and walks.
package plan

import (
	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
)

const (
	// defaultSamples is enough for most walks of 20 steps. More would not save PageRank a pass.
	defaultSamples = 10
	// walkShare is the part of state.budget that walks may gather into, beside the live state.
	walkShare = 4
	// listedEdgeBytes is what a plain edge takes in a row.
	listedEdgeBytes = 4
)

// WalkOptions returns the walks that the settings ask for. The caller resolves the start vertices.
func WalkOptions(cfg *config.Config) walk.Options {
	w := cfg.Walks
	return walk.Options{
		Algorithm: w.Algorithm, Seed: cfg.Seed, Count: w.Count, Length: w.Length, PerVertex: w.PerVertex,
		Weighted: w.Weighted, Independent: w.Independent, Undirected: cfg.Graph.Undirected, MinDegree: w.MinDegree,
		P: w.P, Q: w.Q, Restart: w.Restart, Avoid: w.Avoid, Centers: w.Centers,
		Budget: (cfg.State.Budget + walkShare - 1) / walkShare,
	}
}

// Sketches returns the size of the live sketches, and the degree above which a vertex has one.
func Sketches(cfg *config.Config) (samples, exactDegree int) {
	if samples = cfg.Sketch.Samples; samples == 0 {
		samples = max(defaultSamples, walk.Samples(WalkOptions(cfg), cfg.Epoch.MaxPasses-1))
	}
	if exactDegree = cfg.Sketch.ExactDegree; exactDegree == 0 {
		for exactDegree = samples; SketchBytes(samples, exactDegree, cfg.Walks.Weighted) >= listedEdgeBytes*exactDegree; {
			exactDegree += 1 + exactDegree/64
		}
	}
	return samples, exactDegree
}

// SketchBytes predicts the size of a hub's sketches, if its edges all weigh 1.
func SketchBytes(samples, degree int, weighted bool) int {
	if weighted {
		return sketch.L1Bytes(samples, degree)
	}
	return sketch.L0Bytes(samples, degree)
}
