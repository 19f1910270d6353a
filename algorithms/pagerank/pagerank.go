// Package pagerank computes PageRank on a graph whose hubs are only sampled, and proves how close
// the answer is.
//
// Method. Let P be the true transition matrix and α the damping. A pass freezes a rank y(u) for each
// hub and sums, exactly, the flow z = Py that those ranks send. The model then moves rank along the
// rows as P does, takes z as given, and sends only each hub's drift x(u) − y(u) through its samples.
// It is solved in memory, and the next pass freezes the new ranks. Before any pass, y and z are zero.
//
// Guarantee. The model's residual differs from the true one by at most 2α·Σ|drift|, and a true
// residual r puts x within ‖r‖₁/(1 − α) of the answer in L1. Result.Bound is that figure with rounding
// added. It is a proof: the samples decide only how fast it falls. It assumes that no hub has an
// edge of negative weight.
//
// Memory is 48 bytes a vertex and a few dozen edges a hub. Each pass gains about a factor of ten.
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
	stalls int
	bound  float64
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
	if j.pass == nil {
		if !j.begin() {
			return nil
		}
		j.bound = j.solve(j.options.Tolerance)
	} else {
		j.endPass()
		j.correct()
	}
	if j.bound <= j.options.Tolerance || offer.Left <= 0 || !j.passHelps() {
		j.memory.scores = j.x
		j.residual, j.offset, j.pass = nil, nil, nil
		return nil
	}
	ranks := j.hubRanks()
	if j.passes > 0 && j.stalls < maxStalls {
		ranks = j.mixer.next(j.frozenRanks(), ranks)
	}
	return j.beginPass(ranks)
}

// Result returns the ranks, once Advance has returned nil.
func (j *Job) Result() Result { return Result{Scores: j.x, Bound: min(2, j.bound)} }

// begin sets the model up from what is remembered, and reports whether there is anything to rank.
func (j *Job) begin() bool {
	j.x, j.live = make([]float64, j.cut.Size), j.cut.Live.Len()
	if j.live == 0 {
		*j.memory = Memory{}
		return false
	}
	j.setHomes(j.options.Personalize)
	j.residual = make([]float64, j.cut.Size)
	j.hubs = j.memory.hubsOf(j.cut)
	j.setFlow(j.memory.flow)
	j.warmStart(j.memory.scores)
	return true
}

// correct improves the ranks by the flow that the last pass measured.
func (j *Job) correct() {
	before := j.bound
	if j.stalls >= maxStalls {
		j.bound = j.powerStep()
		return
	}
	j.bound = j.solve(j.options.Tolerance)
	if j.passes > 1 && j.bound > j.damping*before {
		j.stalls++
	} else {
		j.stalls = 0
	}
}

// passHelps is false once the drift is lost in the rounding.
func (j *Job) passHelps() bool {
	return j.sampleError() > j.rounding() || j.stalls >= maxStalls && j.bound > 4*j.rounding()/(1-j.damping)
}
