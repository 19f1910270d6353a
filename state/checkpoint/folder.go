// Package checkpoint keeps a state folder: its lock, and its two newest checkpoints.
//
// A checkpoint is one file with a small header and a body of any size, both opaque here. It appears
// whole or not at all, and is checksummed before any of it is read. docs/state.md draws the format.
package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// The subfolders that belong to the stores whose manifests a checkpoint holds.
const (
	PlaybackFolder = "playback"
	RowsFolder     = "rows"
)

const lockName = "edgewalk.lock"

var (
	// ErrDamaged is wrapped by the error for any stored file, playback's and the row store's too,
	// that is missing, cut short or changed.
	ErrDamaged = disk.ErrDamaged
	// ErrNewer is wrapped by the error for any stored file in a format newer than this release.
	ErrNewer = disk.ErrNewer
)

// Folder is a locked state folder. Use it from one goroutine at a time.
type Folder struct {
	// Hook, for crash tests, is called before each step of Save, whose names may change. An error
	// ends Save there with nothing cleared up, as a crash would.
	Hook func(step string) error

	dir   string
	lock  *flock.Flock
	saved []Saved
	next  uint64
}

// Open creates dir if need be, locks it and clears away what an interrupted Save left.
func Open(dir string) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("cannot create the state folder: %w", err)
	}
	f := &Folder{dir: dir, lock: flock.New(filepath.Join(dir, lockName))}
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, fmt.Errorf("cannot lock the state folder %s: %w", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("the state folder %s is in use by another edgewalk process: stop that one, or choose another state.dir", dir)
	}
	err := disk.Unfinished.RemoveAll(dir)
	if err == nil {
		f.saved, f.next, err = list(dir)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// List returns the checkpoints in dir, newest first, without locking or changing it.
func List(dir string) ([]Saved, error) {
	saved, _, err := list(dir)
	return saved, err
}

func list(dir string) (saved []Saved, next uint64, err error) {
	names, next, err := disk.Checkpoint.List(dir)
	if err != nil {
		return nil, 0, err
	}
	for _, name := range slices.Backward(names) {
		path := filepath.Join(dir, name)
		info, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue // The folder's owner has just pruned it.
		} else if err != nil {
			return nil, 0, err
		}
		saved = append(saved, Saved{Name: name, Size: info.Size(), path: path})
	}
	return saved, next, nil
}

// Saved returns the checkpoints, newest first.
func (f *Folder) Saved() []Saved { return slices.Clone(f.saved) }

// Remove deletes one checkpoint, so that a damaged one does not hold the place of a sound one.
func (f *Folder) Remove(s Saved) error {
	if err := os.Remove(s.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	f.saved = slices.DeleteFunc(f.saved, func(other Saved) bool { return other.path == s.path })
	return nil
}

// Reset removes the checkpoints and the files of both stores, which must be closed, and nothing else.
func (f *Folder) Reset() error {
	// Checkpoints go first, so that an interrupted reset leaves none that lacks its stores.
	if err := errors.Join(disk.Checkpoint.RemoveAll(f.dir), disk.Unfinished.RemoveAll(f.dir)); err != nil {
		return err
	}
	f.saved = nil
	if err := disk.SyncFolders(f.dir); err != nil {
		return err
	}
	return errors.Join(
		emptyStore(filepath.Join(f.dir, PlaybackFolder), disk.Run),
		emptyStore(filepath.Join(f.dir, RowsFolder), disk.SavedRows, disk.WorkingRows))
}

func emptyStore(dir string, kinds ...disk.Kind) error {
	for _, kind := range kinds {
		if err := kind.RemoveAll(dir); err != nil {
			return err
		}
	}
	// A link to another disk stays, and so does a folder that holds anything of the user's.
	if info, err := os.Lstat(dir); err == nil && info.IsDir() {
		_ = os.Remove(dir)
	}
	return nil
}

// Close gives up the lock.
func (f *Folder) Close() error { return f.lock.Close() }
