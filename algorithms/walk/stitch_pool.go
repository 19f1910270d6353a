package walk

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// pool has unused draws by hub. A hub that is present with a nil list has no edges.
type pool map[int][]graph.Vertex

func (p pool) bytes() (size int) {
	for _, draws := range p {
		size += 48 + 4*cap(draws)
	}
	return size
}

// fillPool gathers exactly the wanted number of draws at each hub, on new clocks. A number fixed
// beforehand says nothing about the draws, so those left over may be dropped without bias. It repeats
// the pass for hubs that fall short, and gives up rather than leave fewer than keep passes.
func (s *stitcher) fillPool(wanted map[int]int, seed uint64, keep int, filled, givenUp func()) {
	orders := make([]order, 0, len(wanted))
	for hub, draws := range wanted {
		orders = append(orders, order{hub: hub, seed: derive(seed, uint64(hub)), draws: draws, degree: s.degree(hub)})
	}
	s.pool = make(pool, len(wanted))
	var attempt func()
	attempt = func() {
		switch {
		case len(orders) == 0:
			s.measure(0)
			filled()
		case s.offer.Left <= keep:
			s.pool, s.next = nil, givenUp
		default:
			asked := orders
			orders = nil
			s.gather(asked, func(o order, sample sketch.Sample) {
				if !s.stock(o, sample, wanted[o.hub]) {
					o.draws, o.degree = min(8*o.draws, allEdges), max(o.degree, float64(o.draws))
					orders = append(orders, o)
				}
			}, attempt)
		}
	}
	attempt()
}

// stock puts count draws in the pool, if the sample has that many.
func (s *stitcher) stock(o order, sample sketch.Sample, count int) bool {
	if sample.Entries = tidy(sample.Entries); isWhole(sample) && len(sample.Entries) == 0 {
		s.pool[o.hub] = nil
		return true
	}
	clocks := sketch.NewDraws(o.seed, sample, s.options.Weighted)
	if _, ok := clocks.At(count - 1); !ok {
		return false
	}
	draws := make([]graph.Vertex, count)
	for i := range draws {
		draws[i], _ = clocks.At(i)
	}
	s.pool[o.hub] = draws
	return true
}

// stepOnce draws a neighbour of v from its row, or takes one from the pool.
func (s *stitcher) stepOnce(v graph.Vertex, random *random) (graph.Vertex, End) {
	hub := s.cut.HubIndex(v)
	if hub < 0 {
		var edges row
		if s.loadRow(v, &edges); edges.Degree() == 0 {
			return 0, DeadEnd
		}
		return edges.draw(random, s.options.Weighted), Complete
	}
	draws, present := s.pool[hub]
	switch {
	case present && draws == nil:
		return 0, DeadEnd
	case len(draws) == 0:
		return 0, Exhausted
	}
	s.pool[hub] = draws[1:]
	return draws[0], Complete
}
