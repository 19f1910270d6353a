// Package config turns flags, variables and a file into one validated struct.
package config

import "time"

// Config holds every setting. A field's path, in lower case with hyphens, is the setting's name.
type Config struct {
	Seed      uint64
	Kafka     Kafka
	Input     Input
	Registry  Registry
	Graph     Graph
	Sketch    Sketch
	Walks     Walks
	PageRank  PageRank
	Hitters   Hitters
	Estimates Estimates
	Movers    Movers
	Epoch     Epoch
	Passes    Passes
	State     State
	Output    Output
	HTTP      HTTP
	Cluster   Cluster
	Log       Log
}

// Graph holds the graph.* settings.
type Graph struct {
	Undirected bool
}

// Sketch holds the sketch.* settings. Zero means that the value is chosen from the walks asked for.
type Sketch struct {
	Samples     int
	ExactDegree int
}

// PageRank holds the pagerank.* settings.
type PageRank struct {
	Method      string
	Damping     float64
	Tolerance   float64
	Top         int
	Personalize []string
}

// Hitters holds the hitters.* settings.
type Hitters struct {
	Top int
}

// Movers holds the movers.* settings.
type Movers struct {
	Change float64
	Top    int
}

// Epoch holds the epoch.* settings.
type Epoch struct {
	Interval  time.Duration
	MaxPasses int
}

// Passes holds the passes.* settings.
type Passes struct {
	Source string
}

// State holds the state.* settings.
type State struct {
	Dir                string
	CheckpointInterval time.Duration
	Budget             int64
}

// Log holds the log.* settings.
type Log struct {
	Level  string
	Format string
}
