package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
	"github.com/edgewalk/edgewalk/state/playback"
)

const (
	// worthReturning is the least freed memory that is handed back to the system before a solve.
	worthReturning = 8 << 20
	// worthCollecting is the number of vertices above which garbage is collected after one.
	worthCollecting = 1 << 18
)

// task is one of an epoch's algorithms.
type task interface {
	graph.Job
	// report adds the task's records, once every task is finished. Tasks report in the order of their list.
	report(results *Results)
}

// attempt is one try at an epoch. If a pass shows that it was solving the wrong graph, or cannot be
// completed, the epoch makes a new one with the passes that are left.
type attempt struct {
	cfg       *config.Config
	questions questions
	final     bool
	epoch     int64
	snapshot  *state.Snapshot
	memory    *pagerank.Memory
	// doubtful is set if the hubs' counters may describe another graph. Nothing can be certified then.
	doubtful bool
	warnings []string
}

func (a *attempt) warn(message string) { a.warnings = append(a.warnings, message) }

func (a *attempt) tasks() (tasks []task, err error) {
	if a.snapshot.Cut.Live.Len() == 0 {
		a.warn("the graph is empty: no edge has a weight above zero")
		*a.memory = pagerank.Memory{}
		return nil, nil
	}
	for _, more := range []func() ([]task, error){a.rankTasks, a.walkTasks, a.estimateTasks} {
		added, err := more()
		if err != nil {
			return nil, err
		}
		tasks = append(tasks, added...)
	}
	return tasks, nil
}

func (c *graphCut) solve(ctx context.Context, epoch int64, log Log) (*Results, error) {
	if c.freed > worthReturning {
		// The solver's large arrays cannot reuse those small pieces.
		debug.FreeOSMemory()
	}
	p, err := c.preparePasses(ctx, log)
	if err != nil {
		return nil, err
	}
	for {
		results, err := c.try(p, epoch)
		var tooHeavy *playback.OverflowError
		switch {
		case err == nil:
			if p.doubtful || p.history.hubs == hubsDirty {
				p.history.ranks.ForgetFlow()
			}
			return results, nil
		case errors.Is(err, errAudited):
		case errors.Is(err, ErrDiverged):
			p.history.diverged = true
		case errors.As(err, &tooHeavy):
			p.tooHeavy, p.history.hubs, p.limit = append(p.tooHeavy, tooHeavy.Key), hubsUnknown, p.made
		default:
			return nil, err
		}
		p.history.ranks.ForgetFlow()
	}
}

func (c *graphCut) try(p *passes, epoch int64) (*Results, error) {
	m := c.model
	if err := p.begin(); err != nil {
		return nil, err
	}
	a := &attempt{
		cfg: m.cfg, questions: m.questions, final: m.options.Final, epoch: epoch,
		snapshot: p.snapshot, memory: &m.history.ranks, doubtful: p.doubtful,
	}
	if len(p.tooHeavy) > 0 {
		src, dst := graph.Ends(p.tooHeavy[0])
		message := fmt.Sprintf("the weight of the edge from %q to %q is too large to hold (the most is 9.2e9)",
			p.snapshot.Names.Name(src), p.snapshot.Names.Name(dst))
		if a.final {
			return nil, errors.New(message)
		}
		a.warn(message + ": nothing is certified until deletes bring it down")
	}
	tasks, err := a.tasks()
	if unknown := unknownVertexError(""); errors.As(err, &unknown) && p.audit != nil {
		// An unmatched delete may be hiding the vertex.
		if _, auditErr := graph.Run(p, 1, p.audit); auditErr != nil {
			return nil, auditErr
		}
	}
	if err != nil {
		return nil, err
	}

	hitters := newHitters(p.snapshot, m.cfg.Hitters.Top)
	jobs := p.jobs(hitters)
	for _, task := range tasks {
		jobs = append(jobs, task)
	}
	if _, err := graph.Run(p, p.left(), jobs...); err != nil {
		return nil, err
	}

	if p.snapshot.Cut.Size > worthCollecting {
		// The reports can then reuse the solver's arrays.
		runtime.GC()
	}
	var heaviest []schemas.Hitter
	var finding sync.WaitGroup
	finding.Go(func() { heaviest = hitters.records(epoch) })
	results := newResults(p.snapshot, m.cfg)
	results.Epoch.Passes, results.Epoch.PassSource = int64(1+p.made), p.lastSource
	for _, task := range tasks {
		task.report(results)
	}
	finding.Wait()
	Add(results, heaviest)
	results.Epoch.Warnings = slices.Concat(c.warnings, p.warnings(), a.warnings, results.Epoch.Warnings)
	return results, nil
}
