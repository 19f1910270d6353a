package playback

import (
	"errors"
	"os"
	"path/filepath"
	"sync"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// folder decides how long files live: while their run has a user, or a manifest is kept that names them.
type folder struct {
	dir string

	mu   sync.Mutex
	next uint64
	// open has the runs in files that have users, by name.
	open map[string]*run
	kept map[string]bool
}

// openFolder keeps all that it finds, since it cannot know which manifests are still wanted.
func openFolder(dir string) (*folder, error) {
	names, next, err := disk.Run.List(dir)
	f := &folder{dir: dir, next: next, open: map[string]*run{}, kept: map[string]bool{}}
	for _, name := range names {
		f.kept[name] = true
	}
	return f, err
}

func (f *folder) create() (*os.File, error) {
	f.mu.Lock()
	name := disk.Run.Name(f.next)
	f.next++
	f.mu.Unlock()
	return disk.Create(filepath.Join(f.dir, name))
}

// load opens and verifies the run that a manifest names, and passes its entries on.
func (f *folder) load(listed File, each func([]entry)) (*run, error) {
	path := filepath.Join(f.dir, listed.Name)
	if _, ok := disk.Run.Number(listed.Name); !ok || f.open[listed.Name] != nil {
		return nil, disk.Damaged(path, "the manifest should not name it")
	}
	file, size, err := disk.Open(path)
	if err != nil {
		return nil, err
	}
	r := &run{size: size}
	r.attach(file)
	r.sync = func() error { return nil }
	if err = r.readFooter(); err == nil && r.listing() != listed {
		err = disk.Damaged(path, "it is not the file that was saved")
	}
	if err == nil {
		err = r.verify(each)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	f.hold(r)
	return r, nil
}

func (r *run) listing() File {
	return File{Name: filepath.Base(r.path), Size: r.size, Checksum: r.checksum}
}

// hold adds a user to each run.
func (f *folder) hold(runs ...*run) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range runs {
		if r.users++; r.users == 1 && r.file != nil {
			f.open[filepath.Base(r.path)] = r
		}
	}
}

// release undoes hold.
func (f *folder) release(runs ...*run) {
	var unwanted []string
	f.mu.Lock()
	for _, r := range runs {
		if r.users--; r.users == 0 && r.file != nil {
			name := filepath.Base(r.path)
			_ = r.file.Close() // What must last was synced.
			if delete(f.open, name); !f.kept[name] {
				unwanted = append(unwanted, name)
			}
		}
	}
	f.mu.Unlock()
	f.remove(unwanted)
}

// keepAlso adds to the files that are kept.
func (f *folder) keepAlso(manifest Manifest) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, file := range manifest.Files {
		f.kept[file.Name] = true
	}
}

// keepOnly replaces the files that are kept.
func (f *folder) keepOnly(manifests []Manifest) {
	kept := map[string]bool{}
	for _, manifest := range manifests {
		for _, file := range manifest.Files {
			if _, ok := disk.Run.Number(file.Name); ok {
				kept[file.Name] = true
			}
		}
	}
	var unwanted []string
	f.mu.Lock()
	for name := range f.kept {
		if !kept[name] && f.open[name] == nil {
			unwanted = append(unwanted, name)
		}
	}
	f.kept = kept
	f.mu.Unlock()
	f.remove(unwanted)
}

// remove leaves a file that it cannot remove for the next start to find.
func (f *folder) remove(names []string) {
	for _, name := range names {
		_ = os.Remove(filepath.Join(f.dir, name))
	}
}
