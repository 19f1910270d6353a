package playback

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// OverflowError reports an edge whose net weight does not fit in an int64.
type OverflowError struct {
	// Key is the edge's graph.EdgeKey.
	Key uint64
}

func (e *OverflowError) Error() string {
	src, dst := graph.Ends(e.Key)
	return fmt.Sprintf("the net weight of the edge from vertex number %d to %d is too large to hold", src, dst)
}

var errReleased = errors.New("the playback snapshot was released")

// Snapshot is the content of a store at one moment. Any number of goroutines may read it while the
// store goes on.
type Snapshot struct {
	store    *Store
	runs     []*run
	released atomic.Bool
}

// Len returns how many entries a whole scan reads. That is at least the number of edges it gives.
func (s *Snapshot) Len() int64 {
	total, _ := countEntries(s.runs)
	return total
}

// Scan gives the net weight of each out-edge of hubs, or of all edges if hubs is nil, in rising
// order of key. Zeros are left out and negative weights are not. A batch is valid only during the
// call. The scan stops before an edge whose weight is too large, with an *OverflowError.
func (s *Snapshot) Scan(ctx context.Context, hubs []graph.Vertex, each func(graph.Changes)) error {
	wanted := everything
	if hubs != nil {
		wanted = spansOf(hubs, func(hub graph.Vertex) span {
			return span{graph.EdgeKey(hub, 0), graph.EdgeKey(hub, math.MaxUint32)}
		})
	}
	var out graph.Changes
	var given int64
	err := s.read(ctx, wanted, func(batch []entry) {
		keys, weights := slices.Grow(out.Keys[:0], len(batch))[:len(batch)], slices.Grow(out.Weights[:0], len(batch))[:len(batch)]
		for i, e := range batch {
			keys[i], weights[i] = e.key, e.weight
		}
		out, given = graph.Changes{Keys: keys, Weights: weights}, given+int64(len(batch))
		each(out)
	})

	_, outside := countEntries(s.runs)
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	// Only waste that is still there counts: the store may have merged these runs since.
	_, outsideNow := countEntries(s.store.runs)
	s.store.scanWaste += min(given, outside, outsideNow)
	s.store.compact()
	return err
}

// AnyNegative reports whether any of the edges has a net weight below zero. It reads only the
// chunks that may hold them.
func (s *Snapshot) AnyNegative(keys []uint64) (bool, error) {
	found := false
	wanted := spansOf(keys, func(key uint64) span { return span{key, key} })
	err := s.read(context.Background(), wanted, func(batch []entry) {
		for _, e := range batch {
			found = found || e.weight < 0
		}
	})
	return found, err
}

func (s *Snapshot) read(ctx context.Context, wanted spans, each func([]entry)) error {
	if s.released.Load() {
		return errReleased
	} else if len(s.runs) == 0 || len(wanted) == 0 {
		return ctx.Err()
	}
	sum := sumOf(s.runs, wanted)
	for {
		batch, err := sum.next()
		if err != nil {
			return err
		} else if err := ctx.Err(); err != nil {
			return err
		}
		if len(batch) == 0 {
			return sum.carried.overflowUpTo(math.MaxUint64)
		}
		if overflow, ok := errors.AsType[*OverflowError](sum.carried.overflowUpTo(batch[len(batch)-1].key)); ok {
			if before := slices.IndexFunc(batch, func(e entry) bool { return e.key >= overflow.Key }); before > 0 {
				each(batch[:before])
			}
			return overflow
		}
		each(batch)
	}
}

// overflowUpTo returns the error for the first key, up to last, that has a carry.
func (c carries) overflowUpTo(last uint64) (err error) {
	for key := range c {
		if key <= last {
			last, err = key, &OverflowError{key}
		}
	}
	return err
}

// Persist makes the snapshot durable, and returns the manifest that opens it again.
func (s *Snapshot) Persist() (Manifest, error) {
	if s.released.Load() {
		return Manifest{}, errReleased
	} else if err := s.store.failure(); err != nil {
		return Manifest{}, err
	}
	manifest, err := s.persist()
	if err != nil {
		return Manifest{}, fmt.Errorf("cannot save the playback store in %s: %w", s.store.folder.dir, err)
	}
	return manifest, nil
}

func (s *Snapshot) persist() (manifest Manifest, err error) {
	folder := s.store.folder
	var inFiles, inMemory []*run
	for _, r := range s.runs {
		if r.file != nil {
			inFiles = append(inFiles, r)
		} else {
			inMemory = append(inMemory, r)
		}
	}
	if len(inMemory) > 0 {
		sum, err := mergeRuns(s.store.ctx, inMemory, 0, folder.create)
		if err != nil {
			return manifest, err
		}
		folder.hold(sum)
		defer folder.release(sum)
		if !sum.isEmpty() {
			inFiles = append(inFiles, sum)
		}
	}
	if len(inFiles) == 0 {
		return manifest, nil
	}
	for _, r := range inFiles {
		if err := r.sync(); err != nil {
			return manifest, err
		}
		manifest.Files = append(manifest.Files, r.listing())
	}
	if err := disk.SyncFolders(folder.dir, filepath.Join(folder.dir, "..")); err != nil {
		return manifest, err
	}
	folder.keepAlso(manifest)
	return manifest, nil
}

// Release lets the snapshot's memory and files go. A second call does nothing.
func (s *Snapshot) Release() {
	if !s.released.Swap(true) {
		s.store.folder.release(s.runs...)
	}
}
