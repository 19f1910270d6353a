package playback

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Manifest names the files that hold a persisted snapshot. The zero Manifest is the empty store.
type Manifest struct {
	Files []File `json:"files,omitempty"`
}

// File is one run on disk.
type File struct {
	Name     string `json:"name"`
	Size     int64  `json:"size"`
	Checksum uint32 `json:"checksum"`
}

var errClosed = errors.New("the playback store is closed")

// Store sums changes to edges. Call Add and Snapshot from one goroutine at a time, and the rest from
// any. After a failed write, every Add, Snapshot and Persist returns that error.
type Store struct {
	limits  limits
	folder  *folder
	ctx     context.Context
	cancel  context.CancelFunc
	pending pending
	census  census

	mu           sync.Mutex
	runs         []*run
	merges       int
	mergeEnded   sync.Cond
	liveEstimate int64
	// scanWaste counts the entries that scans have had to merge since everything was last merged.
	scanWaste int64
	err       error
}

// Open returns a store with the content of a manifest, whose files it reads and verifies. It creates
// dir only when it has something to write, and removes nothing that was there until Keep is called.
func Open(dir string, from Manifest) (*Store, error) {
	folder, err := openFolder(dir)
	if err != nil {
		return nil, err
	}
	s := &Store{limits: defaultLimits, folder: folder, census: census{}}
	s.mergeEnded.L = &s.mu
	for _, file := range from.Files {
		r, err := folder.load(file, func(entries []entry) {
			for _, e := range entries {
				s.census.add(e.key, e.weight)
			}
		})
		if err != nil {
			folder.release(s.runs...)
			return nil, err
		}
		s.runs = append(s.runs, r)
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	s.liveEstimate = s.census.estimate()
	return s, nil
}

// Add adds changes, and keeps no reference to them. It is fastest when they are sorted by key. It
// waits if compaction has fallen behind.
func (s *Store) Add(changes graph.Changes) error {
	if len(changes.Keys) != len(changes.Weights) {
		return fmt.Errorf("playback was given %d keys with %d weights", len(changes.Keys), len(changes.Weights))
	}
	for keys, weights := changes.Keys, changes.Weights; len(keys) > 0; {
		n := min(len(keys), s.limits.pendingEntries-len(s.pending.entries))
		s.pending.add(keys[:n], weights[:n])
		for i, key := range keys[:n] {
			s.census.add(key, weights[i])
		}
		if keys, weights = keys[n:], weights[n:]; len(s.pending.entries) == s.limits.pendingEntries {
			s.seal()
			if err := s.waitForRoom(); err != nil {
				return err
			}
		}
	}
	return s.failure()
}

func (s *Store) seal() {
	if len(s.pending.entries) == 0 {
		return
	}
	r := s.pending.seal()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil && !r.isEmpty() {
		s.folder.hold(r)
		s.runs = append(s.runs, r)
	}
	s.liveEstimate = s.census.estimate()
	s.compact()
}

func (s *Store) waitForRoom() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.merges > 0 && (memoryOf(s.runs) > s.limits.memory || len(s.runs) > s.limits.runs) {
		s.mergeEnded.Wait()
	}
	return s.err
}

// fail remembers the first error. The lock is held.
func (s *Store) fail(err error) {
	if s.err == nil {
		s.err = fmt.Errorf("the playback store in %s failed: %w", s.folder.dir, err)
	}
}

func (s *Store) failure() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}

// Snapshot freezes the present content. It does no I/O. The caller must release it.
func (s *Store) Snapshot() (*Snapshot, error) {
	s.seal()
	if err := s.waitForRoom(); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err != nil {
		return nil, s.err
	}
	s.folder.hold(s.runs...)
	return &Snapshot{store: s, runs: slices.Clone(s.runs)}, nil
}

// Keep says which manifests may still be opened. All other files go, once nothing reads them.
// A manifest that Persist returned is kept until the next call.
func (s *Store) Keep(manifests ...Manifest) { s.folder.keepOnly(manifests) }

// Bytes returns the size of the current runs, on disk or not. Files that only a snapshot or a kept
// manifest needs are not counted.
func (s *Store) Bytes() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return sizeOf(s.runs)
}

// Close stops compaction and drops all that was not persisted. Snapshots can be scanned until they
// are released.
func (s *Store) Close() error {
	s.mu.Lock()
	s.err = errClosed
	s.cancel()
	for s.merges > 0 {
		s.mergeEnded.Wait()
	}
	runs := s.runs
	s.runs = nil
	s.mu.Unlock()
	s.folder.release(runs...)
	return nil
}
