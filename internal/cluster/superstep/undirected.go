package superstep

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// learnRowNeighbours is Priest's use of Jin's idea: in an undirected graph a hub's edges to vertices
// that have a row are known from the other end, so its sketch has to serve only its edges to hubs.
func (w *walking) learnRowNeighbours() error {
	isHub := make([]bool, len(w.keys))
	for h := range w.hubs {
		isHub[len(w.sources)+h] = true
	}
	err := w.mesh.Exchange(func(to int) (message []byte) {
		for place, slot := range w.incoming[to] {
			if isHub[slot] {
				message = wire.AppendInt(message, place)
			}
		}
		return message
	}, func(from int, r *wire.Reader) {
		for r.More() {
			if place := r.Below(w.remote[from+1] - w.remote[from]); r.Err() == nil {
				isHub[w.remote[from]+place] = true
			}
		}
	})
	if err != nil {
		return err
	}

	listed := make([][]sketch.Entry, len(w.hubs))
	list := func(hubSlot, neighbour uint32, weight int64) {
		if h := int(hubSlot) - len(w.sources); w.hubAt(hubSlot) != nil && w.keys[neighbour] != noKey {
			listed[h] = append(listed[h], sketch.Entry{Key: w.keys[neighbour], Weight: weight})
		}
	}
	err = w.mesh.Exchange(func(to int) (message []byte) {
		w.edgesToHubs(to, isHub, func(place int, src, hubSlot uint32, weight int64) {
			if to == w.mesh.Self {
				list(hubSlot, src, weight)
			} else {
				message = wire.AppendInt(wire.AppendInt(wire.AppendInt(message, int(hubSlot)-w.remote[to]), place), int(weight))
			}
		})
		return message
	}, func(from int, r *wire.Reader) {
		for r.More() {
			hubPlace, place, weight := r.Below(len(w.incoming[from])), r.Below(w.remote[from+1]-w.remote[from]), r.Uvarint()
			if r.Err() == nil {
				list(w.incoming[from][hubPlace], uint32(w.remote[from]+place), int64(weight))
			}
		}
	})
	for h, entries := range listed {
		if entries != nil {
			slices.SortFunc(entries, func(a, b sketch.Entry) int { return int(a.Key) - int(b.Key) })
			w.supplies[h] = w.liveSupply(h, entries)
		}
	}
	return err
}

// edgesToHubs gives the rows' edges to one worker's hubs. Each has its reverse there, so its source
// has a place among the vertices that the worker links to.
func (w *walking) edgesToHubs(worker int, isHub []bool, each func(place int, src, hubSlot uint32, weight int64)) {
	visit := func(place int, src uint32, first, end int) {
		row := w.row(src)
		for i := range row.Degree() {
			if target, weight := row.Edge(i); isHub[target] && int(target) >= first && int(target) < end {
				each(place, src, target, weight)
			}
		}
	}
	if worker == w.mesh.Self {
		for src := range w.sources {
			visit(0, uint32(src), 0, w.owned())
		}
	}
	for place, src := range w.incoming[worker] {
		if int(src) < len(w.sources) {
			visit(place, src, w.remote[worker], w.remote[worker+1])
		}
	}
}
