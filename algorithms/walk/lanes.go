package walk

import "github.com/edgewalk/edgewalk/algorithms/graph"

// lanes is how many walkers advance together on one core, so that their cache misses overlap.
const lanes = 64

// lane is a walker and where its row lies. A step of all lanes is several short loops, none of which
// branches on what it loads: the processor then has many loads in flight.
type lane struct {
	walker                *walker
	block                 *graph.Block
	plain, plainEnd       uint32
	weighted, weightedEnd uint32
	// edge, if not nil, is the one drawn, and target is what it holds.
	edge   *graph.Vertex
	target graph.Vertex
}

// runGroup steps the walkers in turn until each has ended or waits, and appends those that wait.
func (j *Job) runGroup(group, waiting []walker) []walker {
	var room [lanes]lane
	active, length, simple := room[:0], uint32(j.options.Length), !j.options.remembers()
	for i := range group {
		if group[i].steps < length {
			active = append(active, lane{walker: &group[i]})
		}
	}
	for len(active) > 0 {
		j.findRows(active)
		if j.options.Weighted {
			j.touchRows(active)
		}
		if j.layers == nil {
			j.drawEdges(active)
		}
		kept := 0
		for i := range active {
			w, end := active[i].walker, Complete
			if drawn := active[i].edge != nil; drawn && simple {
				w.moveTo(active[i].target)
			} else {
				if drawn {
					w.candidate, w.phase = active[i].target, proposed
				}
				end = j.step(w)
			}
			if end == Complete && w.steps < length {
				active[kept].walker = w
				kept++
				continue
			}
			if j.steps[w.index], j.ends[w.index] = w.steps, end; end == Exhausted {
				waiting = append(waiting, *w)
				w.visits = visits{}
			}
		}
		active = active[:kept]
	}
	return waiting
}

func (j *Job) findRows(active []lane) {
	blocks := j.cut.Blocks
	for i := range active {
		l := &active[i]
		block, place := &blocks[l.walker.at/graph.BlockSize], l.walker.at%graph.BlockSize
		l.block, l.plain, l.plainEnd, l.weighted, l.weightedEnd = block, 0, 0, 0, 0
		if block.PlainStart != nil {
			l.plain, l.plainEnd = block.PlainStart[place], block.PlainStart[place+1]
		}
		if block.WeightedStart != nil {
			l.weighted, l.weightedEnd = block.WeightedStart[place], block.WeightedStart[place+1]
		}
	}
}

// drawEdges draws one for each walker that begins a step on a row of equally likely edges.
func (j *Job) drawEdges(active []lane) {
	uniform := !j.options.Weighted
	for i := range active {
		l := &active[i]
		plain, weighted := l.plainEnd-l.plain, l.weightedEnd-l.weighted
		if plain+weighted == 0 || weighted > 0 && !uniform || l.walker.phase != fresh {
			l.edge = nil
		} else if pick := uint32(l.walker.random.below(int(plain + weighted))); pick < plain {
			l.edge = &l.block.Plain[l.plain+pick]
		} else {
			l.edge = &l.block.Weighted[l.weighted+pick-plain]
		}
	}
	for i := range active {
		if l := &active[i]; l.edge != nil {
			l.target = *l.edge
		}
	}
}

// touchRows reads both ends of each row only to bring it into the cache. Go has no prefetch.
func (j *Job) touchRows(active []lane) {
	for i := range active {
		l := &active[i]
		if l.plain < l.plainEnd {
			l.target = l.block.Plain[l.plain] + l.block.Plain[l.plainEnd-1]
		}
		if l.weighted == l.weightedEnd {
			continue
		}
		l.target += l.block.Weighted[l.weighted] + l.block.Weighted[l.weightedEnd-1]
		if sums := j.cache.blocks[l.walker.at/graph.BlockSize].sums.Load(); sums != nil {
			l.target += graph.Vertex((*sums)[l.weighted] + (*sums)[l.weightedEnd-1])
		}
	}
}
