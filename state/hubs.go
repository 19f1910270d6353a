package state

import (
	"math"
	"slices"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
)

type hub struct {
	graph.Hub
	// shared is set while a snapshot can see the sketches.
	shared bool
	// shrunk is set by a delete, until the hub has been checked for fitting a row again.
	shrunk bool
}

func (h *hub) bytes() int {
	if h.L1 != nil {
		return int(unsafe.Sizeof(*h)) + h.L1.Bytes()
	}
	return int(unsafe.Sizeof(*h)) + h.L0.Bytes()
}

func (h *hub) unshare() {
	if h.L1 != nil {
		h.L1 = h.L1.Clone()
		h.L0 = h.L1.L0()
	} else {
		h.L0 = h.L0.Clone()
	}
	h.shared = false
}

// updateHub applies one source's sorted changes to its sketches.
func (m *merger) updateHub(h *hub, keys []uint64, weights []int64) {
	if h.shared {
		h.unshare()
	}
	for start := 0; start < len(keys); {
		key := keys[start]
		var sum wide.Int
		for sum, start = sumRun(keys, weights, start); sum != (wide.Int{}); {
			var part int64
			part, sum = take(sum)
			h.Update(graph.Vertex(key), part)
			h.shrunk = h.shrunk || part < 0
			m.toHubs.Add(key, part)
		}
	}
}

// promote turns the row that is being built, and what it carries from firstCarried on, into a hub.
func (m *merger) promote(v graph.Vertex, firstCarried int, options graph.Options) hub {
	h, row, carried := hub{Hub: graph.NewHub(v, options)}, m.rows.open(), &m.rows.carried
	give := func(target graph.Vertex, weight int64) {
		h.Update(target, weight)
		m.toHubs.Add(graph.EdgeKey(v, target), weight)
	}
	// The three lists are interleaved, because playback takes sorted changes fastest.
	const none = math.MaxUint32
	for plain, weighted, extra := 0, 0, firstCarried; ; {
		heads := [3]graph.Vertex{none, none, none}
		if plain < len(row.Plain) {
			heads[0] = row.Plain[plain]
		}
		if weighted < len(row.Weighted) {
			heads[1] = row.Weighted[weighted]
		}
		if extra < len(carried.Keys) {
			heads[2] = graph.Vertex(carried.Keys[extra])
		}
		switch least := min(heads[0], heads[1], heads[2]); least {
		case none:
			m.rows.discardOpen()
			carried.Keys, carried.Weights = carried.Keys[:firstCarried], carried.Weights[:firstCarried]
			return h
		case heads[0]:
			give(least, graph.Unit)
			plain++
		case heads[1]:
			give(least, row.Weights[weighted])
			weighted++
		default:
			give(least, carried.Weights[extra])
			extra++
		}
	}
}

// demote gives a row back to each hub of the block that has shrunk enough to be recovered whole.
// The edges are left pending.
func (g *Graph) demote(b *block) error {
	var withdrawn graph.Changes
	b.hubs = slices.DeleteFunc(b.hubs, func(h hub) bool {
		if !h.shrunk || h.L0.EstimateSize() > 4*float64(min(g.options.ExactDegree, 4*g.options.Samples)+8) {
			return false
		}
		sample := h.L0.Recover()
		if !math.IsInf(sample.Horizon, 1) || len(sample.Entries) > g.options.ExactDegree ||
			len(b.pending.events)+len(sample.Entries) > 1<<codeBits-firstOther {
			return false
		}
		var total wide.Int
		for _, entry := range sample.Entries {
			total = total.Add(wide.From(entry.Weight))
		}
		if total != h.Weight { // an edge is too heavy for the sketch, which has wrapped it
			return false
		}
		for _, entry := range sample.Entries {
			withdrawn.Add(graph.EdgeKey(h.Vertex, entry.Key), -entry.Weight)
			b.pending.add(h.Vertex%graph.BlockSize, entry.Key, entry.Weight)
		}
		return true
	})
	for i := range b.hubs {
		b.hubs[i].shrunk = false
	}
	if len(b.hubs) == 0 {
		b.hubs = nil
	}
	return g.announce(withdrawn)
}

// announce passes changes to hubs' edges on to everything else that follows them.
func (g *Graph) announce(changes graph.Changes) error {
	if len(changes.Keys) == 0 {
		return nil
	} else if g.part != nil {
		return g.part.announce(changes)
	}
	for i, key := range changes.Keys {
		if i%lookahead == 0 {
			g.inflows.prefetch(changes.Keys[i:min(i+lookahead, len(changes.Keys))])
		}
		src, dst := graph.Ends(key)
		g.inflows.add(src, dst, changes.Weights[i])
	}
	g.hitters.UpdateAll(changes.Keys, changes.Weights)
	if g.onHubs == nil {
		return nil
	}
	return g.onHubs(changes)
}
