package pagerank

import (
	"math/rand/v2"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

// lookahead is how many flows are prefetched at once.
const lookahead = 256

// pass sums the flow that the hubs' frozen ranks send along their true edges.
type pass struct {
	cut  *graph.Cut
	hubs []hub
	flow flow
	// redraws match hubs on a job's first pass. One whose step is zero is not wanted.
	redraws []redraw
}

func (j *Job) beginPass(ranks []float64) *graph.Request {
	j.pass = &pass{cut: j.cut, hubs: j.hubs, flow: j.memory.takeFlow(j.cut.Size)}
	for i := range j.hubs {
		h := &j.hubs[i]
		h.rate = wide.Int{}
		if h.distance > 0 {
			h.rate = wide.FromFloat(ranks[i] / h.weight * rateScale)
		}
		h.frozen = h.rate.Float() * h.weight / rateScale
	}
	if j.passes == 0 {
		random := rand.New(rand.NewPCG(j.options.Seed, 0))
		j.pass.redraws = make([]redraw, len(j.hubs))
		for i := range j.hubs {
			if h := &j.hubs[i]; h.distance > 0 && !h.byWeight {
				step := h.weight / redrawSize
				j.pass.redraws[i] = newRedraw(step, random.Float64())
			}
		}
	}
	return &graph.Request{Read: j.pass.read}
}

func (p *pass) read(changes graph.Changes) {
	weights := changes.Weights[:len(changes.Keys)]
	p.flow.terms += len(weights)
	var rate wide.Int
	var drawn *redraw
	last := int64(-1)
	for i, key := range changes.Keys {
		if i%lookahead == 0 {
			p.flow.prefetch(changes.Keys[i:min(i+lookahead, len(changes.Keys))])
		}
		src, dst := graph.Ends(key)
		if int64(src) != last {
			last, rate, drawn = int64(src), wide.Int{}, nil
			if h := p.cut.HubIndex(src); h >= 0 {
				rate = p.hubs[h].rate
				if p.redraws != nil && p.redraws[h].step > 0 {
					drawn = &p.redraws[h]
				}
			}
		}
		p.flow.add(dst, rate, weights[i])
		if drawn != nil {
			drawn.read(dst, float64(weights[i]))
		}
	}
}

// endPass moves the residual by the difference that the new flow and samples make, which is far
// cheaper than measuring it.
func (j *Job) endPass() {
	score := func(h *hub) float64 { return j.x[h.vertex] }
	j.addSampled(score)
	for v := range j.offset {
		j.offset[v] = -j.offset[v]
	}
	for i := range j.pass.redraws {
		drawn, h := &j.pass.redraws[i], &j.hubs[i]
		if !drawn.overflowed && drawn.normalise(j.cut.Live) > h.weight/2 {
			h.samples = samples{targets: drawn.targets, shares: drawn.shares, distance: 2, from: h.from, byWeight: true}
		}
	}
	j.passes++
	j.memory.flow, j.flow = j.pass.flow, j.pass.flow
	j.addSampled(score)
	j.addOffset()
	j.residual.add(j.offset)
	j.resetOffset()
}
