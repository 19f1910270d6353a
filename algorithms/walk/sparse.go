package walk

import "math"

// Sparse is from Efremenko, Kol, Saxena and Zhang, "Universally Optimal Streaming Algorithm for
// Random Walks in Dense Graphs".
//
// If every vertex has d out-neighbours or more, a uniform step lands on a given vertex with chance
// 1/d at most, so a walk visits it about L/d times, and O(L/d) draws a hub suffice. With d promised,
// the live sketches are made that large and one pass is all. Otherwise the live pass finds d, and
// one further pass gathers the draws. It fails when a walk visits a hub more often than that.

// sparseDraws is the paper's 2L/d. The paper assumes L/d > 1000 log n; below that the Poisson tail
// needs the constant.
func sparseDraws(o *Options, degree int) float64 {
	return 2*o.sharers()*float64(o.Length)*(1/float64(degree)+o.Restart) + 6
}

// spoiled is the chance that a sketch gives back fewer than so many draws because two keys of a level
// share all four of their cells. It falls only as a power of the sketch's size.
func spoiled(draws, samples float64) float64 {
	cells := max(12, 0.7*samples+math.Sqrt(11*samples))
	return 2 * draws * draws / 3 / math.Pow(cells/4, 4)
}

// unspoiledSamples is the size at which one walk in fifty meets a spoiled sketch. A long walk meets so
// many that this is above 2L/d, which matters only if no pass can take it further.
func (o *Options) unspoiledSamples() float64 {
	draws := max(o.sharers()*float64(o.Length)/float64(o.MinDegree), 1)
	samples := 1.0
	for o.sharers()*float64(o.Length)/draws*spoiled(draws, samples) > 0.02 {
		samples += 1 + math.Floor(samples/16)
	}
	return samples
}

func (j *Job) prepareSparse() {
	draws := sparseDraws(&j.options, j.minDegree())
	if len(j.cut.Hubs) == 0 || int(draws) <= j.cut.Hubs[0].L0.Samples() || !j.canPrepare() {
		return
	}
	orders := make([]order, len(j.cut.Hubs))
	for hub := range orders {
		orders[hub] = j.freshOrder(hub, draws)
	}
	j.gatherFresh(orders, j.walkAll)
}
