package walk

import (
	"cmp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// walker is a walk in progress. It can wait in the middle of a step and lose nothing.
type walker struct {
	path   []graph.Vertex
	random random
	at     graph.Vertex
	steps  uint32
	index  uint32

	// The step in progress.
	tries     int32
	phase     phase
	candidate graph.Vertex
	coin      float64
	draw      int
	// jumped is set if the last step was a restart, which leaves no previous vertex.
	jumped bool

	// hub is where the walker waits: for its whole row if wantsRow, else for the draw.
	wantsRow bool
	hub      int
	visits   visits
}

// phase is how far a step has come.
type phase uint8

const (
	fresh    phase = iota
	proposed       // has a candidate, but has not yet tossed for a restart
	drawing        // needs a candidate
	ticketed       // has been given the number of a draw
	judging        // has a candidate and a coin
)

func (w *walker) moveTo(v graph.Vertex) {
	w.steps++
	w.at, w.path[w.steps] = v, v
}

// walkAll sends out a walker for each walk that is not finished.
func (j *Job) walkAll() {
	if p, bytes := j.pack(); p != nil {
		j.measure(bytes)
		inLanes(j.cores(j.Len()), j.Len(), func(_, from, to int) { j.runPacked(p, from, to) })
		j.next = j.finish
		return
	}
	seed := derive(j.options.Seed, forSteps)
	j.run(j.Len(), func(i int, w *walker) {
		path, steps := j.path(i), j.steps[i]
		w.visits.reset()
		*w = walker{path: path, random: random(derive(seed, uint64(i))), at: path[steps], steps: steps, index: uint32(i), visits: w.visits}
	})
}

func (j *Job) walkWaiting() {
	waiting := j.waiting
	j.run(len(waiting), func(i int, w *walker) { *w = waiting[i] })
}

// run takes count walkers as far as they can go, and then sees to those that wait.
func (j *Job) run(count int, load func(i int, w *walker)) {
	cores := j.cores(count)
	groups, waiting := make([][]walker, cores), make([][]walker, cores)
	inLanes(cores, count, func(core, from, to int) {
		if groups[core] == nil {
			groups[core] = make([]walker, min(lanes, count))
		}
		for i := range to - from {
			load(from+i, &groups[core][i])
		}
		waiting[core] = j.runGroup(groups[core][:to-from], waiting[core])
	})
	j.waiting = slices.Concat(waiting...)
	slices.SortFunc(j.waiting, func(a, b walker) int { return cmp.Compare(a.index, b.index) })
	if j.next = j.finish; len(j.waiting) > 0 && j.offer.Left > 0 {
		j.next = j.refill
	}
}

// cores returns how many to use for so many walkers.
func (j *Job) cores(walkers int) int {
	const stepsWorthACore = 1 << 15
	if j.tickets != nil && len(j.cut.Hubs) > 0 && j.algorithm != InMemory {
		return 1 // Which walker gets which draw must not depend on timing.
	}
	return min(runtime.GOMAXPROCS(0), 1+walkers*j.options.Length/stepsWorthACore)
}

// inLanes hands out the numbers below count to the cores, lanes at a time.
func inLanes(cores, count int, each func(core, from, to int)) {
	var taken atomic.Int64
	work := func(core int) {
		for from := int(taken.Add(lanes)) - lanes; from < count; from = int(taken.Add(lanes)) - lanes {
			each(core, from, min(from+lanes, count))
		}
	}
	var others sync.WaitGroup
	for core := 1; core < cores; core++ {
		others.Go(func() { work(core) })
	}
	work(0)
	others.Wait()
}
