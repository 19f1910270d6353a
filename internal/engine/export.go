package engine

import (
	"context"
	"errors"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// Shape returns the settings that decide which graph the events make, or what is kept of it.
func Shape(cfg *config.Config) map[string]string { return shapeOf(cfg) }

// ExportRows returns the row store's content, which makes the whole graph, or nil if there is no store.
func (e *Engine) ExportRows() (*rows.Export, error) {
	if e.rows == nil {
		return nil, nil
	}
	return e.rows.Export()
}

// ExportEdges gives the net weight of every edge, negative ones too, in reused batches. An undirected
// graph gives both directions.
func (e *Engine) ExportEdges(ctx context.Context, each func(*schemas.Batch)) error {
	m, ok := e.model.(*graphModel)
	if !ok || m.playback == nil {
		return errors.New("the state does not hold every edge, because it has no playback store")
	}
	snapshot, err := m.graph.Snapshot()
	if err != nil {
		return err
	}
	var batch schemas.Batch
	var name []byte
	pack := func(v graph.Vertex) uint64 {
		name = snapshot.Names.AppendName(name[:0], v)
		return batch.Pack(name)
	}
	give := func(edges graph.Changes) {
		batch.Reset()
		for i, key := range edges.Keys {
			src, dst := graph.Ends(key)
			batch.Add(pack(src), pack(dst), edges.Weights[i])
		}
		each(&batch)
	}

	var edges graph.Changes
	for v := range graph.Vertex(snapshot.Cut.Size) {
		row := snapshot.Cut.Row(v)
		edges.Reset()
		for i := range row.Degree() {
			dst, weight := row.Edge(i)
			edges.Add(graph.EdgeKey(v, dst), weight)
		}
		give(edges)
	}
	for _, carried := range snapshot.Carried() {
		give(carried)
	}
	hubs, err := m.playback.Snapshot()
	if err != nil {
		return err
	}
	defer hubs.Release()
	return hubs.Scan(ctx, nil, give)
}
