package main

import (
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

// law is a paper's claim that a cost grows as a power of some quantity.
type law struct {
	name, against, graph string
	paper                float64
	values               []int
	read                 func(value int) (reading, error)
	cost                 cost
}

// cost picks from a reading the figure that a law is about.
type cost struct {
	name string
	of   func(reading) float64
}

var (
	memory   = cost{"memory", reading.memory}
	gathered = cost{"gathered", func(r reading) float64 { return r.gathered }}
	passes   = cost{"passes", func(r reading) float64 { return float64(r.passes) }}
)

func series(first, ratio, count int) (values []int) {
	for value := first; len(values) < count; value *= ratio {
		values = append(values, value)
	}
	return values
}

// Each law is given only the passes of its algorithm, so that a walk which runs out stays exhausted.
// Sparse is the exception: where no pass may follow, its sketches are made larger than its law asks.
var laws = []law{
	{
		name: "one-pass", against: "L", paper: 1, cost: memory, values: series(64, 2, 5),
		graph: "32 hubs of degree 262,144, one a trap; 100 walks",
		read:  func(length int) (reading, error) { return ask{walk.OnePass, 100, length, 1, 0}.on(trapped(32, 1<<18)) },
	},
	{
		name: "two-pass", against: "L", paper: 0.5, cost: memory, values: series(256, 4, 5),
		graph: "1,024 hubs of degree 16,384, one a trap; 20 walks",
		read:  func(length int) (reading, error) { return ask{walk.TwoPass, 20, length, 2, 0}.on(trapped(1024, 1<<14)) },
	},
	{
		name: "sparse", against: "d", paper: -1, cost: memory, values: series(2048, 2, 3),
		graph: "8,192 vertices of degree d, promised; 4 walks of 131,072 steps",
		read:  func(d int) (reading, error) { return ask{walk.Sparse, 4, 1 << 17, 20, d}.on(regular(1<<13, d)) },
	},
	{
		name: "sparse-found", against: "d", paper: -1, cost: gathered, values: series(2048, 2, 3),
		graph: "8,192 vertices of degree d, found by the live pass; 4 walks of 131,072 steps",
		read:  func(d int) (reading, error) { return ask{walk.Sparse, 4, 1 << 17, 2, 0}.on(regular(1<<13, d)) },
	},
	{
		name: "dense", against: "d", paper: -1, cost: gathered, values: series(1024, 2, 4),
		graph: "8,192 vertices of degree d, promised; 10 walks of 64 steps",
		read:  func(d int) (reading, error) { return ask{walk.Dense, 10, 64, 2, d}.on(regular(1<<13, d)) },
	},
	{
		name: "undirected", against: "kt", paper: 0.5, cost: memory, values: series(64, 4, 4),
		graph: "a clique of 4,096 with 4,096 leaves on one vertex; kt/8 walks of 8 steps, starts by degree",
		read: func(kt int) (reading, error) {
			return ask{walk.Undirected, kt / 8, 8, 1, 0}.on(cliqueAndStar(1<<12, 1<<12).startingByDegree(kt / 8))
		},
	},
	{
		name: "undirected-uniform", against: "kt", paper: 0.5, cost: memory, values: series(64, 4, 4),
		graph: "the same, with uniform starts, for which the paper claims nothing",
		read: func(kt int) (reading, error) {
			return ask{walk.Undirected, kt / 8, 8, 1, 0}.on(cliqueAndStar(1<<12, 1<<12))
		},
	},
	{
		name: "stitch", against: "l", paper: 0.5, cost: passes, values: series(64, 4, 5),
		graph: "1,024 vertices of degree 512; 1 walk",
		read: func(length int) (reading, error) {
			return ask{walk.Stitch, 1, length, 10_000, 0}.on(regular(1024, 512))
		},
	},
	{
		name: "random-order", against: "n", paper: 0, cost: memory, values: series(1<<16, 2, 6),
		graph: "a shuffled ring of n vertices of degree 8; 100 walks of 2 steps",
		read:  func(vertices int) (reading, error) { return shuffledRing(vertices, 100, 2) },
	},
}
