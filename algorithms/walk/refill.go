package walk

import (
	"cmp"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
)

// spareBytes is what a job may gather that it could do without, to save passes or to gain quality.
const spareBytes = 32 << 20

func (o *Options) spare() float64 {
	spare := max(spareBytes, 4*float64(o.Count)*float64(o.Length))
	if o.Budget > 0 {
		return min(spare, float64(o.Budget))
	}
	return spare
}

// spareDraws is how many draws of every hub fit in that.
func (o *Options) spareDraws(hubs float64) float64 { return o.spare() / hubs / (2 * entryBytes) }

// lastRefills is the number of passes left at which a refill gathers from hubs not yet visited too.
const lastRefills = 2

// need is what the waiting walkers are expected to want of one hub.
type need struct {
	hub     int
	waiting int
	draws   float64
}

// refill asks for a pass that extends the supplies of the hubs where walkers wait, and of those
// where they are likely to wait next. What it asks for changes when a walk ends, never where it goes.
func (j *Job) refill() {
	j.refills++
	needs := j.needs()
	slices.SortFunc(needs, func(a, b need) int {
		return cmp.Or(cmp.Compare(b.waiting, a.waiting), cmp.Compare(b.draws, a.draws), cmp.Compare(a.hub, b.hub))
	})
	var orders []order
	for _, n := range needs {
		s := j.supplies.get(n.hub)
		o := order{hub: n.hub, seed: j.cut.Hubs[n.hub].L0.Seed(), degree: j.degree(n.hub)}
		have := j.cut.Hubs[n.hub].L0.Samples()
		if s != nil {
			o.seed, have = s.seed, max(len(s.sample.Entries), s.drawn)
			if s.whole != nil {
				continue
			}
			if n.waiting > 0 {
				// Doubling ends the waiting even where the degree was badly underestimated.
				n.draws, o.degree = max(n.draws, 2*float64(s.asked)), max(o.degree, float64(s.asked))
			}
		}
		if n.waiting == 0 && n.draws <= float64(have) {
			continue
		}
		if o.draws = allEdges; n.draws < o.degree {
			o.draws = int(n.draws) + 1
		}
		orders = append(orders, o)
	}
	orders = j.withinBudget(orders)
	j.evict(orders)
	j.gather(orders, func(o order, sample sketch.Sample) {
		s := j.supply(o.hub)
		s.extend(sample, j.options.Weighted)
		s.asked = min(o.draws, 2*int(o.degree))
	}, j.walkWaiting)
}

// needs projects the draws taken so far over the steps that remain.
func (j *Job) needs() []need {
	const margin, least = 2, 16
	var needs []need
	places := map[int]int{}
	raise := func(hub int, draws float64) *need {
		place, ok := places[hub]
		if !ok {
			place, places[hub], needs = len(needs), len(needs), append(needs, need{hub: hub})
		}
		needs[place].draws = max(needs[place].draws, draws)
		return &needs[place]
	}
	length, remaining, longest, wantsRows := float64(j.options.Length), 0.0, 0.0, false
	for i := range j.waiting {
		w := &j.waiting[i]
		left := length - float64(w.steps)
		remaining, longest = remaining+left, max(longest, left)
		if w.wantsRow {
			raise(w.hub, allEdges).waiting++
			wantsRows = wantsRows || j.options.Q != 1
		} else {
			raise(w.hub, margin*float64(w.draw)+least).waiting++
		}
		for hub, count := range w.visits.all() {
			raise(hub, float64(count)+margin*float64(count-1)*left/float64(w.steps+1))
		}
	}
	if j.tickets != nil {
		taken := float64(len(j.waiting))
		for _, steps := range j.steps {
			taken += float64(steps)
		}
		for hub, count := range j.tickets.all() {
			raise(hub, float64(*count)*(1+margin*remaining/taken))
		}
		longest = remaining
	}
	if draws := j.drawsForAll(longest, wantsRows); draws > 0 {
		for hub := range j.cut.Hubs {
			raise(hub, draws)
		}
	}
	return needs
}

// drawsForAll returns how many draws to ask of every hub, visited or not, for walkers that may take
// the given number of steps more.
func (j *Job) drawsForAll(steps float64, wantsRows bool) float64 {
	if wantsRows {
		if m := j.model(); m.loadsAll(steps, m.refilledBytes()) {
			return allEdges
		}
	}
	if j.refills < 3 && j.offer.Left > lastRefills {
		return 0
	}
	return min(steps/min(j.bias.sideways, j.bias.outward), j.options.spareDraws(float64(len(j.cut.Hubs))))
}

// evict makes room for the orders by shrinking the supplies of hubs where nobody waits.
func (j *Job) evict(orders []order) {
	if j.options.Budget == 0 {
		return
	}
	excess := float64(j.suppliesBytes() - j.options.Budget)
	for _, o := range orders {
		excess += j.cost(o)
	}
	// A walker that waits for one hub's row needs the draws of the hub that it stands on too.
	inUse := map[int]bool{}
	for i := range j.waiting {
		w := &j.waiting[i]
		inUse[w.hub], inUse[j.cut.HubIndex(w.at)] = true, true
		if w.steps > 0 && j.options.Q != 1 {
			inUse[j.cut.HubIndex(w.path[w.steps-1])] = true
		}
	}
	for hub, s := range j.supplies.all() {
		if excess <= 0 || inUse[hub] {
			continue
		}
		excess -= float64(s.bytes())
		// What began as the live sketch's sample can be decoded again, and then has the same ring.
		if !s.direct && s.seed == j.cut.Hubs[hub].L0.Seed() && len(s.first.Entries) > 0 {
			j.supplies.remove(hub)
			continue
		}
		s.shrink()
		excess += float64(s.bytes())
	}
}
