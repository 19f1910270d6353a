package walk

import (
	"fmt"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Job draws a set of walks. It is a graph.Job: read its results once Advance has returned nil.
type Job struct {
	cut     *graph.Cut
	options Options
	bias    bias
	cache   *Cache
	// supplies is the cache's own if the job makes no pass, and so never changes one.
	supplies *table[supply]
	// tickets counts the draws handed out at each hub. It is nil unless walks are independent.
	tickets *table[int]
	// layers and stitcher are nil unless their algorithm is at work.
	layers   *layers
	stitcher *stitcher

	// Walk i is the first steps[i]+1 of its Length+1 places in paths.
	paths []graph.Vertex
	steps []uint32
	ends  []End
	// waiting holds the walkers that need a pass, in order of walk.
	waiting []walker
	refills int

	offer   graph.Offer
	request *graph.Request
	next    func()

	algorithm string
	peakBytes int64
	warnings  []string
}

// New prepares the walks. An empty graph gives none.
func New(cut *graph.Cut, options Options) (*Job, error) {
	options = options.withDefaults()
	if err := options.check(cut); err != nil {
		return nil, err
	}
	count := float64(options.Count)
	if options.PerVertex > 0 {
		count = float64(options.PerVertex) * float64(cut.Live.Len())
	} else if !slices.ContainsFunc(cut.Live, func(word uint64) bool { return word != 0 }) {
		count = 0
	}
	if max(count, 1)*(float64(options.Length)+1) >= maxSteps {
		return nil, fmt.Errorf("%.0f walks of %d steps would take over 16 GiB: ask for fewer or shorter ones", count, options.Length)
	}
	options.Count = int(count)
	return newJob(cut, options), nil
}

func newJob(cut *graph.Cut, options Options) *Job {
	j := &Job{
		cut: cut, options: options, bias: newBias(&options), cache: options.Cache, algorithm: options.Algorithm,
		paths: make([]graph.Vertex, options.Count*(options.Length+1)),
		steps: make([]uint32, options.Count), ends: make([]End, options.Count),
	}
	j.placeStarts()
	j.next = j.begin
	return j
}

// Advance implements graph.Job.
func (j *Job) Advance(offer graph.Offer) *graph.Request {
	// Each stage names the one that follows it, and may ask for a pass to come between them.
	for j.offer, j.request = offer, nil; j.next != nil && j.request == nil; {
		stage := j.next
		j.next = nil
		stage()
	}
	return j.request
}

func (j *Job) begin() {
	if j.algorithm == Auto {
		j.algorithm, _ = j.model().choose()
	}
	if reason := j.options.unsuited(j.algorithm); reason != "" {
		j.warn("%s %s, so the walks were drawn by one-pass", j.algorithm, reason)
		j.algorithm = OnePass
	}
	if j.cache == nil {
		j.cache = NewCache(j.cut)
	}
	if j.options.Independent || j.algorithm == Undirected || j.algorithm == Stitch {
		j.tickets = newTable[int](len(j.cut.Hubs))
	}
	if j.supplies = j.cache.supplies(j.options.Weighted); j.offer.Left > 0 || j.algorithm == Undirected {
		j.supplies = newTable[supply](len(j.cut.Hubs))
	}
	j.next = j.walkAll
	if j.options.Count == 0 || j.options.Length == 0 {
		return
	}
	switch j.algorithm {
	case TwoPass:
		j.prepareTwoPass()
	case Sparse:
		j.prepareSparse()
	case Dense:
		j.prepareDense()
	case Stitch:
		j.prepareStitch()
	case InMemory:
		j.prepareInMemory()
	}
}

// canPrepare reports whether the algorithm has hubs to gather from and a pass to do it in.
func (j *Job) canPrepare() bool {
	if len(j.cut.Hubs) > 0 && j.offer.Left <= 0 {
		j.warn("%s needs a further pass and none is allowed, so the walks were drawn by one-pass", j.algorithm)
		j.algorithm = OnePass
	}
	return len(j.cut.Hubs) > 0 && j.offer.Left > 0
}

func (j *Job) finish() {
	j.measure(0)
	if len(j.waiting) > 0 {
		j.warn("%d of %d walks ran out of samples: allow more passes, samples or memory", len(j.waiting), j.Len())
	}
	j.waiting, j.supplies, j.tickets, j.layers, j.cache = nil, nil, nil, nil, nil
}

// measure notes the memory now held, with extra bytes that are not in supplies.
func (j *Job) measure(extra int64) {
	if j.options.Cache == nil || j.supplies != j.cache.supplies(j.options.Weighted) {
		extra += j.suppliesBytes()
	}
	if j.layers != nil {
		extra += j.layers.bytes()
	}
	if j.stitcher != nil {
		extra += j.stitcher.bytes()
	}
	j.peakBytes = max(j.peakBytes, extra+j.cache.bytes.Load())
}

func (j *Job) warn(format string, values ...any) {
	j.warnings = append(j.warnings, fmt.Sprintf(format, values...))
}

// path returns all the places of walk i, filled or not.
func (j *Job) path(i int) []graph.Vertex {
	size := j.options.Length + 1
	return j.paths[i*size : (i+1)*size : (i+1)*size]
}

// Len returns the number of walks.
func (j *Job) Len() int { return len(j.ends) }

// Walk returns the i-th walk, start included, and why it stopped. The caller must not change it.
func (j *Job) Walk(i int) ([]graph.Vertex, End) {
	size := j.steps[i] + 1
	return j.path(i)[:size:size], j.ends[i]
}

// Algorithm returns the algorithm that drew the walks, which is never Auto.
func (j *Job) Algorithm() string { return j.algorithm }

// Independent reports whether the walks are independent of each other.
func (j *Job) Independent() bool { return len(j.cut.Hubs) == 0 || j.options.independent(j.algorithm) }

// Bytes returns the most memory that the job held at once, beside the cut and the walks themselves.
func (j *Job) Bytes() int64 { return j.peakBytes }

// Warnings says in plain words where the walks fall short of what was asked.
func (j *Job) Warnings() []string { return j.warnings }
