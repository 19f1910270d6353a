package walk

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// bias holds the chances that a drawn neighbour is accepted: the previous vertex (back), one of its
// neighbours (sideways), or any other (outward). They are node2vec's 1/p, 1 and 1/q, scaled to 1 at most.
type bias struct {
	back, sideways, outward float64
	selective               bool
	maxTries                int32
	// turns seeds each walker's own view of shared draws.
	turns uint64
}

func newBias(o *Options) bias {
	top := max(1/o.P, 1, 1/o.Q)
	b := bias{back: 1 / o.P / top, sideways: 1 / top, outward: 1 / o.Q / top, selective: o.selective()}
	b.maxTries, b.turns = int32(min(24/min(b.sideways, b.outward), 256)), derive(o.Seed, forTurns)
	return b
}

// judge decides on the walker's candidate, unless that takes an edge of a hub that is not known.
func (j *Job) judge(w *walker) (accepted, known bool) {
	b := &j.bias
	switch {
	case j.barred(w, w.candidate):
		return false, true
	case w.steps == 0 || w.jumped:
		return true, true
	case w.candidate == w.path[w.steps-1]:
		return w.coin < b.back, true
	case w.coin < b.sideways == (w.coin < b.outward):
		return w.coin < b.sideways, true
	}
	sideways, known := j.hasEdge(w.path[w.steps-1], w.candidate)
	return sideways == (w.coin < b.sideways), known
}

func (j *Job) barred(w *walker, v graph.Vertex) bool {
	size := int(w.steps) + 1
	return j.options.Avoid > 0 && slices.Contains(w.path[max(0, size-j.options.Avoid):size], v)
}

func (j *Job) hasEdge(src, dst graph.Vertex) (has, known bool) {
	hub := j.cut.HubIndex(src)
	if hub < 0 {
		return j.cut.Row(src).Has(dst), true
	}
	if has, known = j.supply(hub).has(dst, j.options.Weighted); known || !j.options.Undirected {
		return has, known
	}
	if hub = j.cut.HubIndex(dst); hub < 0 {
		return j.cut.Row(dst).Has(src), true
	}
	return j.supply(hub).has(src, j.options.Weighted)
}

// weighAll takes a step by going through the whole row.
func (j *Job) weighAll(w *walker, edges *row) End {
	random, total := w.random, 0.0
	for i := range edges.Degree() {
		target, weight := edges.Edge(i)
		share := 1.0
		switch {
		case j.barred(w, target):
			continue
		case w.steps == 0 || w.jumped:
		case target == w.path[w.steps-1]:
			share = j.bias.back
		case j.options.Q == 1:
			share = j.bias.sideways
		default:
			sideways, known := j.hasEdge(w.path[w.steps-1], target)
			if !known {
				return w.waitFor(j.cut.HubIndex(w.path[w.steps-1]), true)
			}
			if share = j.bias.outward; sideways {
				share = j.bias.sideways
			}
		}
		if j.options.Weighted {
			share *= float64(weight)
		}
		if total += share; random.float()*total <= share {
			w.candidate = target
		}
	}
	if total == 0 {
		return DeadEnd
	}
	w.random = random
	w.arrive(w.candidate, false)
	return Complete
}
