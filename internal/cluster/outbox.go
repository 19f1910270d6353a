package cluster

import (
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/state/rows"
)

// outbox gathers events into records for each share. Events for one row store keep their order.
type outbox struct {
	edges, rows []wire.Batch
	// tables has the table of each batch of rows.
	tables []string
	limit  int
	put    func(share int32, record []byte)
}

func newOutbox(shares int, put func(share int32, record []byte)) *outbox {
	return &outbox{
		edges: make([]wire.Batch, shares), rows: make([]wire.Batch, shares), tables: make([]string, shares),
		limit: min(max(4<<20/shares, 8<<10), 128<<10), put: put,
	}
}

// changesOutbox writes to the changes topic, in the router's transaction.
func (s *session) changesOutbox() *outbox {
	return newOutbox(len(s.seat.Owners), func(share int32, record []byte) { s.router.Put(s.topics.Changes, share, nil, record) })
}

func (o *outbox) addEdge(share int, src uint64, srcText []byte, dst uint64, dstText []byte, weight int64) {
	batch := &o.edges[share]
	if batch.AddEdge(src, srcText, dst, dstText, weight); batch.Len() >= o.limit {
		o.send(share, batch)
	}
}

func (o *outbox) addRow(share int, table string, in *rows.Events, i int) {
	batch := &o.rows[share]
	if o.tables[share] != table {
		o.send(share, batch)
		o.tables[share] = table
	}
	if batch.AddRow(table, in, i); batch.Len() >= o.limit {
		o.send(share, batch)
	}
}

// routeEdges sends each change to its source's share, and if mirrored its reverse too.
func (o *outbox) routeEdges(ends []uint64, weights []int64, text []byte, mirrored bool) {
	for i, weight := range weights {
		src, dst := ends[2*i], ends[2*i+1]
		o.addEdge(wire.Share(src, text, len(o.edges)), src, text, dst, text, weight)
		if mirrored && !wire.SameID(src, dst, text) {
			o.addEdge(wire.Share(dst, text, len(o.edges)), dst, text, src, text, weight)
		}
	}
}

// routeRows sends each event to the share of its row's name, so that repeats meet however the input
// is keyed. An event with no row, which only waits to expire, goes to its source's.
func (o *outbox) routeRows(table string, in *rows.Events) {
	for i := range in.Weights {
		switch {
		case len(in.Ops) == 0:
			o.addRow(wire.Share(in.Ends[2*i], in.Text, len(o.rows)), table, in, i)
		case in.Ops[i] == rows.Truncate:
			for share := range o.rows {
				o.addRow(share, table, in, i)
			}
		default:
			o.addRow(wire.Share(in.Rows[i], in.Text, len(o.rows)), table, in, i)
		}
	}
}

func (o *outbox) send(share int, batch *wire.Batch) {
	if batch.Len() > 0 {
		o.put(int32(share), batch.Take())
	}
}

func (o *outbox) flush() {
	for share := range o.edges {
		o.send(share, &o.edges[share])
		o.send(share, &o.rows[share])
	}
}
