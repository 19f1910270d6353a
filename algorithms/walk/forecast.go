package walk

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Shape is what a forecast knows of a graph.
type Shape struct {
	Vertices int
	// Edges counts those of rows and of hubs.
	Edges     float64
	MinDegree int
	// Samples is the size of the live sketches.
	Samples int
	Hubs    []HubClass
}

// HubClass is a number of hubs that are about alike.
type HubClass struct {
	Count, Degree float64
	// Visits is how often a walk steps out of one of them on average, and Most how often the walk
	// that does so most. At zero, walks are taken to visit a vertex in proportion to its degree,
	// and those that are trapped near a hub then cost more than is forecast.
	Visits, Most float64
}

// Forecast is what a job is expected to cost.
type Forecast struct {
	// Algorithm is the one asked for, or the one that Auto picks, and then Why gives the reason.
	Algorithm, Why string
	// Unsuited, if not empty, says why the algorithm cannot draw these walks.
	Unsuited string
	// Bytes is the expected Job.Bytes, and Passes the number that the job asks for.
	Bytes  int64
	Passes int
	// RunsOut is set if walks are expected to end exhausted.
	RunsOut bool
	// Independent is the expected Job.Independent.
	Independent bool
	// Approximate is set if weighted steps may come from ℓ1 sketches, whose weights are estimates.
	Approximate bool
}

// Samples returns the size of live sketch that an algorithm's paper calls for, or 0 if any will do.
// If no further pass is allowed, Auto takes the least that should let every walk finish.
func Samples(options Options, furtherPasses int) int {
	o := options.withDefaults()
	if o.PerVertex > 0 {
		o.Count = o.PerVertex
	}
	samples := o.liveDraws(o.Algorithm)
	if o.Algorithm == Sparse && o.MinDegree > 0 && furtherPasses <= 0 {
		samples = max(samples, o.unspoiledSamples())
	}
	if o.Algorithm == Auto && furtherPasses <= 0 && o.Count > 0 {
		// A walk comes back to a hub on every other step at most, but for self-loops.
		samples = o.liveDraws(OnePass) / 2
		if o.MinDegree > 0 && !o.Weighted {
			samples = min(samples, max(o.liveDraws(Sparse), o.unspoiledSamples()))
		}
		if o.Undirected && o.PerVertex == 0 {
			samples = min(samples, o.liveDraws(Undirected))
		}
	}
	return int(math.Ceil(min(samples, 1<<20)))
}

func (o *Options) liveDraws(algorithm string) float64 {
	switch length := float64(o.Length); {
	case algorithm == OnePass:
		return o.sharers() * length
	case algorithm == TwoPass:
		return math.Sqrt(length)
	case algorithm == Sparse && o.MinDegree > 0:
		return math.Floor(sparseDraws(o, o.MinDegree))
	case algorithm == Undirected:
		// A hub runs out with chance below (ekt/c²)^c, which falls fast once c is above √(ekt).
		return 2 * math.Sqrt(float64(max(o.Count, 1))*length)
	}
	return 0
}

// unsuited says why an algorithm cannot draw the walks, or returns "".
func (o *Options) unsuited(algorithm string) string {
	switch {
	case algorithm == Dense && o.Weighted:
		return "cannot weigh its steps"
	case algorithm == Stitch && o.remembers():
		return "cannot join steps that depend on the path so far"
	case algorithm == Undirected && !o.Undirected:
		return "needs an undirected graph"
	}
	return ""
}

// Predict returns the forecast for a job that is first given the offer.
func Predict(options Options, shape Shape, offer graph.Offer) Forecast {
	o := options.withDefaults()
	if o.PerVertex > 0 {
		o.Count = o.PerVertex * shape.Vertices
	}
	if o.MinDegree > 0 {
		shape.MinDegree = o.MinDegree
	}
	m := model{&o, shape, offer}
	if o.Algorithm != Auto {
		return m.predict(o.Algorithm)
	}
	// A job chooses before it has seen a walk.
	unseen := m
	unseen.shape.Hubs = slices.Clone(shape.Hubs)
	for i := range unseen.shape.Hubs {
		unseen.shape.Hubs[i].Visits, unseen.shape.Hubs[i].Most = 0, 0
	}
	algorithm, why := unseen.choose()
	forecast := m.predict(algorithm)
	forecast.Why = why
	return forecast
}
