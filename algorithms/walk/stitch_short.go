package walk

import "github.com/edgewalk/edgewalk/algorithms/graph"

// shortWalks is the stock of one phase. Only their ends are kept: their steps are a function of the
// seed, so making them again gives the paths of the few that were used.
type shortWalks struct {
	seed  uint64
	walks []shortWalk
	// rounds is the number of passes that making them took.
	rounds int
	uses   []use
}

type shortWalk struct {
	at    graph.Vertex
	steps uint32
}

// use says that a walk jumped along a short walk, after offset steps of its own.
type use struct {
	short, walk int
	offset      uint32
	want        shortWalk
}

// makeShortWalks takes all short walks through one hub each pass, until they are long enough or
// too few passes are left to make them again.
func (s *stitcher) makeShortWalks(next func()) {
	s.restartShortWalks()
	var round func()
	round = func() {
		wanted := s.advanceShortWalks(nil)
		if len(wanted) == 0 {
			s.next = next
			return
		}
		rounds := s.shorts.rounds
		s.fillPool(wanted, s.roundSeed(rounds), s.reserve+rounds+1, func() { s.shorts.rounds++; round() }, next)
	}
	round()
}

// fillIn makes the short walks again, and writes the steps of those that were used.
func (s *stitcher) fillIn(next func()) {
	uses, rounds := make(map[int]use, len(s.shorts.uses)), 0
	for _, u := range s.shorts.uses {
		uses[u.short] = u
	}
	done := func() {
		for _, u := range s.shorts.uses {
			// Only a pass that had to be repeated, or that changed its kind, can leave a gap.
			if s.shorts.walks[u.short] != u.want {
				s.steps[u.walk] = min(s.steps[u.walk], u.offset)
			}
		}
		s.next = next
	}
	var round func()
	round = func() {
		wanted := s.advanceShortWalks(uses)
		if rounds == s.shorts.rounds || len(uses) == 0 {
			done()
			return
		}
		rounds++
		s.fillPool(wanted, s.roundSeed(rounds-1), 0, round, done)
	}
	s.restartShortWalks()
	round()
}

func (s *stitcher) roundSeed(round int) uint64 { return derive(s.shorts.seed+1, uint64(round)) }

func (s *stitcher) restartShortWalks() {
	s.pool = nil
	for _, c := range s.centers {
		for id := c.first; id < c.end; id++ {
			s.shorts.walks[id] = shortWalk{at: s.cut.Hubs[c.hub].Vertex}
		}
	}
}

// advanceShortWalks gives each short walk its draw from the pool and goes on through rows. It uses
// the pool up, and returns how many walks then stand on each hub.
func (s *stitcher) advanceShortWalks(uses map[int]use) (wanted map[int]int) {
	wanted = map[int]int{}
	for id := range s.shorts.walks {
		w := &s.shorts.walks[id]
		u, used := uses[id]
		random := random(derive(s.shorts.seed, uint64(id)<<24^uint64(w.steps)))
		for first := true; int(w.steps) < s.short; first = false {
			hub := s.cut.HubIndex(w.at)
			target, end := graph.Vertex(0), Exhausted
			if hub < 0 || first {
				target, end = s.stepOnce(w.at, &random)
			}
			if end == Exhausted {
				wanted[hub]++
			}
			if end != Complete {
				break
			}
			w.at, w.steps = target, w.steps+1
			if used && int(u.offset+w.steps) <= s.options.Length {
				s.path(u.walk)[u.offset+w.steps] = target
			}
		}
	}
	s.pool = nil
	return wanted
}
