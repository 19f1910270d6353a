package walk

import "github.com/edgewalk/edgewalk/algorithms/graph"

// runner is a walker on a packed graph, where none ever waits. Runners advance in lanes; see lanes.go.
type runner struct {
	random random
	// previous is kept only by node2vec, and means nothing before the first step.
	at, previous graph.Vertex
	// next is the place in Job.paths of the vertex to come, and end the place after the walk's last.
	next, end uint32
	// degree is that of at. edge and coin are the draw in progress.
	degree, edge, coin uint32
}

// runPacked draws the walks from first up to last, which are at most lanes.
func (j *Job) runPacked(p *packed, first, last int) {
	var room [lanes]runner
	runners, size, seed := room[:last-first], uint32(j.options.Length+1), derive(j.options.Seed, forSteps)
	for i := range runners {
		place := uint32(first+i) * size
		runners[i] = runner{random: random(derive(seed, uint64(first+i))), at: j.paths[place], next: place + 1, end: place + size}
		j.steps[first+i] = size - 1
	}
	if j.bias.selective {
		j.runNode2vec(p, runners)
		return
	}
	for range j.options.Length {
		if runners = j.drawSlots(p, runners); len(runners) == 0 {
			return
		}
		paths := j.paths
		for i := range runners {
			r := &runners[i]
			r.at = p.target(r.edge, r.coin)
			paths[r.next] = r.at
			r.next++
		}
	}
}

// drawSlots draws an edge for each runner, and drops those at a dead end.
func (j *Job) drawSlots(p *packed, runners []runner) []runner {
	start, stuck := p.start, 0
	for i := range runners {
		r := &runners[i]
		from, to := start[r.at], start[r.at+1]
		place, coin := slot(r.random.next(), to-from)
		r.degree, r.edge, r.coin = to-from, from+place, coin
		stuck += bit(from == to)
	}
	for i := len(runners) - 1; stuck > 0; i-- {
		if r := &runners[i]; r.degree == 0 {
			size := uint32(j.options.Length + 1)
			j.steps[r.next/size], j.ends[r.next/size] = r.next%size-1, DeadEnd
			*r, runners, stuck = runners[len(runners)-1], runners[:len(runners)-1], stuck-1
		}
	}
	return runners
}

// runNode2vec draws neighbours until one is accepted, one try for each runner in turn.
//
// A small p would make every other edge likely to be refused. So on uniform steps the part of the step
// back that exceeds all others is drawn apart, as if it were further edges (Yang and others,
// KnightKing, 2019).
func (j *Job) runNode2vec(p *packed, runners []runner) {
	b, length := &j.bias, uint32(j.options.Length)
	low, high := min(b.sideways, b.outward), max(b.sideways, b.outward)
	top := high
	if p.aliases != nil {
		top = 1
	}
	furtherEdges := max(b.back/top-1, 0)
	var (
		targets [lanes]graph.Vertex
		// The previous vertex may have an edge to the target if the filter's word has all of the mask.
		places       [lanes]*uint64
		words, masks [lanes]uint64
		// tries is by walk, because runners change places.
		tries [lanes]int32
	)
	first := runners[0].next / (length + 1)
	for runners = j.drawSlots(p, runners); len(runners) > 0; runners = j.drawSlots(p, runners) {
		for i := range runners {
			targets[i] = p.target(runners[i].edge, runners[i].coin)
		}
		if p.filter != nil {
			for i := range runners {
				places[i], masks[i] = p.filterBits(runners[i].previous, targets[i])
			}
			// The loads have a loop to themselves, so that many are in flight.
			for i := range runners {
				words[i] = *places[i]
			}
		}
		for i := len(runners) - 1; i >= 0; i-- {
			r, target, accepted := &runners[i], targets[i], true
			if r.end-r.next < length {
				previous := r.previous
				switch coin := r.random.float() * top * (1 + furtherEdges/float64(r.degree)); {
				case coin >= top:
					target, accepted = previous, p.has(r.at, previous)
				case target == previous:
					accepted = coin < b.back
				case coin >= low:
					accepted = coin < high && (words[i]&masks[i] == masks[i] && p.has(previous, target)) == (b.sideways > b.outward)
				}
			}
			tried := &tries[r.next/(length+1)-first]
			if *tried++; !accepted && *tried < b.maxTries {
				continue
			} else if !accepted {
				target = j.weighPacked(r)
			}
			r.previous, r.at, j.paths[r.next], *tried = r.at, target, target, 0
			if r.next++; r.next == r.end {
				*r, runners = runners[len(runners)-1], runners[:len(runners)-1]
			}
		}
	}
}

// weighPacked returns the step of a runner whose tries were all refused.
func (j *Job) weighPacked(r *runner) graph.Vertex {
	w := walker{path: j.paths[r.next-2 : r.next+1], steps: 1, at: r.at, random: r.random}
	var own row
	j.weighAll(&w, j.knownRow(r.at, &own))
	r.random = w.random
	return w.at
}
