package engine

import (
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/state"
	"github.com/edgewalk/edgewalk/state/checkpoint"
	"github.com/edgewalk/edgewalk/state/playback"
)

// maxRecent is how many changes to hubs are remembered between two epochs. After more, a pass is
// about as cheap as following them, and the old flow is of little use.
const maxRecent = 1 << 18

// graphModel is the usual model: rows, hubs and playback.
type graphModel struct {
	cfg       *config.Config
	options   Options
	questions questions
	graph     *state.Graph
	// playback is nil if no pass will come from it.
	playback *playback.Store
	recent   recentChanges
	budget   budget

	// history belongs to the goroutine that solves.
	history history
}

// recentChanges is what happened to the hubs' edges since the last cut that was solved.
type recentChanges struct {
	graph.Changes
	// lost is set once they were too many to keep.
	lost bool
}

func (r *recentChanges) add(changes graph.Changes) {
	size := len(r.Keys) + len(changes.Keys)
	if r.lost || size > maxRecent {
		*r = recentChanges{lost: true}
		return
	}
	if size > cap(r.Keys) {
		// append's small steps would leave four times as much garbage as is kept.
		more := min(4*size, maxRecent) - len(r.Keys)
		r.Keys, r.Weights = slices.Grow(r.Keys, more), slices.Grow(r.Weights, more)
	}
	r.Keys, r.Weights = append(r.Keys, changes.Keys...), append(r.Weights, changes.Weights...)
}

// history is what one epoch leaves to the next.
type history struct {
	ranks pagerank.Memory
	hubs  hubsState
	// suspects, unless nil, include every edge of a hub that is negative or too heavy.
	suspects []uint64
	// diverged is set once a rewind has found other events than were ingested.
	diverged bool
}

func openGraph(cfg *config.Config, options Options, manifest Manifest, body io.Reader) (model, error) {
	m := &graphModel{cfg: cfg, options: options, budget: budget{asked: sketchesFor(cfg)}}
	var err error
	if m.questions, err = readQuestions(cfg); err != nil {
		return nil, err
	}
	if cfg.Passes.Source != "topic" && (!options.Final || cfg.Epoch.MaxPasses > 1) {
		if m.playback, err = playback.Open(filepath.Join(options.Dir, checkpoint.PlaybackFolder), manifest.Playback); err != nil {
			return nil, err
		}
	}
	if body == nil {
		m.graph = state.New(state.Options{Options: m.budget.asked.options(cfg.Seed), Undirected: cfg.Graph.Undirected}, m.onHubs)
		m.history.hubs = hubsClean
		return m, nil
	}
	if m.graph, err = state.Load(body, m.onHubs); err == nil {
		err = m.adopt(manifest.Sketches)
	}
	if err != nil {
		return nil, errors.Join(err, m.close())
	}
	return m, nil
}

func (m *graphModel) apply(ends []uint64, weights []int64, text []byte) error {
	m.budget.unchecked += len(weights)
	return m.graph.Apply(ends, weights, text)
}

func (m *graphModel) onHubs(changes graph.Changes) error {
	m.recent.add(changes)
	if m.playback == nil {
		return nil
	}
	return m.playback.Add(changes)
}

func (m *graphModel) freeze(purpose Purpose) (frozen, error) {
	before, _ := m.graph.Bytes()
	snapshot, err := m.graph.Snapshot()
	if err != nil {
		return nil, err
	}
	cut := &graphCut{model: m, snapshot: snapshot, freed: before - snapshot.Bytes, warnings: m.budgetWarnings(snapshot.Bytes)}
	if m.playback != nil {
		if cut.playback, err = m.playback.Snapshot(); err != nil {
			return nil, err
		}
	}
	if purpose.Solve {
		cut.recent, m.recent = m.recent, recentChanges{}
	}
	return cut, nil
}

func (m *graphModel) keep(manifests []Manifest) {
	if m.playback != nil {
		var kept []playback.Manifest
		for _, manifest := range manifests {
			kept = append(kept, manifest.Playback)
		}
		m.playback.Keep(kept...)
	}
}

func (m *graphModel) diskBytes() int64 {
	if m.playback == nil {
		return 0
	}
	return m.playback.Bytes()
}

func (m *graphModel) close() error {
	if m.playback == nil {
		return nil
	}
	return m.playback.Close()
}

// graphCut is a graphModel at a cut.
type graphCut struct {
	model    *graphModel
	snapshot *state.Snapshot
	playback *playback.Snapshot
	recent   recentChanges
	warnings []string
	// freed is the size of the buffers that making the cut emptied.
	freed int64
}

func (c *graphCut) persist(manifest *Manifest) (err error) {
	manifest.Sketches = c.model.budget.asked
	if c.playback != nil {
		manifest.Playback, err = c.playback.Persist()
	}
	return err
}

func (c *graphCut) save(body io.Writer) error { return c.snapshot.Save(body) }

func (c *graphCut) release() {
	if c.playback != nil {
		c.playback.Release()
	}
}
