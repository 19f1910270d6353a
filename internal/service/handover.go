package service

import (
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

// Handover is the state of one process, opened so that a group can take it over.
type Handover struct {
	// Engine is the caller's to close.
	Engine           *engine.Engine
	Cut              consumer.Cut
	Events, Rejected int64
	// Truncated is set if the graph is partial in a way that Cut does not show.
	Truncated bool
	// Rejects may not have been published.
	Rejects []schemas.Reject
}

// OpenHandover restores a checkpoint of state.dir, whose lock the caller holds. It removes none.
func OpenHandover(cfg *config.Config, saved checkpoint.Saved) (*Handover, error) {
	restored, from, err := load(saved, cfg, engine.Options{Dir: cfg.State.Dir})
	if err != nil {
		return nil, err
	}
	return &Handover{Engine: restored, Cut: from.Cut, Events: from.Events, Rejected: from.Rejected, Truncated: from.Truncated, Rejects: from.Rejects}, nil
}
