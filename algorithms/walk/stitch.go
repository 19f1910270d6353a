package walk

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Stitch is from Das Sarma, Gollapudi and Panigrahy, "Estimating PageRank on Graph Streams" (2011).
//
// A share α of the hubs are centers. In w = √(l/α) passes, one step a pass, each makes short walks
// of w steps and keeps where they end. A long walk then jumps w steps at each center whose short
// walks are not used up. Where it is stuck, a pass draws s = √(lα) steps out of each hub that it may
// be stuck at next. Last, w more passes repeat the short walks to fill in the jumps (remark 3.7).
// One walk takes O(√(l/α)) passes and O(nα + √(l/α)) memory (section 3), and nothing is used twice.
//
// Many walks go in phases of growing size, and each phase stocks the centers by how much the one
// before used them. In section 4 a walk uses a center once, and when stuck draws from all that it has
// used. In section 6 it uses a center as often as it likes, so stocks are larger and draws fewer.
//
// Steps out of rows need no pass, so only hubs are centers. If the passes run short, the walks are
// finished like those of any other algorithm.

// stitchPlan is the paper's parameters, fitted to the passes and memory that there are.
type stitchPlan struct {
	share        float64 // α
	short, batch int     // w and s
	reuse        bool    // section 6
	phases       int
}

// leastStitchPasses is one each to make short walks, get unstuck, fill in and finish.
const leastStitchPasses = 4

func planStitch(o *Options, hubs, passes int) stitchPlan {
	p := stitchPlan{share: o.Centers}
	if p.share == 0 {
		p.share = 1
		if o.Budget > 0 {
			p.share = min(1, max(float64(o.Budget)/2/(centerBytes*float64(hubs)), 1/float64(max(o.Length, 1))))
		}
	}
	length, count := float64(max(o.Length, 1)), float64(o.Count)
	p.short = max(1, min(int(math.Ceil(math.Sqrt(length/p.share))), o.Length, passes/leastStitchPasses))
	p.batch = int(math.Ceil(length / float64(p.short)))
	// Of the terms in which theorems 4.1 and 6.2 differ, take the smaller.
	p.reuse = p.share*float64(hubs)*float64(p.batch) < count*length*p.share && o.Count > 1
	// The paper doubles from phase to phase. Each costs all its passes anew, so this grows eightfold.
	p.phases = max(1, min(int(math.Ceil(math.Log(count)/math.Log(8))), passes/(2*p.passesPerPhase(o))))
	return p
}

func (p stitchPlan) passesPerPhase(o *Options) int {
	return 2*p.short + int(float64(o.Length)/float64(p.short)*(1/p.share-0.5))
}

// centerBytes is about what a center takes with one short walk under way.
const centerBytes = 400

type stitcher struct {
	*Job
	stitchPlan
	// reserve is the passes kept back to finish the walks in other ways.
	reserve int
	batches uint64
	centers []center
	shorts  shortWalks
	pool    pool
	// The phase draws walks from up to to.
	phase, from, to int
	stuck           []longWalker
}

type center struct {
	hub int
	// Its short walks are those from first up to end, and next is the first unused one.
	first, next, end int
	// visits counts the times that a walk of this phase wanted one.
	visits int
}

type longWalker struct {
	index  int
	at     graph.Vertex
	random random
	// used and stuckAt are the paper's S and R.
	used    visits
	stuckAt []int
}

func (j *Job) prepareStitch() {
	if len(j.cut.Hubs) == 0 {
		return
	}
	if j.offer.Left < leastStitchPasses {
		j.warn("stitch needs %d further passes or more, so the walks were drawn by one-pass", leastStitchPasses)
		j.algorithm = OnePass
		return
	}
	s := &stitcher{Job: j, stitchPlan: planStitch(&j.options, len(j.cut.Hubs), j.offer.Left), reserve: min(3, j.offer.Left/leastStitchPasses)}
	seed := derive(j.options.Seed, forCenters)
	for hub := range j.cut.Hubs {
		if fraction(derive(seed, uint64(hub))) < s.share {
			s.centers = append(s.centers, center{hub: hub})
		}
	}
	j.stitcher, j.next = s, s.beginPhase
}

