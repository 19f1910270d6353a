package config

import (
	"errors"
	"fmt"
)

// Walks holds the walks.* settings.
type Walks struct {
	Algorithm   string
	Count       int
	Length      int
	Start       []string
	StartFile   string
	PerVertex   int
	Weighted    bool
	Independent bool
	MinDegree   int
	P, Q        float64
	Restart     float64
	Avoid       int
	Centers     float64
}

func (w *Walks) settings() []setting {
	return []setting{
		choice("walks.algorithm", &w.Algorithm, "auto one-pass two-pass sparse dense undirected stitch in-memory random-order", "Each trades passes against memory in its own way. auto picks from the walks, the degrees and the limits."),
		integer("walks.count", &w.Count, 100, 0, many, "Walks an epoch. 0: none."),
		integer("walks.length", &w.Length, 20, 0, 10_000_000, "Steps a walk. Longer walks need more samples or more passes."),
		list("walks.start", &w.Start, "", "Start vertices, taken in turn. Empty: uniformly random live vertices."),
		path("walks.start-file", &w.StartFile, "", "A file of start vertices, one a line."),
		integer("walks.per-vertex", &w.PerVertex, 0, 0, 1_000_000, "This many walks from every live vertex, in place of walks.count."),
		toggle("walks.weighted", &w.Weighted, "Step in proportion to net weight, not uniformly. Hubs then need a second sampler."),
		toggle("walks.independent", &w.Independent, "Make an epoch's walks independent of each other, at the price of passes or memory."),
		integer("walks.min-degree", &w.MinDegree, 0, 0, many, "The least degree, as promised to sparse and dense. 0: found by a first pass."),
		number("walks.p", &w.P, 1, "[1e-6, 1e6]", "node2vec's return parameter: above 1, a walk steps back less often."),
		number("walks.q", &w.Q, 1, "[1e-6, 1e6]", "node2vec's in-out parameter: above 1 a walk stays near, below 1 it moves away."),
		number("walks.restart", &w.Restart, 0, "[0, 1)", "The chance that a step jumps back to the start."),
		integer("walks.avoid", &w.Avoid, 0, 0, 10_000_000, "Never step onto the last N vertices of the path. 2: no backtracking."),
		number("walks.centers", &w.Centers, 0, "[0, 1]", "The share of hubs from which stitch makes short walks: less saves memory and costs passes. 0: as many as state.budget allows."),
	}
}

func (c *Config) checkWalks() error {
	w := &c.Walks
	switch {
	case len(w.Start) > 0 && w.StartFile != "":
		return errors.New("walks.start and walks.start-file are both set: keep one")
	case w.PerVertex > 0 && (len(w.Start) > 0 || w.StartFile != ""):
		return errors.New("walks.per-vertex starts from every vertex, so it cannot go with walks.start or walks.start-file")
	case (w.Algorithm == "two-pass" || w.Algorithm == "in-memory") && c.Epoch.MaxPasses < 2:
		return fmt.Errorf("walks.algorithm=%s needs epoch.max-passes of 2 or more", w.Algorithm)
	case w.Algorithm == "undirected" && !c.Graph.Undirected:
		return errors.New("walks.algorithm=undirected needs graph.undirected")
	}
	return nil
}
