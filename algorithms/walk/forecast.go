package walk

import (
	"math"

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

// HubClass is a number of hubs of about one degree.
type HubClass struct {
	Count, Degree float64
}

// Forecast is what a job is expected to cost, on a graph where walks visit a vertex in proportion
// to its degree. Walks that are trapped near a hub cost more.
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
}

// Samples returns the size of live sketch that an algorithm's paper calls for, or 0 if any will do.
func Samples(options Options) int {
	o := options.withDefaults()
	o.Count = max(o.Count, 1)
	if o.PerVertex > 0 {
		o.Count = o.PerVertex
	}
	samples, length := 0.0, float64(o.Length)
	switch {
	case o.Algorithm == OnePass:
		samples = o.sharers() * length
	case o.Algorithm == TwoPass:
		samples = math.Sqrt(length)
	case o.Algorithm == Sparse && o.MinDegree > 0:
		samples = sparseDraws(&o, o.MinDegree)
	case o.Algorithm == Undirected:
		// A hub runs out with chance below (ekt/c²)^c, which falls fast once c is above √(ekt).
		samples = 2 * math.Sqrt(float64(o.Count)*length)
	}
	return int(math.Ceil(min(samples, 1<<20)))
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
	algorithm, why := m.choose()
	forecast := m.predict(algorithm)
	forecast.Why = why
	return forecast
}

// model works out forecasts.
type model struct {
	*Options
	shape Shape
	offer graph.Offer
}

func (m model) predict(algorithm string) Forecast {
	f := Forecast{Algorithm: algorithm, Unsuited: m.unsuited(algorithm)}
	if f.Unsuited != "" || len(m.shape.Hubs) == 0 || m.Count == 0 || m.Length == 0 {
		return f
	}
	var bytes float64
	switch sparse := sparseDraws(m.Options, max(m.shape.MinDegree, 1)); {
	case algorithm == OnePass, algorithm == Undirected, algorithm == Sparse && int(sparse) <= m.shape.Samples:
		return m.predictLive(algorithm)
	case algorithm == Sparse:
		bytes, f.Passes = m.freshBytes(sparse), 1
	case algorithm == TwoPass && m.Q == 1:
		bytes, f.Passes = max(m.freshBytes(lightDraws(m.Options)), m.hubs()*m.decodedBytes()), 1
	case algorithm == Dense:
		bytes, f.Passes = m.denseBytes(), 1
	case algorithm == Stitch:
		bytes, f.Passes = m.stitchCost()
	default:
		bytes, f.Passes = m.wholeBytes(), 1
	}
	if f.Bytes = int64(bytes); m.offer.Left < 1 || algorithm == Stitch && m.offer.Left < leastStitchPasses {
		f.Unsuited = "needs more passes than are allowed"
	}
	return f
}

func (m model) sum(each func(degree float64) float64) (total float64) {
	for _, class := range m.shape.Hubs {
		total += class.Count * each(class.Degree)
	}
	return total
}

func (m model) hubs() float64 { return m.sum(func(float64) float64 { return 1 }) }

// visits returns how often one walk is expected at a hub.
func (m model) visits(degree float64) float64 {
	return float64(m.Length) * degree / max(m.shape.Edges, degree)
}

// decodedBytes is the size of a supply made from a live sketch.
func (m model) decodedBytes() float64 {
	return supplyBytes + (2*entryBytes+8)*float64(m.shape.Samples)
}

func (m model) wholeBytes() float64 { return m.freshBytes(allEdges) }

func (m model) freshBytes(draws float64) float64 {
	return m.sum(func(degree float64) float64 {
		return supplyBytes + orderBytes(draws, degree, m.Weighted, m.offer.Net)
	})
}

// predictLive is for walks that set out on the live sketches, and are refilled where those run out.
func (m model) predictLive(algorithm string) Forecast {
	f := Forecast{Algorithm: algorithm}
	sharers, samples, short := m.sharers(), float64(m.shape.Samples), false
	bytes := 0.0
	if algorithm == Undirected {
		hubShare := min(1, m.sum(func(degree float64) float64 { return degree })/m.shape.Edges)
		sharers, samples = float64(m.Count), samples/hubShare
		bytes = entryBytes * m.shape.Edges * hubShare * (1 - hubShare)
	}
	b := newBias(m.Options)
	bytes += m.sum(func(degree float64) float64 {
		draws := sharers * (m.visits(degree)/min(b.sideways, b.outward) + m.Restart*float64(m.Length)/m.hubs())
		size := m.decodedBytes()
		if draws+2*math.Sqrt(draws) > samples && degree > samples {
			if short = true; m.offer.Left > 0 {
				size += 4*draws + (2*entryBytes+clockBytes)*min(2*draws, degree)
			}
		}
		return size * -math.Expm1(-float64(m.Count)*m.visits(degree))
	})
	const refills = 3
	if m.Q != 1 && m.Length > 1 && m.offer.Left > 0 {
		bytes, f.Passes = bytes+m.wholeBytes(), 1
	} else if short {
		f.Passes = min(refills, m.offer.Left)
	}
	f.Bytes, f.RunsOut = int64(bytes), (short || m.Q != 1 && m.Length > 1) && m.offer.Left < 1
	return f
}

func (m model) denseBytes() float64 {
	share := min(layerNeighbours(m.Length)/float64(max(m.shape.MinDegree, 1)), 1)
	slots := share*m.sharers()*float64(m.Length) + min(float64(m.Count)/float64(m.shape.Vertices), m.sharers())
	return m.sum(func(degree float64) float64 {
		if size := slots * slotBytes(share*degree); size <= entryBytes*degree {
			return 4 + 1.2*size
		}
		return supplyBytes + orderBytes(allEdges, degree, false, m.offer.Net)
	})
}

func (m model) stitchCost() (bytes float64, passes int) {
	p := planStitch(m.Options, int(m.hubs()), m.offer.Left)
	jumps := float64(m.Count) * float64(p.batch)
	shorts := p.share*m.hubs() + 1.5*jumps
	if p.reuse {
		shorts += p.share * m.hubs() * float64(p.batch)
	}
	bytes = 40*p.share*m.hubs() + 8*shorts + 32*jumps + m.sum(func(degree float64) float64 {
		draws := shorts * m.visits(degree) / float64(m.Length)
		return -math.Expm1(-draws) * orderBytes(max(draws, 1), degree, m.Weighted, m.offer.Net)
	})
	return bytes, min(p.phases*p.passesPerPhase(m.Options), m.offer.Left)
}
