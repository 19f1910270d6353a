package rows

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// Options say what a store does. It needs Upsert, a Window or both.
type Options struct {
	// Upsert makes events set and remove rows. Otherwise they add up.
	Upsert bool
	// Window, if above zero, expires an event once its time is this much older than the newest read.
	// A row expires with its last Set. An event that is already too old adds nothing, but under
	// Upsert it still ends the row's earlier version, as it would have had it been read sooner.
	Window time.Duration
	// Temporary puts the store in a new folder, inside the given one or else the system's, which
	// Close removes. Such a store has no snapshots.
	Temporary bool
}

// Emit receives signed changes, packed as in Events. It must not keep or change them.
type Emit = func(ends []uint64, weights []int64, text []byte) error

// facts are what a store knows besides its database.
type facts struct {
	Upsert bool          `json:"upsert"`
	Window time.Duration `json:"window"`
	// Tables are numbered in the order in which they were first seen.
	Tables []string `json:"tables"`
	// Expired is the latest time that is outside the window.
	Expired int64 `json:"expired"`
	// Truncated holds the time of each table's latest truncate, if it had one.
	Truncated map[int]int64 `json:"truncated,omitempty"`
	// Groups counts the groups ever written, to keep their keys apart.
	Groups uint64 `json:"groups"`
}

// workingCopies numbers this process's databases, since one that was abandoned keeps its path locked.
var workingCopies atomic.Uint64

var errClosed = errors.New("it is closed")

// Store is a row store. Call Apply, Snapshot and Close from one goroutine at a time, and the rest from
// any. Once Apply or Snapshot has failed, other than by refusing a batch, so does every later call.
type Store struct {
	options Options
	facts   facts
	*database
	folder *folder
	// recent is nil without upsert semantics.
	recent *recent
	// broken is set when Apply stops half-way: the rows and what was emitted no longer agree.
	broken error

	// These are reused from one piece of work to the next.
	batch   *pebble.Batch
	out     changes
	lookup  lookup
	writes  []rowWrite
	order   []int
	arena   []byte
	scratch []byte
}

// Open returns a store with the content of a manifest, whose files it verifies and leaves unchanged.
// It removes no snapshot until Keep is called.
func Open(dir string, from Manifest, options Options) (*Store, error) {
	return open(dir, from, options, vfs.Default)
}

func open(dir string, from Manifest, options Options, fs vfs.FS) (*Store, error) {
	switch {
	case options.Window < 0:
		return nil, fmt.Errorf("the window cannot be %v", options.Window)
	case !options.Upsert && options.Window == 0:
		return nil, errors.New("a row store needs upsert semantics or a window")
	case options.Temporary && from != Manifest{}:
		return nil, errors.New("a temporary row store starts empty")
	}
	s := &Store{options: options, facts: facts{Upsert: options.Upsert, Window: options.Window, Expired: math.MinInt64}}
	working, err := s.makeWorkingFolder(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot create the row store: %w", err)
	}
	if from != (Manifest{}) {
		err = s.restore(from, working)
	}
	if err == nil {
		s.database, err = openDatabase(working, fs)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(working))
	}
	if s.batch = s.db.NewBatch(); options.Upsert {
		s.recent = newRecent()
	}
	return s, nil
}

func (s *Store) makeWorkingFolder(dir string) (path string, err error) {
	if s.options.Temporary {
		return os.MkdirTemp(dir, "edgewalk-rows-")
	}
	if err := disk.WorkingRows.RemoveAll(dir); err != nil {
		return "", err
	}
	if s.folder, err = openFolder(dir); err != nil {
		return "", err
	}
	path = filepath.Join(dir, disk.WorkingRows.Name(workingCopies.Add(1)))
	return path, os.MkdirAll(path, 0o750)
}

// Apply takes one table's next events, and emits the changes to the graph that follow from them and
// from expiry, in pieces of bounded size. Rows of different tables are apart; the window is shared.
// Large batches are the faster.
func (s *Store) Apply(table string, in Events, emit Emit) error {
	if err := cmp.Or(s.broken, s.failure()); err != nil {
		return err
	} else if err := in.check(s.options); err != nil || len(in.Weights) == 0 {
		return err
	}
	err := s.advance(&in, emit)
	if err == nil && s.options.Upsert {
		err = s.upsert(s.tableNumber(table), &in, emit)
	} else if err == nil {
		err = s.admit(&in, emit)
	}
	s.broken = err
	return err
}

func (s *Store) tableNumber(table string) int {
	if i := slices.Index(s.facts.Tables, table); i >= 0 {
		return i
	}
	s.facts.Tables = append(s.facts.Tables, table)
	return len(s.facts.Tables) - 1
}

// piece runs work, which adds to s.batch and s.out, then commits the one and emits the other.
func (s *Store) piece(emit Emit, work func() error) error {
	err := s.do(func() error {
		defer s.batch.Reset()
		if err := work(); err != nil {
			return err
		}
		if err := s.batch.Commit(pebble.NoSync); err != nil || s.recent == nil || !s.recent.isFull() {
			return err
		}
		return s.spill()
	})
	if err != nil {
		return err
	}
	defer s.out.reset()
	if len(s.out.weights) == 0 {
		return nil
	}
	return emit(s.out.ends, s.out.weights, s.out.text)
}

// sweep visits the keys from lower to below upper, in as many pieces as it takes.
func (s *Store) sweep(lower, upper []byte, emit Emit, visit func(key, value []byte) error) error {
	for lower != nil {
		err := s.piece(emit, func() error {
			keys, err := s.db.NewIter(&pebble.IterOptions{LowerBound: lower, UpperBound: upper})
			if err != nil {
				return err
			}
			for keys.First(); err == nil && keys.Valid() && !s.out.isFull() && s.batch.Len() < pieceBytes; keys.Next() {
				err = visit(keys.Key(), keys.Value())
			}
			if lower = nil; keys.Valid() {
				lower = slices.Clone(keys.Key())
			}
			return errors.Join(err, keys.Close())
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Close drops all that was not persisted. Snapshots can be persisted until they are released.
func (s *Store) Close() error {
	if s.failure() != nil {
		// The failure was reported, and an abandoned database may hold files open.
		_ = os.RemoveAll(s.dir)
		return nil
	}
	err := s.do(s.db.Close)
	s.fail(errClosed)
	return errors.Join(err, os.RemoveAll(s.dir))
}
