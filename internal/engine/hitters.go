package engine

import (
	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/wide"
	"github.com/edgewalk/edgewalk/internal/top"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
)

// hitters finds the heaviest edges and targets. It asks for no pass. Rows and targets are exact; the
// hubs' edges are too if a pass over playback happens anyway, and come from sketches otherwise.
type hitters struct {
	snapshot *state.Snapshot
	limit    int
	edges    *top.List[uint64]
	// sawAll is set once every hub's edge has been read.
	sawAll bool
}

func newHitters(snapshot *state.Snapshot, limit int) *hitters {
	return &hitters{snapshot: snapshot, limit: limit, edges: top.New[uint64](limit), sawAll: limit == 0}
}

func (h *hitters) read(edges graph.Changes) {
	for i, weight := range edges.Weights {
		if h.edges.Wants(float64(weight)) {
			h.edges.Offer(edges.Keys[i], float64(weight))
		}
	}
}

func (h *hitters) records(epoch int64) (records []schemas.Hitter) {
	if h.limit == 0 {
		return nil
	}
	names, targets := h.snapshot.Names, h.readRows()
	var errors map[uint64]float64
	if !h.sawAll {
		errors = h.readSketches()
	}
	for _, edge := range h.edges.Sorted() {
		src, dst := graph.Ends(edge.Key)
		records = append(records, schemas.Hitter{
			Epoch: epoch, Of: "edge", Src: names.Name(src), Dst: names.Name(dst),
			Weight: edge.Score / graph.Unit, Error: errors[edge.Key] / graph.Unit,
		})
	}
	for _, target := range targets {
		records = append(records, schemas.Hitter{Epoch: epoch, Of: "target", Dst: names.Name(target.Key), Weight: target.Score / graph.Unit})
	}
	return records
}

// readRows offers the rows' edges, and returns the heaviest targets.
func (h *hitters) readRows() []top.Entry[graph.Vertex] {
	cut := h.snapshot.Cut
	plain := make([]uint32, cut.Size)
	var weighted []wide.Int
	for i := range cut.Blocks {
		for _, dst := range cut.Blocks[i].Plain {
			plain[dst]++
		}
		if weighted == nil && len(cut.Blocks[i].Weighted) > 0 {
			weighted = make([]wide.Int, cut.Size)
		}
		for j, dst := range cut.Blocks[i].Weighted {
			weighted[dst] = weighted[dst].Add(wide.From(cut.Blocks[i].Weights[j]))
		}
	}

	targets := top.New[graph.Vertex](h.limit)
	for v := range cut.Live.All() {
		total := h.snapshot.FromHubs(v).Add(wide.From(int64(plain[v]) * graph.Unit))
		if weighted != nil {
			total = total.Add(weighted[v])
		}
		if total.Sign() > 0 {
			targets.Offer(v, total.Float())
		}
		if weighted == nil && !h.edges.Wants(graph.Unit) {
			continue
		}
		row := cut.Row(v)
		for j := 0; j < len(row.Plain) && h.edges.Wants(graph.Unit); j++ {
			h.edges.Offer(graph.EdgeKey(v, row.Plain[j]), graph.Unit)
		}
		for j, dst := range row.Weighted {
			h.edges.Offer(graph.EdgeKey(v, dst), float64(row.Weights[j]))
		}
	}
	return targets.Sorted()
}

// sampledHubs is how many hubs' samples are read, so that the list is filled even where no edge stands out.
const sampledHubs = 1000

// readSketches offers the hubs' edges that the sketches give back, and returns their errors.
func (h *hitters) readSketches() map[uint64]float64 {
	cut, errors := h.snapshot.Cut, map[uint64]float64{}
	if len(cut.Hubs) == 0 {
		return nil
	}
	for _, hitter := range h.snapshot.Hitters.Top(h.limit) {
		if src, dst := graph.Ends(hitter.Key); cut.Live.Has(src) && cut.Live.Has(dst) && cut.HubIndex(src) >= 0 {
			h.edges.Offer(hitter.Key, hitter.Weight)
			errors[hitter.Key] = hitter.Error
		}
	}
	for _, hub := range cut.Hubs[:min(sampledHubs, len(cut.Hubs))] {
		for _, entry := range hub.L0.Recover().Entries {
			key := graph.EdgeKey(hub.Vertex, entry.Key)
			if _, offered := errors[key]; !offered && entry.Weight > 0 {
				h.edges.Offer(key, float64(entry.Weight))
			}
		}
	}
	return errors
}
