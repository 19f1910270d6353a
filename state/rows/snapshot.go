package rows

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// Manifest names a persisted snapshot. The zero Manifest is the empty store.
type Manifest struct {
	// Name is the snapshot's folder, within the store's.
	Name string `json:"name,omitempty"`
	// Checksum is that of the snapshot's inventory, which has those of its other files.
	Checksum uint32 `json:"checksum,omitempty"`
}

// Snapshot is the content of a store at one moment. Use it from one goroutine at a time, while the
// store goes on.
type Snapshot struct {
	folder   *folder
	name     string
	facts    facts
	manifest Manifest
	released bool
}

// Snapshot freezes the present content, at the cost of writing out what is in memory and linking the
// database's files. The caller must release it.
func (s *Store) Snapshot() (*Snapshot, error) {
	if s.options.Temporary {
		return nil, errors.New("a temporary row store has no snapshots")
	} else if s.broken != nil {
		return nil, s.broken
	}
	snapshot := &Snapshot{folder: s.folder, name: s.folder.reserve(), facts: s.facts}
	snapshot.facts.Tables, snapshot.facts.Truncated = slices.Clone(s.facts.Tables), maps.Clone(s.facts.Truncated)
	path := filepath.Join(s.folder.dir, snapshot.name)
	err := s.do(func() error {
		if err := s.spill(); err != nil {
			return err
		} else if err := s.db.Flush(); err != nil {
			return err
		}
		return s.db.Checkpoint(path)
	})
	if err != nil {
		snapshot.Release()
		return nil, err
	}
	return snapshot, nil
}

// Persist checksums and syncs the snapshot, and returns the manifest that opens it again. It reads
// only the files that are new since the last one.
func (s *Snapshot) Persist() (Manifest, error) {
	if s.released {
		return Manifest{}, errors.New("the row store's snapshot was released")
	}
	if s.manifest == (Manifest{}) {
		path := filepath.Join(s.folder.dir, s.name)
		checksum, err := s.folder.writeInventory(path, s.facts)
		if err != nil {
			return Manifest{}, fmt.Errorf("cannot save the row store in %s: %w", path, err)
		}
		s.manifest = Manifest{s.name, checksum}
	}
	s.folder.change(func() { s.folder.kept[s.name] = true })
	return s.manifest, nil
}

// Release removes the snapshot's files, unless its manifest is kept. A second call does nothing.
func (s *Snapshot) Release() {
	s.released = true
	s.folder.change(func() { delete(s.folder.inUse, s.name) })
}

// Keep says which manifests may still be opened. All other snapshots go, once they are released.
// A manifest that Persist returned is kept until the next call.
func (s *Store) Keep(manifests ...Manifest) {
	if s.options.Temporary {
		return
	}
	s.folder.change(func() {
		clear(s.folder.kept)
		for _, manifest := range manifests {
			s.folder.kept[manifest.Name] = true
		}
	})
}

// folder decides how long snapshots live: while they are in use or kept.
type folder struct {
	dir string

	mu          sync.Mutex
	next        uint64
	names       []string
	inUse, kept map[string]bool
	// tables has the table files of the last snapshot, which never change, by name.
	tables map[string]listedFile
}

// openFolder keeps all that it finds, since it cannot know which manifests are still wanted.
func openFolder(dir string) (*folder, error) {
	names, next, err := disk.SavedRows.List(dir)
	f := &folder{dir: dir, next: next, names: names, inUse: map[string]bool{}, kept: map[string]bool{}}
	for _, name := range names {
		f.kept[name] = true
	}
	return f, err
}

func (f *folder) reserve() (name string) {
	f.change(func() {
		name = disk.SavedRows.Name(f.next)
		f.next, f.names, f.inUse[name] = f.next+1, append(f.names, name), true
	})
	return name
}

// change edits the folder under its lock, and then removes the snapshots that nothing needs. One
// that cannot be removed is left for the next start to find.
func (f *folder) change(edit func()) {
	var unwanted []string
	f.mu.Lock()
	edit()
	f.names = slices.DeleteFunc(f.names, func(name string) bool {
		if f.inUse[name] || f.kept[name] {
			return false
		}
		unwanted = append(unwanted, name)
		return true
	})
	f.mu.Unlock()
	for _, name := range unwanted {
		_ = os.RemoveAll(filepath.Join(f.dir, name))
	}
}
