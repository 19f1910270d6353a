package walk

import "math"

// predictLive is for walks that set out on the live sketches, and are refilled where those run out.
func (m model) predictLive(f Forecast) Forecast {
	sharers, bytes, sampled := m.sharers(), 0.0, 1.0
	if f.Algorithm == Undirected {
		important := m.importantEdges()
		sharers, bytes, sampled = float64(m.Count), entryBytes*important, max(1-important/m.hubEdges(), 1e-9)
	}
	short := m.sum(func(h HubClass) float64 {
		if h.Degree*sampled <= float64(m.shape.Samples) {
			return 0
		}
		return m.visited(h) * m.fallsShort(m.draws(h, sharers)*sampled)
	})
	// Where many hubs fall short, the walkers that go on meet a few more.
	const few, many = 0.5, 30
	refills, everywhere := bit(short >= few)+bit(short >= many), 0.0
	switch {
	case m.Q != 1 && m.Length > 1:
		refills, everywhere = max(refills, 1), allEdges
	case refills > 0 && m.offer.Left <= lastRefills:
		everywhere = min(float64(m.Length), m.spareDraws(m.hubs()))
	}
	if m.offer.Left <= 0 {
		f.RunsOut, refills, everywhere = refills > 0, 0, 0
	}
	bytes += m.sum(func(h HubClass) float64 {
		draws, kept := m.draws(h, sharers), min(m.recovered()/sampled, h.Degree)
		if refills > 0 && draws > kept {
			kept = min(2*draws, h.Degree)
		}
		size := supplyBytes + (1.5*entryBytes+4)*kept
		if m.needsClocks(h, sharers) {
			size += clockBytes*max(kept, min(everywhere, h.Degree)) + 4*draws
		}
		if size *= m.visited(h); everywhere > float64(m.shape.Samples) {
			size += orderBytes(everywhere, h.Degree, m.Weighted, m.offer.Net)
		}
		return size
	})
	f.Bytes, f.Passes, f.Approximate = int64(bytes), min(refills, max(m.offer.Left, 0)), m.Weighted
	return f
}

// importantEdges is how many of the hubs' edges lead to rows, on an undirected graph.
func (m model) importantEdges() float64 {
	toRows := 1 - min(1, m.hubEdges()/m.shape.Edges)
	important := min(m.hubEdges(), m.shape.Edges*toRows)
	if m.hubs() > m.hubEdges()/m.hubs() {
		important = m.hubEdges() * toRows
	}
	// A hub has no more neighbours among the hubs than there are hubs.
	return max(important, m.hubEdges()-m.hubs()*m.hubs())
}

// visited is the chance that any walk steps out of the hub.
func (m model) visited(h HubClass) float64 { return -math.Expm1(-float64(m.Count) * m.visits(h)) }

// draws returns the most that any group of so many walks takes from a hub that is visited.
func (m model) draws(h HubClass, walks float64) float64 {
	b, mean, groups := newBias(m.Options), walks*m.visits(h), float64(m.Count)/walks
	peak := mean + math.Sqrt(2*mean*math.Log1p(groups)) + min(1, groups*mean*mean)/2
	return max(peak, h.Most, 1) / min(b.sideways, b.outward)
}

// needsClocks reports whether more than a first draw is likely to be taken from a hub that is visited.
func (m model) needsClocks(h HubClass, walks float64) bool { return walks > 1 || m.draws(h, walks) > 2 }

// fallsShort is the chance that a live sketch serves fewer draws. Its first term is a fit to sketches
// of 2 to 200 samples.
func (m model) fallsShort(draws float64) float64 {
	median := m.recovered()
	return min(1, max(math.Pow((draws-0.5)/median, 2*math.Sqrt(median)/3)/2, spoiled(draws-0.5, float64(m.shape.Samples))))
}
