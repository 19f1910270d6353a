package walk

import (
	"cmp"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// order asks a pass for a hub's first draws on the clocks of a seed, or for allEdges.
type order struct {
	hub   int
	seed  uint64
	draws int
	// degree is the best guess at the hub's.
	degree float64
	// copied is set if the pass gives the hub's row as it is, with no need of a sample.
	copied bool
}

// degree estimates a hub's from its live sketch.
func (j *Job) degree(hub int) float64 { return max(j.cut.Hubs[hub].L0.EstimateSize(), 1) }

// gather asks for a pass that fills the orders, one to a hub, and hands each its sample.
func (j *Job) gather(orders []order, deliver func(order, sketch.Sample), next func()) {
	slices.SortFunc(orders, func(a, b order) int { return cmp.Compare(a.hub, b.hub) })
	hubs, catchers, byHub := make([]graph.Vertex, len(orders)), make([]catcher, len(orders)), newTable[catcher](len(j.cut.Hubs))
	for i, o := range orders {
		hubs[i], catchers[i] = j.cut.Hubs[o.hub].Vertex, newCatcher(o.seed, o.draws, o.degree, j.options.Weighted, j.offer.Net)
		byHub.add(o.hub, &catchers[i])
	}
	j.alsoRead(hubs, func(hub int, target graph.Vertex, weight int64) {
		if c := byHub.get(hub); c != nil {
			c.add(target, weight)
		}
	})
	j.next = func() {
		held := int64(0)
		for i := range catchers {
			held += catchers[i].bytes()
		}
		j.measure(held)
		for i, o := range orders {
			deliver(o, catchers[i].sample())
		}
		j.next = next
	}
}

// alsoRead adds hubs to the pass that is being asked for. Each change to a hub's edges, theirs or
// another's, is handed to read with the hub's position in the cut.
func (j *Job) alsoRead(hubs []graph.Vertex, read func(hub int, target graph.Vertex, weight int64)) {
	earlier := j.request
	if earlier != nil {
		hubs = slices.Concat(earlier.Hubs, hubs)
		slices.Sort(hubs)
		hubs = append([]graph.Vertex{}, slices.Compact(hubs)...)
	}
	j.request = &graph.Request{Hubs: hubs, Read: func(changes graph.Changes) {
		if earlier != nil {
			earlier.Read(changes)
		}
		for i, key := range changes.Keys {
			if src, dst := graph.Ends(key); int(src) < j.cut.Size {
				if hub := j.cut.HubIndex(src); hub >= 0 {
					read(hub, dst, changes.Weights[i])
				}
			}
		}
	}}
}

// freshOrder asks for draws on new clocks, which owe nothing to the live sketch and so stay exact
// whatever was decided from it. Where the edges take less room than the draws it asks for those.
func (j *Job) freshOrder(hub int, draws float64) order {
	o := order{hub: hub, seed: derive(derive(j.options.Seed, forFreshClocks), uint64(hub)), draws: allEdges, degree: j.degree(hub)}
	if o.copied = j.options.copies(draws, o.degree, j.offer.Net); !o.copied && draws < o.degree {
		o.draws = int(draws)
	}
	return o
}

// copies reports whether a hub's row is better copied than sampled for so many draws.
func (o *Options) copies(draws, degree float64, net bool) bool {
	return net && (draws >= degree || o.copyBytes(degree) <= orderBytes(draws, degree, o.Weighted, net))
}

func (o *Options) copyBytes(degree float64) float64 {
	if o.Weighted {
		return rowBytes + weightedEdgeBytes*degree
	}
	return rowBytes + 4*degree
}

// gatherFresh replaces the hubs' live samples by what the orders bring.
func (j *Job) gatherFresh(orders []order, next func()) {
	if kept := j.withinBudget(orders); len(kept) < len(orders) {
		j.warn("the budget let %s gather from only %d of %d hubs", j.algorithm, len(kept), len(orders))
		if orders = kept; j.algorithm == InMemory {
			j.algorithm = OnePass
		}
	}
	var copied []int
	for _, o := range orders {
		if o.copied {
			copied = append(copied, o.hub)
		}
	}
	j.gather(slices.DeleteFunc(orders, func(o order) bool { return o.copied }), j.supplyFresh, next)
	rowsDone, samplesDone := j.alsoCopyRows(copied), j.next
	j.next = func() {
		rowsDone()
		samplesDone()
	}
}

func (j *Job) supplyFresh(o order, sample sketch.Sample) {
	if o.draws == allEdges && isWhole(sample) {
		j.supplies.add(o.hub, &supply{direct: true, whole: newRow(tidy(sample.Entries), j.options.Weighted)})
		return
	}
	const mostShared = 1024
	s := newSupply(o.seed, sample, j.options.Weighted, min(o.draws, mostShared))
	s.asked = min(o.draws, int(o.degree))
	if j.supplies.add(o.hub, s); j.algorithm == InMemory {
		j.algorithm = OnePass // A hub far larger than its estimate did not come whole.
	}
}

// cost predicts the bytes that an order takes at its peak.
func (j *Job) cost(o order) float64 {
	if o.copied {
		return j.options.copyBytes(o.degree)
	}
	return orderBytes(float64(o.draws), o.degree, j.options.Weighted, j.offer.Net)
}

func orderBytes(draws, degree float64, weighted, net bool) float64 {
	const slack = 1.5
	size := slack * entryBytes * min(1.5*draws, degree)
	if !net {
		kept := rawEntries(draws, degree)
		if size = slack * entryBytes * kept; weighted && kept < degree {
			size = min(slack*entryBytes*degree, float64(sketch.L1Bytes(2*int(draws)+8, int(degree))))
		}
	}
	return catcherBytes + size
}

// withinBudget returns the leading orders that fit the budget, and always the first.
func (j *Job) withinBudget(orders []order) []order {
	room := float64(j.options.Budget)
	for i, o := range orders {
		if room -= j.cost(o); room < 0 && j.options.Budget > 0 {
			return orders[:max(i, 1)]
		}
	}
	return orders
}
