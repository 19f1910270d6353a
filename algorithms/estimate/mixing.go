package estimate

import (
	"cmp"
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const (
	// defaultHold is the memory for the hubs' edges when there is no budget, and heldEdgeBytes what
	// one takes while they are being netted.
	defaultHold   = 64 << 20
	heldEdgeBytes = 48
	// A slow chain is given up after maxWork edges have been crossed, though not before minSteps.
	maxWork  = 1e9
	minSteps = 1000
	// gapSteps is how many passes the conductance may take once the mixing time is known.
	gapSteps = 16
)

// MixingOptions say which mixing time is wanted.
type MixingOptions struct {
	From graph.Vertex
	// Epsilon is the L1 distance to the steady state that counts as mixed.
	Epsilon float64
	// Undirected promises that every edge has a reverse of the same weight.
	Undirected bool
	Seed       uint64
	// Budget is the bytes in which the hubs' edges may be held, to spare passes. Zero means 64 MiB.
	Budget int64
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
// Panigrahy, section 5). Steps follow net weight, and a dead end jumps to any vertex, as in PageRank.
//
// The paper compares samples of the distribution, which brackets the time very widely. This iterates
// the distribution itself, in about 130 bytes a vertex. A step costs a pass, unless the hubs' edges
// fit the budget: then one pass serves all steps. When passes run out it says how far it came.
type Mixing struct {
	chain   *chain
	options MixingOptions
	timer   *timer
	gap     *gap
	// held has the hubs' edges, if steps need no pass.
	held     *graph.Changes
	triedAll bool
	steps    int
	// afterPass, unless nil, completes the work that asked for a pass.
	afterPass func()
	result    *MixingResult
}

// NewMixing prepares the job.
func NewMixing(cut *graph.Cut, options MixingOptions) (*Mixing, error) {
	if !cut.Live.Has(options.From) {
		return nil, fmt.Errorf("start vertex %d is not live", options.From)
	}
	if !(options.Epsilon > 0 && options.Epsilon < 1) {
		return nil, fmt.Errorf("the distance that counts as mixed must be above 0 and below 1, not %g", options.Epsilon)
	}
	chain := newChain(cut)
	m := &Mixing{chain: chain, options: options, timer: newTimer(chain, options), gap: newGap(chain, options)}
	if chain.hubEdges == 0 {
		m.held = &graph.Changes{}
	}
	return m, nil
}

// Advance implements graph.Job.
func (m *Mixing) Advance(offer graph.Offer) *graph.Request {
	if m.afterPass != nil {
		m.afterPass()
		m.afterPass = nil
	}
	room := int(cmp.Or(m.options.Budget, defaultHold) / heldEdgeBytes)
	if m.held == nil && !m.triedAll && offer.Left > 0 && m.chain.hubEdges <= float64(room) {
		m.triedAll = true
		return m.hold(room)
	}
	for m.result == nil {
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
			sweep := newSweep(m.chain, m.gap.order(m.timer.steady))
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

// hold asks for the hubs' edges. It gives up if they, or inserts not yet deleted, outgrow the room.
func (m *Mixing) hold(room int) *graph.Request {
	net := map[uint64]int64{}
	m.afterPass = func() {
		if net == nil {
			return
		}
		// Flows are summed exactly, so the order of the map changes no result.
		m.held = &graph.Changes{Keys: make([]uint64, 0, len(net)), Weights: make([]int64, 0, len(net))}
		for key, weight := range net {
			m.held.Add(key, weight)
		}
	}
	return &graph.Request{Read: func(changes graph.Changes) {
		for i := 0; i < len(changes.Keys) && net != nil; i++ {
			key := changes.Keys[i]
			if net[key] += changes.Weights[i]; net[key] == 0 {
				delete(net, key)
			} else if len(net) > room {
				net = nil
			}
		}
	}}
}

func (m *Mixing) wantsStep() bool {
	// The constant stands for the cost of a step on a tiny graph.
	work := float64(m.steps) * (m.chain.edges + m.chain.hubEdges + 8*float64(m.chain.cut.Size) + 1000)
	switch {
	case m.steps >= minSteps && work > maxWork:
		return false
	case !m.timer.answered():
		return true
	case m.timer.disconnected:
		return false
	case m.held == nil || !m.options.Undirected:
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
		m.gap.endStep(m.timer.steady)
	}
}

func (m *Mixing) finish(sweep *sweep) {
	result := &MixingResult{Time: m.timer.time}
	if result.Time == nil {
		result.Notes = append(result.Notes, m.timer.explain(m.held == nil))
	}
	switch {
	case m.timer.disconnected:
		result.Conductance = &Interval{}
	case sweep == nil:
		result.Notes = append(result.Notes, "the conductance needs a further pass")
	default:
		if least, ok := sweep.least(); ok {
			result.Conductance = &Interval{least, min(least, m.gap.leastConductance()), least}
		} else {
			result.Notes = append(result.Notes, "the graph has no conductance: fewer than two vertices have out-edges")
		}
	}
	*m = Mixing{result: result, held: &graph.Changes{}}
}

// Result returns the answers, once Advance has returned nil.
func (m *Mixing) Result() MixingResult { return *m.result }
