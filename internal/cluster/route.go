package cluster

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/service"
	"github.com/edgewalk/edgewalk/state/rows"
)

// route sends a delivery of the input on to the shares that it concerns.
func (in *ingest) route(d *consumer.Delivery) error {
	defer d.Release()
	sh, batch, window := in.shareOf(d.Position.Partition), &d.Batch, in.cfg.Input.Window
	if window > 0 && service.RejectFuture(d, window, time.Now()) {
		in.mustSave = in.keyed
	}
	if window > 0 && batch.Len() > 0 {
		sh.progress.Newest = max(sh.progress.Newest, slices.Max(batch.Times))
	}
	sh.progress.Cut.Advance(d.Position)
	sh.progress.Events, sh.progress.Rejected = sh.progress.Events+d.Taken, sh.progress.Rejected+int64(len(d.Rejects))
	if in.recount != nil {
		sh.progress.Beyond += service.CountBeyond(d, in.recount.Offsets)
	}
	sh.moved = true
	in.metrics.Ingested(d.Taken, int64(len(d.Rejects)))

	var events rows.Events
	if sh.rows != nil {
		events = engine.RowEvents(in.cfg, batch)
	}
	if in.keyed {
		return in.keep(sh, d, events)
	}
	for i := range d.Rejects {
		in.out.put(sh.number, wire.Reject(&d.Rejects[i]))
	}
	if sh.rows != nil {
		in.out.routeRows(d.Position.Topic, &events)
		return nil
	}
	return in.emit(batch.Ends, batch.Weights, batch.Text)
}

// keep applies a delivery of keyed input to the share that read it.
func (in *ingest) keep(sh *share, d *consumer.Delivery, events rows.Events) error {
	sh.unsaved += 1 + int64(d.Batch.Len())
	if len(d.Rejects) > 0 {
		sh.rejects = append(sh.rejects, d.Rejects...)
		in.reviewRejects()
	}
	if sh.rows == nil {
		return in.direct(sh)(d.Batch.Ends, d.Batch.Weights, d.Batch.Text)
	}
	if slices.Contains(events.Ops, rows.Truncate) {
		return fmt.Errorf("input.keyed-by-source does not hold: topic %s truncates a table, which concerns every source; turn it off, and %s",
			d.Position.Topic, in.wayOut())
	}
	return sh.rows.Apply(d.Position.Topic, events, in.direct(sh))
}

func (in *ingest) direct(sh *share) rows.Emit {
	return func(ends []uint64, weights []int64, text []byte) error {
		sh.unsaved += int64(len(weights))
		return in.held.store.Apply(int(sh.number), ends, weights, text)
	}
}

func (in *ingest) emit(ends []uint64, weights []int64, text []byte) error {
	in.out.routeEdges(ends, weights, text, in.cfg.Graph.Undirected)
	return nil
}

// apply takes records of the changes topic. What a row store makes of them is routed in turn.
func (in *ingest) apply(records []*kgo.Record) error {
	rejects := false
	for _, record := range records {
		sh, emit := in.held.shares[record.Partition], discard
		fresh := sh.rows != nil && record.Offset >= sh.progress.Emitted
		if fresh {
			emit = in.emit
		}
		if err := in.held.apply(sh, record.Value, emit); err != nil {
			return in.check(fmt.Errorf("topic %s, partition %d, offset %d: %w", record.Topic, record.Partition, record.Offset, err))
		}
		sh.next = record.Offset + 1
		kind := in.held.record.Kind
		if rejects = rejects || kind == wire.KindReject; fresh && (kind == wire.KindRows || kind == wire.KindNewest) {
			sh.progress.Emitted, sh.moved = sh.next, true
		}
	}
	if rejects {
		in.reviewRejects()
	}
	return nil
}

// check notes that an error may have left the holding half changed.
func (in *ingest) check(err error) error {
	in.held.lasts = in.held.lasts && err == nil
	return err
}

// commit makes what was routed visible, as one atom with the progress that it stands for.
func (in *ingest) commit() error {
	if !in.held.lasts {
		return errors.New("the worker's state is half changed")
	} else if in.keyed {
		return nil
	}
	in.out.flush()
	for _, sh := range in.held.shares {
		if sh.moved {
			in.record(in.router, shareKey(progressKey, sh.number), sh.progress)
			sh.moved = false
		}
	}
	return in.router.Commit()
}
