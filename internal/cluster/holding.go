package cluster

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/internal/plan"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// workingFolder, in state.dir, has the playback and row stores. They are never opened again.
const workingFolder = "shares"

// holding is the state of a worker's shares.
type holding struct {
	// founded tells the group whose topics it was read from.
	founded uint64
	store   *shard.Store
	shares  map[int32]*share
	// lasts is cleared while a snapshot is half loaded, and for good by an error in applying anything.
	lasts bool

	record wire.Record
}

type share struct {
	number   int32
	progress progress
	// moved is set while progress is ahead of the ledger.
	moved bool
	// next is the first offset in the changes topic that has not been applied.
	next int64
	// rows is nil unless the feed must first be turned into signed changes.
	rows *rows.Store
	// rejects have not been published.
	rejects []schemas.Reject

	saved   snapshot
	savedAt time.Time
	// unsaved is about how many bytes have been applied since.
	unsaved int64
}

func (w *worker) usesRows() bool { return w.cfg.Upsert() || w.cfg.Input.Window > 0 }

func (w *worker) workingDir() string { return filepath.Join(w.cfg.State.Dir, workingFolder) }

// drop lets go of all shares.
func (w *worker) drop() {
	var err error
	if w.held != nil {
		err = w.held.store.Close()
		for _, sh := range w.held.shares {
			if sh.rows != nil {
				err = errors.Join(err, sh.rows.Close())
			}
		}
	}
	w.held = nil
	if err = errors.Join(err, os.RemoveAll(w.workingDir())); err != nil {
		slog.Warn("could not clear away the working files", "cause", err)
	}
}

// serves reports whether the holding can go on into a session that has these shares.
func (h *holding) serves(book *ledger, shares []int32, keyed bool) bool {
	for number, sh := range h.shares {
		switch saved := book.snapshots[number]; {
		case !slices.Contains(shares, number), sh.next < saved.Tail:
			return false
		case keyed && sh.saved != saved:
			// Another worker has had it, and may have rejected what this one would take.
			return false
		case sh.progress.Emitted > book.progress[number].Emitted:
			// Output of its row store was lost with a transaction.
			return false
		}
	}
	return h.founded == book.charter.Session
}

// restore loads the snapshot of each share that the worker does not hold already. The tails follow
// as ordinary ingest.
func (s *session) restore(book *ledger, shares []int32) error {
	keyed := s.cfg.Input.KeyedBySource
	if s.held == nil || !s.held.serves(book, shares, keyed) {
		s.drop()
		if err := os.MkdirAll(s.workingDir(), 0o750); err != nil {
			return err
		}
		store, err := shard.Open(filepath.Join(s.workingDir(), "playback"), storeOptions(s.cfg, shares[0]))
		if err != nil {
			return err
		}
		s.held = &holding{founded: book.charter.Session, store: store, shares: map[int32]*share{}}
	}
	h := s.held
	h.lasts, s.kept = false, len(h.shares)
	for _, number := range shares {
		sh := h.shares[number]
		if sh == nil {
			sh = &share{number: number, next: book.snapshots[number].Tail}
			h.shares[number] = sh
			if err := s.load(sh, book.snapshots[number]); err != nil {
				return err
			}
		} else if keyed {
			// It is ahead of the ledger, which has only the snapshot's place in the input.
			continue
		}
		sh.progress, sh.saved, sh.moved = book.progress[number], book.snapshots[number], false
	}
	h.lasts = true
	return nil
}

func storeOptions(cfg *config.Config, firstShare int32) shard.Options {
	samples, exactDegree := plan.Sketches(cfg)
	return shard.Options{
		// Hubs are seeded by their number in the table, which other workers use too.
		Options: graph.Options{Seed: cfg.Seed + uint64(firstShare)<<32, Samples: samples, ExactDegree: exactDegree, Weighted: cfg.Walks.Weighted},
		Budget:  cfg.State.Budget,
		ExactDegreeFor: func(samples int) int {
			smaller := *cfg
			smaller.Sketch = config.Sketch{Samples: samples}
			_, exactDegree := plan.Sketches(&smaller)
			return exactDegree
		},
	}
}

func (s *session) load(sh *share, from snapshot) (err error) {
	if s.usesRows() {
		options := rows.Options{Upsert: s.cfg.Upsert(), Window: s.cfg.Input.Window, Temporary: true}
		if sh.rows, err = rows.Open(s.workingDir(), rows.Manifest{}, options); err != nil {
			return err
		}
	}
	if from.Records == 0 {
		return nil
	}
	count := 0
	err = s.topics.Read(s.ctx, s.topics.State, sh.number, from.Span, func(record *kgo.Record) error {
		if count++; string(record.Key) != chunkKey(count-1) {
			return fmt.Errorf("a part of a snapshot is missing: %s", s.wayOut())
		}
		return s.held.apply(sh, record.Value, discard)
	})
	if err == nil && count != from.Records {
		return fmt.Errorf("the snapshot of share %d has %d of its %d records: %s", sh.number, count, from.Records, s.wayOut())
	}
	sh.savedAt, sh.unsaved = time.Now(), 0
	return err
}

// discard takes what a row store emits while it repeats what has been passed on before.
func discard([]uint64, []int64, []byte) error { return nil }

// apply takes a record of a snapshot or of the changes topic.
func (h *holding) apply(sh *share, value []byte, emit rows.Emit) error {
	record := &h.record
	if err := record.Decode(value); err != nil || record.Kind == wire.KindMark {
		return err
	}
	sh.unsaved += int64(len(value))
	switch events := &record.Events; {
	case record.Kind == wire.KindEdges:
		return h.store.Apply(int(sh.number), events.Ends, events.Weights, events.Text)
	case record.Kind == wire.KindReject:
		sh.rejects = append(sh.rejects, *record.Reject)
		return nil
	case sh.rows == nil:
		return wire.ErrDamaged
	case record.Kind == wire.KindNewest:
		return sh.rows.Expire(record.Newest, emit)
	default:
		return sh.rows.Apply(record.Table, *events, emit)
	}
}
