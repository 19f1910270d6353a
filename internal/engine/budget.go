package engine

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/plan"
)

const (
	// nearBudget is the share of state.budget at which sketches shrink.
	nearBudget = 0.85
	minSamples = 2
)

// Sketches is the size of the hubs' sketches, and the degree at which a vertex gets them.
type Sketches struct {
	Samples     int  `json:"samples"`
	ExactDegree int  `json:"exact_degree"`
	Weighted    bool `json:"weighted"`
}

func sketchesFor(cfg *config.Config) Sketches {
	samples, exactDegree := plan.Sketches(cfg)
	return Sketches{samples, exactDegree, cfg.Walks.Weighted || cfg.PageRank.Method == "walks"}
}

func (s Sketches) options(seed uint64) graph.Options {
	return graph.Options{Seed: seed, Samples: s.Samples, ExactDegree: s.ExactDegree, Weighted: s.Weighted}
}

// BudgetError says that the state does not fit state.budget even with the smallest sketches.
type BudgetError struct {
	Bytes, Budget int64
}

func (e *BudgetError) Error() string {
	return fmt.Sprintf("the state takes %s even with the smallest sketches, and state.budget is %s: "+
		"raise state.budget, or share the graph among workers with cluster.group",
		humanize.IBytes(uint64(e.Bytes)), humanize.IBytes(uint64(e.Budget)))
}

type budget struct {
	asked Sketches
	// unchecked counts the events since the state's size was last added up.
	unchecked int
}

// watchBudget halves the sketches while the state is near its budget.
func (m *graphModel) watchBudget() error {
	limit := m.cfg.State.Budget
	// An event adds at most a few hundred bytes, so the budget cannot be overshot by much in between.
	if limit == 0 || int64(m.budget.unchecked) < limit/4096 {
		return nil
	}
	m.budget.unchecked = 0
	if bytes, _ := m.graph.Bytes(); float64(bytes) < nearBudget*float64(limit) {
		return nil
	}
	for {
		// A snapshot drops waiting events and dead vertices, which may be enough.
		snapshot, err := m.graph.Snapshot()
		if err != nil {
			return err
		}
		now := m.graph.Options()
		if float64(snapshot.Bytes) < nearBudget*float64(limit) || now.Samples <= minSamples && snapshot.Bytes <= limit {
			return nil
		}
		if now.Samples <= minSamples {
			return &BudgetError{snapshot.Bytes, limit}
		}
		smaller := *m.cfg
		smaller.Sketch = config.Sketch{Samples: max(minSamples, now.Samples/2)}
		sketches := sketchesFor(&smaller)
		sketches.ExactDegree = min(sketches.ExactDegree, now.ExactDegree)
		if err := m.reshape(sketches); err != nil {
			return err
		}
	}
}

func (m *graphModel) budgetWarnings(bytes int64) (warnings []string) {
	if samples := m.graph.Options().Samples; samples < m.budget.asked.Samples {
		warnings = append(warnings, fmt.Sprintf("sketches were shrunk from %d to %d samples to fit state.budget, so answers take more passes",
			m.budget.asked.Samples, samples))
	}
	if limit := m.cfg.State.Budget; limit > 0 && float64(bytes) >= nearBudget*float64(limit) {
		warnings = append(warnings, fmt.Sprintf("the state takes %d%% of state.budget", 100*bytes/limit))
	}
	return warnings
}

// adopt brings a restored graph to the sketches that the settings now ask for. One that was shrunk
// stays so only while it is still large for its budget.
func (m *graphModel) adopt(saved Sketches) error {
	asked := m.budget.asked
	bytes, _ := m.graph.Bytes()
	shrunk, limit := m.graph.Options().Samples < saved.Samples, m.cfg.State.Budget
	switch {
	case saved == asked && (!shrunk || m.playback == nil || limit > 0 && bytes > limit/3):
		return nil
	case m.playback == nil && saved.Weighted != asked.Weighted:
		return &ShapeError{"walks.weighted", fmt.Sprint(saved.Weighted), fmt.Sprint(asked.Weighted)}
	case m.playback == nil && saved.Samples != asked.Samples:
		return &ShapeError{"sketch.samples (which follows from the walks unless set)", fmt.Sprint(saved.Samples), fmt.Sprint(asked.Samples)}
	}
	return m.reshape(asked)
}

func (m *graphModel) reshape(sketches Sketches) error {
	if err := m.graph.Flush(); err != nil {
		return err
	}
	if m.playback == nil {
		return m.graph.Reshape(sketches.options(m.cfg.Seed), nil)
	}
	snapshot, err := m.playback.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	return m.graph.Reshape(sketches.options(m.cfg.Seed), func(each func(graph.Changes)) error {
		return snapshot.Scan(context.Background(), nil, each)
	})
}
