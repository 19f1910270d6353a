package walk

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// step moves the walker once and returns Complete, or says why it cannot. After Exhausted it may be
// called again, and goes on where it stopped.
//
// Neighbours are drawn until one is accepted. After a fixed number of refusals the whole row is
// weighed instead, which is as exact, and ends even if every neighbour is barred.
func (j *Job) step(w *walker) End {
	if w.phase <= proposed {
		if j.options.Restart > 0 && w.random.float() < j.options.Restart {
			w.arrive(w.path[0], true)
			return Complete
		}
		if w.phase == proposed {
			w.toss(w.candidate)
		} else if target, ok := j.layers.draw(j, w); ok {
			w.toss(target)
		} else {
			w.phase = drawing
		}
	}
	var own row
	var s *supply
	edges, hub := &own, j.cut.HubIndex(w.at)
	if hub < 0 {
		j.loadRow(w.at, &own)
	} else if w.phase != judging || j.bias.selective {
		s = j.supply(hub)
		edges = s.whole
	}
	if edges != nil && w.phase != judging && edges.Degree() == 0 {
		return DeadEnd
	}
	for ; w.tries < j.bias.maxTries; w.tries++ {
		if w.phase != judging {
			if hub < 0 || s.direct {
				w.toss(edges.draw(&w.random, j.options.Weighted))
			} else if !j.drawAtHub(w, hub, s) {
				return w.waitFor(hub, false)
			}
		}
		accepted, known := true, true
		if j.bias.selective {
			accepted, known = j.judge(w)
		}
		if !known {
			return w.waitFor(j.cut.HubIndex(w.path[w.steps-1]), true)
		}
		if accepted {
			w.arrive(w.candidate, false)
			return Complete
		}
		w.phase = drawing
	}
	if edges == nil {
		return w.waitFor(hub, true)
	}
	return j.weighAll(w, edges)
}

// drawAtHub takes the walker's next draw at a hub as its candidate, if that draw is known.
func (j *Job) drawAtHub(w *walker, hub int, s *supply) (ok bool) {
	// The draw is assigned before it is looked at, so that who gets it does not depend on its value.
	if w.phase != ticketed {
		if w.phase = ticketed; j.tickets == nil {
			w.draw = w.visits.take(hub)
		} else {
			w.draw = takeTicket(j.tickets, hub)
		}
	}
	var target graph.Vertex
	if j.tickets == nil {
		target, ok = s.shared(w.draw, mix.Keyed(j.bias.turns, uint64(w.index)<<32|uint64(hub)), j.options.Weighted)
	} else {
		target, ok = s.at(w.draw, j.options.Weighted)
	}
	if ok {
		w.toss(target)
	}
	return ok
}

func takeTicket(tickets *table[int], hub int) int {
	count := tickets.get(hub)
	if count == nil {
		count = tickets.add(hub, new(int))
	}
	*count++
	return *count - 1
}

func (w *walker) toss(candidate graph.Vertex) {
	w.candidate, w.coin, w.phase = candidate, w.random.float(), judging
}

func (w *walker) arrive(v graph.Vertex, jumped bool) {
	w.moveTo(v)
	w.phase, w.tries, w.jumped = fresh, 0, jumped
}

func (w *walker) waitFor(hub int, wantsRow bool) End {
	w.hub, w.wantsRow = hub, wantsRow
	return Exhausted
}
