package estimate

import (
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

const (
	// A slow chain is given up after maxWork edges have been crossed, though not before minSteps.
	maxWork  = 1e9
	minSteps = 300
	// gapSteps is how many steps the conductance may have in any case, and no more if each is a pass.
	gapSteps = 16
)

type mixingOptions struct {
	walk.Options
	from    graph.Vertex
	epsilon float64
}

// MixingResult has what could be found out. An answer that is nil is explained in Notes.
type MixingResult struct {
	// Time is the number of steps until the walk is mixed.
	Time *Interval
	// Conductance is the least weight that leaves a set, over the smaller volume of the set and the rest.
	Conductance *Interval
	Notes       []string
}

// Mixing finds the mixing time from one vertex and the graph's conductance (Das Sarma, Gollapudi and
// Panigrahy, section 5). A dead end jumps to any vertex, as in PageRank.
//
// The paper compares samples of the distribution, which brackets the time very widely. This iterates
// the distribution itself, in about 150 bytes a vertex. A step costs a pass, unless the hubs' edges
// fit the budget: then one pass serves all steps. When passes run out it says how far it came.
type Mixing struct {
	// chain steps by weight, which the conductance is defined on. The timer may have another.
	chain   *chain
	options mixingOptions
	survey  *survey
	timer   *timer
	gap     *gap
	// held has the hubs' edges, if steps need no pass.
	held  *graph.Changes
	steps int
	// afterPass, unless nil, completes the work that asked for a pass.
	afterPass func()
	result    MixingResult
	finished  bool
}

// NewMixing prepares the job. The walk is mixed once it is within epsilon of its steady state in L1.
// The hubs' edges may be held in how.Budget bytes, or in 64 MiB if that is zero.
func NewMixing(cut *graph.Cut, how walk.Options, from graph.Vertex, epsilon float64) (*Mixing, error) {
	if !cut.Live.Has(from) {
		return nil, fmt.Errorf("start vertex %d is not live", from)
	}
	if !(epsilon > 0 && epsilon < 1) {
		return nil, fmt.Errorf("the distance that counts as mixed must be above 0 and below 1, not %g", epsilon)
	}
	return &Mixing{chain: newChain(cut), options: mixingOptions{how, from, epsilon}}, nil
}

// Advance implements graph.Job.
func (m *Mixing) Advance(offer graph.Offer) *graph.Request {
	if m.afterPass != nil {
		m.afterPass()
		m.afterPass = nil
	}
	if m.finished {
		return nil
	}
	if m.survey == nil {
		m.survey = newSurvey(m.chain, m.options.Budget, offer)
		if m.survey.wantsPass(m.options.Weighted) {
			return &graph.Request{Read: m.survey.read}
		}
	}
	if m.timer == nil {
		m.begin(offer)
	}
	for !m.finished {
		var read func(graph.Changes)
		var done func()
		switch {
		case m.held == nil && offer.Left <= 0:
			m.finish(nil)
			return nil
		// The last pass is kept for weighing the cuts.
		case m.wantsStep() && (m.held != nil || offer.Left > 1):
			read, done = m.step()
		default:
			sweep := newSweep(m.chain, m.gap.order())
			read, done = sweep.read, func() { m.finish(sweep) }
		}
		if m.held == nil {
			m.afterPass = done
			return &graph.Request{Read: read}
		}
		read(*m.held)
		done()
	}
	return nil
}

func (m *Mixing) begin(offer graph.Offer) {
	var degrees []int
	m.held, degrees = m.survey.result()
	timed := m.chain
	switch {
	case m.options.Weighted:
	case degrees != nil:
		timed = m.chain.unweighted(degrees)
	case offer.Left > 0:
		m.note("the mixing time is that of steps by weight: the hubs' edges do not fit in memory, and only playback can count their neighbours")
	}
	m.timer = newTimer(timed, m.options)
	m.gap = newGap(m.chain, m.options, m.timer.steady)
}

func (m *Mixing) note(message string) { m.result.Notes = append(m.result.Notes, message) }

func (m *Mixing) wantsStep() bool {
	// The constant stands for the cost of a step on a tiny graph.
	work := float64(m.steps) * (m.chain.edges + m.chain.hubEdges + 8*float64(m.chain.cut.Size) + 1000)
	switch {
	case !m.timer.answered():
		return m.steps < minSteps || work <= maxWork
	case m.timer.disconnected:
		return false
	case m.held == nil || !m.options.Undirected || work > maxWork:
		return m.steps < gapSteps
	}
	return !m.gap.settled()
}

func (m *Mixing) step() (read func(graph.Changes), done func()) {
	m.timer.beginStep()
	m.gap.beginStep()
	read = func(changes graph.Changes) {
		m.timer.read(changes)
		m.gap.read(changes)
	}
	return read, func() {
		m.steps++
		m.timer.endStep()
		m.gap.endStep()
	}
}

func (m *Mixing) finish(sweep *sweep) {
	if m.result.Time = m.timer.time; m.result.Time == nil {
		m.note(m.timer.explain(m.held == nil))
	}
	switch {
	case m.timer.disconnected:
		m.result.Conductance = &Interval{}
	case sweep == nil:
		m.note("the conductance is unknown: it needs a further pass")
	default:
		if least, ok := sweep.least(); ok {
			m.result.Conductance = &Interval{least, min(least, m.gap.leastConductance()), least}
		} else {
			m.note("the graph has no conductance: fewer than two vertices have out-edges")
		}
	}
	*m = Mixing{result: m.result, finished: true}
}

// Result returns the answers, once Advance has returned nil.
func (m *Mixing) Result() MixingResult { return m.result }