func (s *stitcher) beginPhase() {
	if s.to == s.Len() || s.offer.Left <= s.reserve+1 {
		s.handOver()
		return
	}
	earlier := s.to - s.from
	s.phase, s.from = s.phase+1, s.to
	if s.to = s.Len(); s.phase < s.phases {
		s.to = max(s.from+1, int(math.Pow(float64(s.Len()), float64(s.phase)/float64(s.phases))))
	}
	walks, stocked := float64(s.to-s.from), 0
	for i := range s.centers {
		c := &s.centers[i]
		// Before any walk has been seen, all centers are taken to be used alike.
		rate := float64(s.batch) / float64(len(s.centers))
		if earlier > 0 {
			rate = (float64(c.visits) + rate) / float64(earlier+1)
		}
		stock := min(1+int(1.5*walks*rate), int(walks))
		if s.reuse {
			stock = s.batch + int(1.5*walks*rate)
		}
		c.first, c.next, c.end, c.visits = stocked, stocked, stocked+stock, 0
		stocked += stock
	}
	s.shorts = shortWalks{seed: derive(derive(s.options.Seed, forShortWalks), uint64(s.phase)), walks: make([]shortWalk, stocked)}
	s.makeShortWalks(s.setOut)
}

func (s *stitcher) setOut() {
	s.stuck = make([]longWalker, s.to-s.from)
	for i := range s.stuck {
		index := s.from + i
		s.stuck[i] = longWalker{index: index, at: s.path(index)[0], random: random(derive(^s.shorts.seed, uint64(index)))}
	}
	s.join()
}

// join extends every walk until it ends or is stuck, and asks for draws where they are stuck.
func (s *stitcher) join() {
	stuck := s.stuck[:0]
	for i := range s.stuck {
		if w := &s.stuck[i]; !s.extend(w) {
			stuck = append(stuck, *w)
		}
	}
	s.stuck, s.pool = stuck, nil
	if len(stuck) == 0 {
		s.fillIn(s.beginPhase)
		return
	}
	wanted := map[int]int{}
	for i := range stuck {
		w := &stuck[i]
		draws := min(s.batch, s.options.Length-int(s.steps[w.index]))
		for _, hub := range w.stuckAt {
			wanted[hub] += draws
		}
		for hub := range w.used.all() {
			wanted[hub] += draws
		}
	}
	s.batches++
	seed := derive(derive(s.options.Seed, forBatches), s.batches)
	s.fillPool(wanted, seed, s.reserve+s.shorts.rounds, s.join, func() { s.fillIn(s.handOver) })
}

// extend takes the walk as far as it can go, and reports whether it ended.
func (s *stitcher) extend(w *longWalker) bool {
	path, steps := s.path(w.index), &s.steps[w.index]
	for int(*steps) < s.options.Length {
		hub := s.cut.HubIndex(w.at)
		if id := s.takeShortWalk(w, hub); id >= 0 {
			short := s.shorts.walks[id]
			s.shorts.uses = append(s.shorts.uses, use{short: id, walk: w.index, offset: *steps, want: short})
			w.at, w.stuckAt = short.at, w.stuckAt[:0]
			*steps = min(*steps+short.steps, uint32(s.options.Length))
			continue
		}
		target, end := s.stepOnce(w.at, &w.random)
		if end == Exhausted && !slices.Contains(w.stuckAt, hub) {
			w.stuckAt = append(w.stuckAt, hub)
		}
		if end != Complete {
			return end == DeadEnd
		}
		*steps++
		w.at, path[*steps] = target, target
	}
	return true
}

// takeShortWalk returns an unused short walk from the hub, or -1 if the walker can have none.
func (s *stitcher) takeShortWalk(w *longWalker, hub int) int {
	i, found := slices.BinarySearchFunc(s.centers, hub, func(c center, hub int) int { return c.hub - hub })
	if !found || !s.reuse && w.used.take(hub) > 0 {
		return -1
	}
	c := &s.centers[i]
	if c.next == c.end && slices.Contains(w.stuckAt, hub) {
		return -1
	}
	if c.visits++; c.next == c.end {
		return -1
	}
	c.next++
	return c.next - 1
}

// handOver leaves to ordinary walkers the dead ends, and whatever the passes did not reach.
func (s *stitcher) handOver() {
	s.measure(0)
	s.stitcher, s.next = nil, s.walkAll
}

func (s *stitcher) bytes() int64 {
	const centerSize, shortSize, useSize, walkerSize = 40, 8, 32, 80
	size := centerSize*cap(s.centers) + shortSize*cap(s.shorts.walks) + useSize*cap(s.shorts.uses) + s.pool.bytes()
	for i := range s.stuck {
		size += walkerSize + 8*(len(s.stuck[i].used.slots)+cap(s.stuck[i].stuckAt))
	}
	return int64(size)
}
