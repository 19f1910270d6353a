// Package pagerank computes PageRank on a graph whose hubs are only sampled, and proves how close
// the answer is.
//
// Method. Let P be the true transition matrix and α the damping. A pass freezes a rank y(u) for each
// hub and sums, in fixed point, the flow z = Py that those ranks send. The model then moves rank along the
// rows as P does, takes z as given, and sends only each hub's drift x(u) − y(u) through its samples.
// It is solved in memory, and the next pass freezes the new ranks. Before any pass, y and z are zero.
//
// Guarantee. The model's residual differs from the true one by at most 2α·Σ|drift|, and a true
// residual r puts x within ‖r‖₁/(1 − α) of the answer in L1. Result.Bound is that figure with rounding
// added. It is a proof: the samples decide only how fast it falls. It assumes that no hub has an
// edge of negative weight.
//
// Memory is 32 bytes a vertex and a few dozen edges a hub. Each pass gains about a factor of ten.
// When passes run out it does not fail; the bound is larger than asked.
package pagerank

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Options say which PageRank is wanted.
type Options struct {
	// Damping is the chance of following an edge, from 0 to below 1.
	Damping float64
	// Tolerance is the L1 error to certify.
	Tolerance float64
	// Personalize lists the live vertices that teleports go to. Empty means all live vertices.
	Personalize []graph.Vertex
	Seed        uint64
}

// Result is a PageRank vector with its certificate.
type Result struct {
	// Scores are by vertex. They sum to 1 over the live vertices, and are 0 elsewhere.
	Scores []float64
	// Bound is at least the L1 distance from Scores to the true PageRank.
	Bound float64
}

// Job computes PageRank on one cut. It is a graph.Job.
type Job struct {
	model
	options Options
	memory  *Memory
	mixer   mixer
	// pass is the pass in progress, and passes counts those that are complete.
	pass   *pass
	passes int
	// stalls counts passes in a row that gained less than a plain power step must.
	stalls  int
	reached float64
}

// New starts a job. memory, unless nil, carries work from one cut of a graph to the next, and the job
// updates it.
func New(cut *graph.Cut, options Options, memory *Memory) *Job {
	if memory == nil {
		memory = &Memory{}
	}
	return &Job{model: model{cut: cut, damping: options.Damping}, options: options, memory: memory}
}

// maxStalls is how many poor passes it takes to stop trusting the samples.
const maxStalls = 4

// Advance implements graph.Job.
func (j *Job) Advance(offer graph.Offer) *graph.Request {
	if j.pass != nil {
		j.endPass()
	} else if !j.begin() {
		return nil
	}
	if j.improve(offer) {
		j.memory.scores = j.x
		j.model, j.pass = model{x: j.x}, nil
		return nil
	}
	ranks := j.hubRanks()
	if j.passes > 0 && j.stalls < maxStalls {
		ranks = j.mixer.next(j.frozenRanks(), ranks)
	}
	return j.beginPass(ranks)
}

// Result returns the ranks, once Advance has returned nil.
func (j *Job) Result() Result { return Result{Scores: j.x, Bound: min(2, j.reached)} }

// begin sets the model up from what is remembered, and reports whether there is anything to rank.
func (j *Job) begin() bool {
	j.x, j.live = make([]float64, j.cut.Size), j.cut.Live.Len()
	if j.live == 0 {
		*j.memory = Memory{}
		return false
	}
	j.setHomes(j.options.Personalize)
	j.warmStart(j.memory.scores)
	j.hubs = j.memory.hubsOf(j.cut)
	j.flow, j.offset, j.residual = j.memory.flow, make([]float64, j.cut.Size), newResidual(j.cut.Size)
	j.addOffset()
	j.measure()
	return true
}

// improve solves the model: roughly if a pass will follow, and else to the end, with a proof. It
// reports whether the job is finished.
func (j *Job) improve(offer graph.Offer) bool {
	if j.stalls >= maxStalls {
		j.reached = j.powerStep()
		return j.finished(offer)
	}
	before := j.reached
	j.solve(j.options.Tolerance, j.roughly())
	if j.reached = j.bound(); j.finished(offer) {
		j.solve(j.options.Tolerance, finely)
		j.prove(j.options.Tolerance)
		if j.reached = j.bound(); j.finished(offer) {
			return true
		}
	}
	if j.passes > 1 && j.reached > j.damping*before {
		j.stalls++
	} else {
		j.stalls = 0
	}
	return false
}

// finished is also true once the drift is lost in the rounding, so that no pass would help.
func (j *Job) finished(offer graph.Offer) bool {
	helps := j.sampleError() > j.rounding() || j.stalls >= maxStalls && j.reached > 4*j.rounding()/(1-j.damping)
	return j.reached <= j.options.Tolerance || offer.Left <= 0 || !helps
}
