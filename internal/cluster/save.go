package cluster

import (
	"errors"
	"log/slog"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/state/rows"
)

// chunkKey numbers a snapshot's records, so that compaction replaces the snapshot before.
func chunkKey(i int) string { return strconv.Itoa(i) }

// save writes a snapshot of each of the worker's shares, in one transaction with the ledger's entries
// for them, and trims what they replace. A snapshot is the shortest log that makes the same state.
func (s *session) save(c *cut) error {
	if len(c.saves) == 0 {
		return nil
	}
	slog.Debug("saving", "shares", len(c.saves))
	began, written := time.Now(), make([]snapshot, len(s.seat.Owners))
	out := newOutbox(len(written), func(share int32, record []byte) {
		to := &written[share]
		s.saver.Put(s.topics.State, share, []byte(chunkKey(to.Records)), record)
		to.Records, to.Bytes = to.Records+1, to.Bytes+int64(len(record))
	})
	if err := s.export(c, out); errors.Is(err, shard.ErrTooHeavy) {
		slog.Warn("wrote no snapshot, so the tail goes on growing", "cause", err)
		return s.saver.Abort()
	} else if err != nil {
		return err
	}
	if err := s.saver.Flush(); err != nil {
		return err
	}

	var obsolete kadm.Offsets
	var bytes int64
	spans := s.saver.Written(s.topics.State)
	for _, saved := range c.saves {
		entry := &written[saved.number]
		entry.Span, entry.Tail, bytes = spans[saved.number], saved.tail, bytes+entry.Bytes
		s.record(s.saver, shareKey(snapshotKey, saved.number), entry)
		obsolete.AddOffset(s.topics.State, saved.number, entry.Span.First, -1)
		if s.cfg.Input.KeyedBySource {
			s.record(s.saver, shareKey(progressKey, saved.number), saved.progress)
		} else {
			obsolete.AddOffset(s.topics.Changes, saved.number, entry.Tail, -1)
		}
	}
	if err := s.saver.Commit(); err != nil {
		return err
	}
	slog.Debug("saved", "bytes", bytes)
	s.topics.Trim(s.ctx, obsolete)
	s.metrics.Checkpointed(time.Since(began), bytes)
	return s.ingest.do(func() error {
		for _, saved := range c.saves {
			s.held.shares[saved.number].saved = written[saved.number]
		}
		return nil
	})
}

func (s *session) export(c *cut, out *outbox) error {
	frozen, last := c.frozen, int64(-1)
	var origin int
	var source uint64
	var sourceText []byte
	err := frozen.Export(s.ctx, func(src graph.Vertex, target uint32, weight int64) {
		if int64(src) != last {
			last, origin = int64(src), frozen.Origin(src)
			source, sourceText = frozen.ID(frozen.Key(src))
		}
		id, text := frozen.ID(target)
		out.addEdge(origin, source, sourceText, id, text, weight)
	})
	if err != nil {
		return err
	}
	for _, saved := range c.saves {
		// A share with nothing in it still needs a record, to have an offset.
		out.put(saved.number, wire.Mark())
		for i := range saved.rejects {
			out.put(saved.number, wire.Reject(&saved.rejects[i]))
		}
		if saved.rows == nil {
			continue
		}
		out.put(saved.number, wire.Newest(saved.rows.Newest))
		err := saved.rows.Each(func(table string, events *rows.Events) error {
			for i := range events.Weights {
				out.addRow(int(saved.number), table, events, i)
			}
			return s.ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	out.flush()
	return nil
}
