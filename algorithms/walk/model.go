package walk

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// model works out forecasts. The tests of the planner hold them against measurements.
type model struct {
	*Options
	shape Shape
	offer graph.Offer
}

func (m model) predict(algorithm string) Forecast {
	f := Forecast{Algorithm: algorithm, Unsuited: m.unsuited(algorithm), Independent: len(m.shape.Hubs) == 0 || m.independent(algorithm)}
	if f.Unsuited != "" || m.Count == 0 || m.Length == 0 {
		return f
	}
	packed := m.packedBytes(float64(m.shape.Vertices), m.shape.Edges, m.wholeBytes())
	if len(m.shape.Hubs) == 0 {
		f.Bytes = int64(packed)
		return f
	}
	var bytes float64
	f.Passes, f.Approximate = 1, m.Weighted && !m.offer.Net && algorithm != InMemory
	switch sparse := sparseDraws(m.Options, max(m.shape.MinDegree, 1)); {
	case algorithm == OnePass, algorithm == Undirected, algorithm == Sparse && int(sparse) <= m.shape.Samples:
		return m.predictLive(f)
	case algorithm == Sparse:
		bytes = m.sum(func(h HubClass) float64 { return m.freshBytes(h, sparse) })
	case algorithm == TwoPass && m.Q == 1:
		bytes = max(m.twoPassBytes(), m.hubs()*m.decodedBytes())
	case algorithm == TwoPass:
		bytes = max(m.wholeBytes(), m.hubs()*m.decodedBytes())
	case algorithm == Dense:
		bytes = m.denseBytes()
	case algorithm == Stitch:
		bytes, f.Passes = m.stitchCost()
	default:
		bytes = m.wholeBytes() + packed
	}
	if m.Q != 1 && (algorithm == Sparse || algorithm == Dense) && m.offer.Left > 1 && bytes < m.wholeBytes() {
		bytes, f.Passes = bytes+m.refilledBytes(), 2
	}
	if f.Bytes = int64(bytes); m.offer.Left < 1 || algorithm == Stitch && m.offer.Left < leastStitchPasses {
		f.Unsuited = "needs more passes than are allowed"
	}
	return f
}

func (m model) sum(each func(HubClass) float64) (total float64) {
	for _, class := range m.shape.Hubs {
		total += class.Count * each(class)
	}
	return total
}

func (m model) hubs() float64 { return m.sum(func(HubClass) float64 { return 1 }) }

func (m model) hubEdges() float64 { return m.sum(func(h HubClass) float64 { return h.Degree }) }

// visits returns how often one walk is expected at a hub.
func (m model) visits(h HubClass) float64 {
	if h.Visits > 0 {
		return h.Visits
	}
	return float64(m.Length) * (h.Degree/max(m.shape.Edges, h.Degree) + m.Restart/m.hubs())
}

// recovered is about how many neighbours a live sketch gives back.
func (m model) recovered() float64 { return float64(m.shape.Samples) + 6 }

// decodedBytes is the size of a supply made from a live sketch.
func (m model) decodedBytes() float64 { return supplyBytes + (1.5*entryBytes+4)*m.recovered() }

// freshBytes is what a hub's order for so many draws on new clocks takes.
func (m model) freshBytes(h HubClass, draws float64) float64 {
	if m.copies(draws, h.Degree, m.offer.Net) {
		return supplyBytes + m.copyBytes(h.Degree)
	}
	bytes, kept := supplyBytes+orderBytes(draws, h.Degree, m.Weighted, m.offer.Net), draws
	if !m.offer.Net {
		kept = rawEntries(draws, h.Degree)
	}
	if draws < h.Degree && m.needsClocks(h, m.sharers()) {
		bytes += m.visited(h) * clockBytes * kept
	}
	return bytes
}

// wholeBytes is the size of all hubs' rows, if they are gathered before the walks set out.
func (m model) wholeBytes() float64 {
	return m.sum(func(h HubClass) float64 { return m.freshBytes(h, allEdges) })
}

// refilledBytes is the same if they are gathered later, when the walks must keep to their clocks.
func (m model) refilledBytes() float64 {
	return m.sum(func(h HubClass) float64 {
		return supplyBytes + orderBytes(allEdges, h.Degree, m.Weighted, m.offer.Net)
	})
}

func (m model) twoPassBytes() float64 {
	b := newBias(m.Options)
	light := lightDraws(m.Options) / min(b.sideways, b.outward)
	return m.sum(func(h HubClass) float64 {
		if max(m.visits(h), h.Most/2) > math.Sqrt(float64(m.Length)) {
			return m.freshBytes(h, allEdges)
		}
		return m.freshBytes(h, light)
	})
}

func (m model) denseBytes() float64 {
	share := min(layerNeighbours(m.Length)/float64(max(m.shape.MinDegree, 1)), 1)
	slots := share*m.sharers()*float64(m.Length) + min(float64(m.Count)/float64(m.shape.Vertices), m.sharers())
	return m.sum(func(h HubClass) float64 {
		if size := slots * slotBytes(share*h.Degree); size <= entryBytes*h.Degree {
			return 4 + 1.2*size
		}
		return m.freshBytes(h, allEdges)
	})
}

func (m model) stitchCost() (bytes float64, passes int) {
	p := planStitch(m.Options, int(m.hubs()), m.offer.Left)
	// A walk can jump only where it meets a hub.
	jumps := float64(m.Count) * min(float64(p.batch), m.sum(m.visits))
	shorts := p.share*m.hubs() + 1.5*float64(m.Count*p.batch)
	if p.reuse {
		shorts += p.share * m.hubs() * float64(p.batch)
	}
	bytes = 40*p.share*m.hubs() + 8*shorts + 40*jumps + 80*float64(m.Count) + m.sum(func(h HubClass) float64 {
		draws := shorts * h.Degree / m.hubEdges()
		return -math.Expm1(-draws) * orderBytes(max(draws, 1), h.Degree, m.Weighted, m.offer.Net)
	})
	// Only a step out of a hub takes a pass. Short walks are made twice, if any walk meets a hub.
	atHubs := min(1, m.sum(m.visits)/float64(m.Length))
	further := atHubs * float64(p.short-1)
	rounds := min(1+further+math.Sqrt(2*further*(1-atHubs)*math.Log1p(shorts)), float64(p.short))
	stuck := atHubs * (1 + float64(p.batch)*(1/p.share-1))
	met := -math.Expm1(-float64(m.Count) * m.sum(m.visits))
	return bytes, min(int(float64(p.phases)*(rounds+met*(rounds+stuck))), m.offer.Left)
}
