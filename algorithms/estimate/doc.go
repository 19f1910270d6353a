// Package estimate answers questions about random walks on a cut, each with an interval that holds
// at 99% confidence or better. Every estimator is a graph.Job, so they share their passes.
//
// Each takes walk.Options for how a walk steps and what it may spend, and reads only Algorithm, Seed,
// Weighted, Undirected, Centers and Budget. Return, Distribution, Centrality and PageRank draw
// independent walks.
// A walk that runs out of samples is never dropped or drawn again. It counts as having gone wherever
// is worst, so too few passes make an interval wider and not wrong.
//
// Mixing draws no walks: it moves the whole distribution, exactly.
package estimate
