package walk

import (
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// Dense is the second algorithm of Efremenko and others; see sparse.go.
//
// Step i must land in layer i, a random set of Õ(n/d) vertices. No neighbour is likelier than another
// to be in it, so a uniform step into the layer is a uniform step. One pass keeps only the edges from
// each layer to the next: Õ(Ln/d) memory, which is less than one edge a vertex when d is well above
// L. It fails where a vertex has no neighbour in the next layer. That too favours no neighbour, so
// the walker takes a draw from the live sketch instead, and stays exact.

// layerNeighbours is how many neighbours in a layer a vertex of least degree expects. The paper has
// ln(10Ln), so that no vertex lacks one; this lets one walk in a hundred meet one that does.
func layerNeighbours(length int) float64 { return math.Log(100 * float64(max(length, 1))) }

// layers holds the edges between layers. Independent walks have layers of their own, so a layer's
// number is step + walk·Length for them.
type layers struct {
	seed uint64
	// A vertex is in a layer if their hash is below threshold.
	threshold uint64
	// The steps that a hub has edges for are slots[start[hub]:start[hub+1]], in rising order.
	start []uint32
	slots []uint32
	// Slot i's edges lead to targets[ends[i]:ends[i+1]].
	ends    []uint32
	targets []graph.Vertex
}

// holds reports whether v is in the layer that the step leads to.
func (l *layers) holds(step uint32, v graph.Vertex) bool {
	return mix.Keyed(l.seed, uint64(step)<<32|uint64(v)) < l.threshold
}

func (j *Job) prepareDense() {
	share := min(layerNeighbours(j.options.Length)/float64(j.minDegree()), 1)
	if !j.canPrepare() {
		return
	}
	l := &layers{seed: derive(j.options.Seed, forLayers), threshold: uint64(share*(1<<63-1024)) << 1, start: []uint32{0}}
	length, steps := j.options.Length, j.options.Length*int(j.options.sharers())
	firstSteps := j.firstSteps()
	// A hub whose slots would outweigh its edges keeps those instead.
	var wholes []order
	var catchers []catcher
	var hubs []graph.Vertex
	for hub := range j.cut.Hubs {
		v, degree, from := j.cut.Hubs[hub].Vertex, j.degree(hub), len(l.slots)
		if (share*float64(steps)+float64(len(firstSteps[v])))*slotBytes(share*degree) > entryBytes*degree {
			wholes = append(wholes, j.freshOrder(hub, allEdges))
		} else {
			l.slots = append(l.slots, firstSteps[v]...)
			for step := 1; step < steps; step++ {
				if step%length != 0 && l.holds(uint32(step-1), v) {
					l.slots = append(l.slots, uint32(step))
				}
			}
			slices.Sort(l.slots[from:])
		}
		for range l.slots[from:] {
			catchers = append(catchers, newCatcher(l.seed, allEdges, share*degree, false, j.offer.Net))
		}
		if l.start = append(l.start, uint32(len(l.slots))); len(l.slots) > from {
			hubs = append(hubs, v)
		}
	}
	j.layers = l
	j.gatherFresh(wholes, func() {
		j.measure(l.fill(catchers))
		j.walkAll()
	})
	j.alsoRead(hubs, func(hub int, target graph.Vertex, weight int64) {
		for slot := l.start[hub]; slot < l.start[hub+1]; slot++ {
			if l.holds(l.slots[slot], target) {
				catchers[slot].add(target, weight)
			}
		}
	})
}

func slotBytes(neighbours float64) float64 { return catcherBytes + 1.5*entryBytes*neighbours }

// firstSteps lists the steps that leave each start: the starts are the first layer.
func (j *Job) firstSteps() map[graph.Vertex][]uint32 {
	steps := map[graph.Vertex][]uint32{}
	for i := range j.Len() {
		if start := j.path(i)[0]; j.options.Independent {
			steps[start] = append(steps[start], uint32(i*j.options.Length))
		} else if steps[start] == nil {
			steps[start] = []uint32{0}
		}
	}
	return steps
}

// fill takes the edges from the catchers, and returns the bytes that those held.
func (l *layers) fill(catchers []catcher) (bytes int64) {
	l.ends = make([]uint32, 1, len(catchers)+1)
	for i := range catchers {
		bytes += catchers[i].bytes()
		for _, entry := range tidy(catchers[i].sample().Entries) {
			l.targets = append(l.targets, entry.Key)
		}
		l.ends = append(l.ends, uint32(len(l.targets)))
	}
	return bytes
}

// draw picks a neighbour in the walker's next layer, if there are layers and it has one.
func (l *layers) draw(j *Job, w *walker) (graph.Vertex, bool) {
	if l == nil {
		return 0, false
	}
	step := w.steps
	if j.options.Independent {
		step += w.index * uint32(j.options.Length)
	}
	edges, hub := j.cut.Row(w.at), j.cut.HubIndex(w.at)
	if hub >= 0 {
		if i, found := slices.BinarySearch(l.slots[l.start[hub]:l.start[hub+1]], step); found {
			slot := int(l.start[hub]) + i
			if targets := l.targets[l.ends[slot]:l.ends[slot+1]]; len(targets) > 0 {
				return targets[w.random.below(len(targets))], true
			}
		} else if s := j.supplies.get(hub); s != nil && s.direct {
			edges = s.whole.Row
		}
	}
	var picked graph.Vertex
	seen := 0
	for i := range edges.Degree() {
		if target, _ := edges.Edge(i); l.holds(step, target) {
			if seen++; w.random.below(seen) == 0 {
				picked = target
			}
		}
	}
	return picked, seen > 0
}

func (l *layers) bytes() int64 {
	return 4 * int64(cap(l.start)+cap(l.slots)+cap(l.ends)+cap(l.targets))
}
