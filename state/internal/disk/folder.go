package disk

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// Kind is the extension of a series of numbered files or folders. Only names of these series are
// ever removed, so whatever else a user keeps beside them is safe.
type Kind string

// The series in a state folder.
const (
	Checkpoint  Kind = ".checkpoint"
	Unfinished  Kind = ".checkpoint-unfinished"
	Run         Kind = ".run"
	SavedRows   Kind = ".rows"
	WorkingRows Kind = ".rows-working"
)

const digits = 12

// Name returns the name of the series' n-th member.
func (k Kind) Name(n uint64) string { return fmt.Sprintf("%0*d%s", digits, n, k) }

// Number is the inverse of Name.
func (k Kind) Number(name string) (uint64, bool) {
	n, err := strconv.ParseUint(strings.TrimSuffix(name, string(k)), 10, 63)
	return n, err == nil && k.Name(n) == name
}

// List returns the series' members in dir, oldest first, and a number above them all. A folder that
// does not exist has none.
func (k Kind) List(dir string) (names []string, next uint64, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, 0, err
	}
	next = 1
	for _, entry := range entries {
		if n, ok := k.Number(entry.Name()); ok {
			names, next = append(names, entry.Name()), max(next, n+1)
		}
	}
	return names, next, nil
}

// RemoveAll removes the series' members from dir.
func (k Kind) RemoveAll(dir string) error {
	names, _, err := k.List(dir)
	for _, name := range names {
		err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
	}
	return err
}

// Create makes a file that must not exist yet, and its folder if need be.
func Create(path string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return nil, err
	}
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o640)
}

// Open opens a file that something else refers to, so that its absence is damage.
func Open(path string) (file *os.File, size int64, err error) {
	file, err = os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, Damaged(path, "it is missing")
	} else if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, 0, err
	}
	return file, info.Size(), nil
}

// SyncFolders makes the names in each folder durable. Windows has no such call.
func SyncFolders(dirs ...string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	for _, dir := range dirs {
		folder, err := os.Open(dir)
		if err != nil {
			return err
		}
		if err := errors.Join(folder.Sync(), folder.Close()); err != nil {
			return err
		}
	}
	return nil
}
