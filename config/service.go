package config

import "time"

// Epoch holds the epoch.* settings.
type Epoch struct {
	Interval  time.Duration
	MaxPasses int
}

func (e *Epoch) settings() []setting {
	return []setting{
		duration("epoch.interval", &e.Interval, "10s", time.Millisecond, "The time between epochs, counted from the end of the last while input is waiting. Shorter gives fresher results, and leaves less time for ingest."),
		integer("epoch.max-passes", &e.MaxPasses, 20, 1, many, "Passes an epoch may use, the live one included. 1: never rewind, and accept a looser bound and exhausted walks."),
	}
}

// Passes holds the passes.* settings.
type Passes struct {
	Source string
}

func (p *Passes) settings() []setting {
	return []setting{
		choice("passes.source", &p.Source, "auto topic playback", "topic rewinds offsets, and needs the whole history kept. playback keeps hubs' edges on local disk. auto moves from the first to the second as needed."),
	}
}

// State holds the state.* settings.
type State struct {
	Dir                string
	CheckpointInterval time.Duration
	Budget             int64
}

func (s *State) settings() []setting {
	return []setting{
		path("state.dir", &s.Dir, "edgewalk-state", "The folder of checkpoints and playback. One process at a time may use it."),
		duration("state.checkpoint-interval", &s.CheckpointInterval, "1m", 0, "The least time between checkpoints. Longer writes less, and a restart reads more again."),
		size("state.budget", &s.Budget, "0", "Memory for the state. Near it sketches shrink, which costs passes. 0: no limit."),
	}
}

// Log holds the log.* settings.
type Log struct {
	Level  string
	Format string
}

func (l *Log) settings() []setting {
	return []setting{
		choice("log.level", &l.Level, "info debug warn error", "The least severe messages to write."),
		choice("log.format", &l.Format, "text json", "text suits a person, json a log collector."),
	}
}
