package pagerank

import (
	"cmp"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// Memory carries work from one cut of a graph to the next: the scores, as a warm start, and the flow
// that the last pass measured. While few edges change, that flow certifies new ranks with no pass.
// The zero value remembers nothing.
//
// Between two jobs, either give every change to the hubs' edges to Follow, or call ForgetFlow.
type Memory struct {
	scores []float64
	hubs   []hub
	// flow is empty unless it is the sum of rate times weight over the hubs' edges as they are now.
	flow flow
}

// Follow keeps the flow current, with one addition for each change. The changes must add up to the
// difference between the hubs' edges at the two cuts, so a hub that gets a row loses its edges.
func (m *Memory) Follow(changes graph.Changes) {
	if m.flow.sums == nil {
		return
	}
	for i, key := range changes.Keys {
		src, dst := graph.Ends(key)
		h, found := slices.BinarySearchFunc(m.hubs, src, func(h hub, v graph.Vertex) int { return cmp.Compare(h.vertex, v) })
		if !found {
			continue
		}
		if int(dst) >= len(m.flow.sums) {
			m.flow.sums = append(m.flow.sums, make([]uint64, int(dst)+1-len(m.flow.sums))...)
		}
		m.flow.add(dst, m.hubs[h].rate, changes.Weights[i])
		m.flow.terms++
	}
}

// ForgetFlow keeps only the warm start.
func (m *Memory) ForgetFlow() { m.hubs, m.flow = nil, flow{} }

// takeFlow returns a zero flow. Until the pass is complete, none is remembered.
func (m *Memory) takeFlow(size int) flow {
	sums := slices.Grow(m.flow.sums[:0], size)[:size]
	clear(sums)
	m.flow = flow{}
	return flow{sums: sums}
}

// hubsOf returns the stand-ins for a cut's hubs, with the rates and samples that still hold.
func (m *Memory) hubsOf(cut *graph.Cut) []hub {
	hubs, known := make([]hub, len(cut.Hubs)), m.hubs
	var frozen float64
	for i := range hubs {
		h, source := &hubs[i], &cut.Hubs[i]
		for len(known) > 0 && known[0].vertex < source.Vertex {
			known = known[1:]
		}
		if len(known) > 0 && known[0].vertex == source.Vertex {
			*h = known[0]
		}
		h.vertex, h.weight = source.Vertex, source.Weight.Float()
		if h.from != source.L0 || slices.ContainsFunc(h.targets, func(v graph.Vertex) bool { return !cut.Live.Has(v) }) {
			h.samples = recoverSamples(source, cut.Live)
		}
		h.frozen = h.rate.Float() * h.weight / rateScale
		frozen += h.frozen
	}
	// Hubs that have grown this much are better off without their old rates, and at 2 the flow wraps.
	if m.flow.sums == nil || frozen > 1.5 {
		m.flow = flow{}
		for i := range hubs {
			hubs[i].rate, hubs[i].frozen = wide.Int{}, 0
		}
	}
	m.hubs = hubs
	return hubs
}
