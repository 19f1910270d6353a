package walk

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// choose is Auto. It takes the live sketches where they serve, and otherwise the fewest passes that
// fit the budget.
func (m model) choose() (algorithm, why string) {
	live := OnePass
	if m.Undirected && m.Independent {
		live = Undirected
	}
	switch {
	case len(m.shape.Hubs) == 0 || m.Count == 0 || m.Length == 0:
		return OnePass, "no step leaves a sketched vertex, so every walk is exact without a pass"
	case m.offer.Left <= 0:
		return m.chooseLive(live)
	case m.Q != 1 && m.fits(InMemory) && m.loadsAll(float64(m.Length), m.wholeBytes()):
		return InMemory, "node2vec's q needs all the edges of each vertex on the way, and they fit"
	}
	if why := m.worthAllEdges(); why != "" && m.wholeBytes() <= m.spare() {
		return InMemory, why
	}
	if m.Weighted && m.offer.Net && float64(m.predict(TwoPass).Bytes) <= m.spare() {
		return TwoPass, "a pass of net weights makes weighted steps exact"
	}
	if m.provenSparse() {
		return Sparse, whySparse
	}
	if m.predict(live).Passes == 0 {
		return live, "the live sketches should be large enough, and passes finish any walk that runs out"
	}
	if m.promised() && m.fits(m.byMinDegree()) {
		return m.byMinDegree(), "the live sketches are too small, and the promised degree bounds what one more pass must gather"
	}
	switch {
	case m.offer.Left == 1 && m.fits(TwoPass):
		return TwoPass, "the live sketches are too small, and only one further pass is allowed"
	case m.Independent && !m.fits(live) && m.fits(Stitch):
		return Stitch, "independent walks outgrow the budget, unless they are stitched over many passes"
	}
	return live, "a few passes that gather only where walks run out take the least memory"
}

const whySparse = "the promised degree proves that the live sketches are large enough"

// chooseLive is for walks that can have no pass.
func (m model) chooseLive(live string) (algorithm, why string) {
	samples := float64(m.shape.Samples)
	switch {
	case m.provenSparse():
		return Sparse, whySparse
	case m.Undirected && samples >= m.liveDraws(Undirected) && 2*samples < m.liveDraws(OnePass):
		return Undirected, "no further pass is allowed, and an undirected graph needs fewer samples"
	}
	return live, "no further pass is allowed"
}

// promised reports whether a least degree was promised that bounds the visits to a hub.
func (m model) promised() bool { return m.MinDegree > 0 && !m.Weighted && !m.selective() }

func (m model) provenSparse() bool {
	return m.promised() && m.liveDraws(Sparse) <= float64(m.shape.Samples)
}

// byMinDegree is the rule of Efremenko and others: sparse if L/d is above about log n, else dense.
func (m model) byMinDegree() string {
	if m.sharers()*float64(m.Length)/float64(m.MinDegree) > math.Log(float64(m.shape.Vertices)) {
		return Sparse
	}
	return Dense
}

// worthAllEdges says why the hubs' whole rows are worth a pass, if they are small.
func (m model) worthAllEdges() string {
	const corpusSteps = 1 << 18
	switch {
	case m.Weighted:
		return "the hubs' edges are few, and make weighted steps exact"
	case m.Independent && m.predict(OnePass).Passes > 0:
		return "the hubs' edges are few, and give independent walks in one further pass"
	case m.PerVertex > 0 || m.Count*m.Length >= corpusSteps:
		return "the hubs' edges are few, and spare so many walks from sharing a few samples"
	}
	return ""
}

// loadsAll reports whether node2vec should gather every hub's row at once. Otherwise it gathers
// those it stands on, and gains about a step a pass.
func (m model) loadsAll(steps, bytes float64) bool {
	return float64(m.offer.Left) < 2*steps || bytes <= m.spare()
}

func (m model) fits(algorithm string) bool {
	f := m.predict(algorithm)
	return f.Unsuited == "" && (m.Budget == 0 || f.Bytes <= m.Budget)
}

// model describes the cut from an even spread of its hubs.
func (j *Job) model() model {
	const mostClasses = 512
	m := model{&j.options, Shape{MinDegree: j.options.MinDegree}, j.offer}
	hubs := len(j.cut.Hubs)
	if hubs > 0 {
		m.shape.Samples = j.cut.Hubs[0].L0.Samples()
	}
	if hubs == 0 || j.offer.Left <= 0 {
		// The choice is then made without degrees, and must not cost time in proportion to the graph.
		m.shape.Hubs = make([]HubClass, min(hubs, 1))
		return m
	}
	m.shape.Vertices = j.cut.Live.Len()
	classes := min(hubs, mostClasses)
	for i := range classes {
		m.shape.Hubs = append(m.shape.Hubs, HubClass{Count: float64(hubs) / float64(classes), Degree: j.degree(i * hubs / classes)})
	}
	m.shape.Edges = m.hubEdges() + rowEdges(j.cut)
	return m
}

func rowEdges(cut *graph.Cut) (edges float64) {
	for i := range cut.Blocks {
		edges += float64(len(cut.Blocks[i].Plain) + len(cut.Blocks[i].Weighted))
	}
	return edges
}
