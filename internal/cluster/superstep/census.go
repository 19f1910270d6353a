package superstep

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/top"
	"github.com/edgewalk/edgewalk/schemas"
)

// standIns is about how many edges stand for a hub between passes.
const standIns = 48

// hub is what the census, the epoch's first pass over playback, learnt of a live hub. It left out the
// edges of negative weight, so unmatched deletes do no harm.
type hub struct {
	*graph.Hub
	degree int
	weight float64
	// targets and shares are a systematic sample of its weight, and distance bounds their L1
	// distance from its true edges.
	targets  []uint32
	shares   []float64
	distance float64
}

func (v *View) readRows() {
	cut := v.frozen.Cut
	v.blocks = slices.Clone(cut.Blocks)
	for i := range v.blocks {
		b := &v.blocks[i]
		b.Plain, b.Weighted = slices.Clone(b.Plain), slices.Clone(b.Weighted)
		for j, key := range b.Plain {
			b.Plain[j] = v.slot(key)
		}
		for j, key := range b.Weighted {
			b.Weighted[j] = v.slot(key)
			v.inWeight[b.Weighted[j]] += float64(b.Weights[j])
		}
		for _, slot := range b.Plain {
			v.inWeight[slot] += graph.Unit
		}
		v.Edges += int64(len(b.Plain) + len(b.Weighted))
	}
	for _, carried := range v.frozen.Carried {
		v.Unmatched = v.Unmatched || slices.ContainsFunc(carried.Weights, func(weight int64) bool { return weight < 0 })
	}
	for src := range graph.Vertex(cut.Size) {
		if row := cut.Row(src); row.Degree() > 0 {
			v.sources = append(v.sources, src)
			v.slot(v.frozen.Key(src))
			v.heavy.offerRow(src, row)
		}
	}
}

func (v *View) readHubs() error {
	cut := v.frozen.Cut
	var h *hub
	var step, untilNext float64
	// exact has the true weights of the current hub's targets.
	var exact []float64
	err := v.frozen.Play(v.ctx, nil, func(vertex graph.Vertex, edges graph.Changes) {
		for i, weight := range edges.Weights {
			if weight <= 0 {
				v.Unmatched = true
				continue
			}
			if h == nil || h.Vertex != vertex {
				h.finish(exact)
				v.hubs = append(v.hubs, hub{Hub: &cut.Hubs[cut.HubIndex(vertex)]})
				h, exact, untilNext = &v.hubs[len(v.hubs)-1], exact[:0], 0
				step = max(h.Weight.Float(), 0) / standIns
				v.slot(v.frozen.Key(vertex))
			}
			slot, w := v.slot(uint32(edges.Keys[i])), float64(weight)
			h.degree, h.weight, v.Edges = h.degree+1, h.weight+w, v.Edges+1
			v.inWeight[slot] += w
			v.heavy.offer(edges.Keys[i], w)
			if w < step {
				if untilNext -= w; untilNext >= 0 {
					continue
				}
				untilNext += step
			}
			// Unmatched deletes make the counter, and so the step, too small.
			if len(exact) < 8*standIns {
				h.targets, h.shares, exact = append(h.targets, slot), append(h.shares, max(w, step)), append(exact, w)
			}
		}
	})
	h.finish(exact)
	return err
}

func (h *hub) finish(exact []float64) {
	if h == nil {
		return
	}
	var total, overlap float64
	for _, share := range h.shares {
		total += share
	}
	for i := range h.shares {
		h.shares[i] /= total
		overlap += min(h.shares[i], exact[i]/h.weight)
	}
	h.distance = 2 * (max(0, 1-overlap) + 0x1p-40)
}

type heavyEdges struct {
	limit int
	list  *top.List[uint64]
}

func newHeavyEdges(limit int) *heavyEdges { return &heavyEdges{limit, top.New[uint64](limit)} }

func (h *heavyEdges) offer(edge uint64, weight float64) {
	if h.limit > 0 && h.list.Wants(weight) {
		h.list.Offer(edge, weight)
	}
}

func (h *heavyEdges) offerRow(src graph.Vertex, row graph.Row) {
	for i := 0; i < len(row.Plain) && h.limit > 0 && h.list.Wants(graph.Unit); i++ {
		h.list.Offer(graph.EdgeKey(src, row.Plain[i]), graph.Unit)
	}
	for i, target := range row.Weighted {
		h.offer(graph.EdgeKey(src, target), float64(row.Weights[i]))
	}
}

// Hitters returns this worker's heaviest edges and then its heaviest targets, with exact weights.
func (v *View) Hitters(epoch int64) (hitters []schemas.Hitter) {
	if v.heavy.limit == 0 {
		return nil
	}
	for _, edge := range v.heavy.list.Sorted() {
		src, dst := v.EdgeNames(edge.Key)
		hitters = append(hitters, schemas.Hitter{Epoch: epoch, Of: "edge", Src: src, Dst: dst, Weight: edge.Score / graph.Unit})
	}
	targets := top.New[uint32](v.heavy.limit)
	for slot, weight := range v.inWeight {
		if weight > 0 {
			targets.Offer(uint32(slot), weight)
		}
	}
	for _, target := range targets.Sorted() {
		hitters = append(hitters, schemas.Hitter{Epoch: epoch, Of: "target", Dst: v.name(target.Key), Weight: target.Score / graph.Unit})
	}
	return hitters
}
