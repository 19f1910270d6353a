package rows

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

var format = disk.Format{Magic: "EWROWSET", Version: 1}

const inventoryName = "INVENTORY"

// inventory describes a snapshot. Pebble has checksums of its own, but checks a block only when it
// reads it, and takes damage at the end of its manifest for a torn write.
type inventory struct {
	facts
	Files []listedFile `json:"files"`
}

type listedFile struct {
	Name     string `json:"name"`
	Size     int64  `json:"size"`
	Checksum uint32 `json:"checksum"`

	// identity tells a link to the file from a copy.
	identity os.FileInfo
}

func (f listedFile) isTable() bool { return filepath.Ext(f.Name) == ".sst" }

func measure(file *os.File) (listedFile, error) {
	info, err := file.Stat()
	if err != nil {
		return listedFile{}, err
	}
	var read disk.Summer
	_, err = io.Copy(&read, file)
	return listedFile{info.Name(), read.Size, read.Sum, info}, err
}

func isLinked(path string, to listedFile) bool {
	info, err := os.Stat(path)
	return err == nil && os.SameFile(info, to.identity)
}

func measureAndSync(path string) (listedFile, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0) // Windows syncs only what is open for writing.
	if err != nil {
		return listedFile{}, err
	}
	listed, err := measure(file)
	return listed, errors.Join(err, file.Sync(), file.Close())
}

func (f *folder) rememberTables(files []listedFile) {
	tables := map[string]listedFile{}
	for _, file := range files {
		if file.isTable() {
			tables[file.Name] = file
		}
	}
	f.change(func() { f.tables = tables })
}

// writeInventory makes the snapshot in dir durable, and returns its inventory's checksum.
func (f *folder) writeInventory(dir string, facts facts) (checksum uint32, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return 0, err
	}
	var known map[string]listedFile
	f.change(func() { known = f.tables })
	content := inventory{facts: facts}
	for _, entry := range entries {
		listed, ok := known[entry.Name()]
		// Where links are not to be had, Pebble copies, and the copy is yet to be synced.
		if !ok || !isLinked(filepath.Join(dir, entry.Name()), listed) {
			if listed, err = measureAndSync(filepath.Join(dir, entry.Name())); err != nil {
				return 0, err
			}
		}
		content.Files = append(content.Files, listed)
	}
	text, err := json.Marshal(content)
	if err != nil {
		return 0, err
	}
	data := disk.Seal(append(format.Preamble(), text...), disk.PreambleSize)
	file, err := disk.Create(filepath.Join(dir, inventoryName))
	if err != nil {
		return 0, err
	}
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync(), file.Close(), disk.SyncFolders(dir, f.dir, filepath.Join(f.dir, ".."))); err != nil {
		return 0, err
	}
	f.rememberTables(content.Files)
	return disk.Sum(0, text), nil
}

func parseInventory(path string, data []byte, checksum uint32) (content inventory, err error) {
	if err := format.Check(path, data); err != nil {
		return content, err
	}
	text, ok := disk.Unseal(data[disk.PreambleSize:])
	if !ok {
		return content, disk.Damaged(path, "its checksum is wrong")
	} else if disk.Sum(0, text) != checksum {
		return content, disk.Damaged(path, "it is not the file that was saved")
	} else if err := json.Unmarshal(text, &content); err != nil {
		return content, disk.Damaged(path, err)
	}
	for _, file := range content.Files {
		if !filepath.IsLocal(file.Name) || filepath.Base(file.Name) != file.Name {
			return content, disk.Damaged(path, "it lists a file outside its folder")
		}
	}
	return content, nil
}

func readInventory(path string, checksum uint32) (inventory, error) {
	file, _, err := disk.Open(path)
	if err != nil {
		return inventory{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(file)
	if err != nil {
		return inventory{}, err
	}
	return parseInventory(path, data, checksum)
}

func verify(path string, listed *listedFile) error {
	file, _, err := disk.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	found, err := measure(file)
	if err == nil && (found.Size != listed.Size || found.Checksum != listed.Checksum) {
		return disk.Damaged(path, "its checksum or length is wrong")
	}
	listed.identity = found.identity
	return err
}

// Verify checks every file of a persisted snapshot in dir. It changes nothing, so a store may be open there.
func Verify(dir string, manifest Manifest) error {
	if manifest == (Manifest{}) {
		return nil
	}
	_, err := verifySnapshot(filepath.Join(dir, manifest.Name), manifest)
	return err
}

func verifySnapshot(dir string, manifest Manifest) (inventory, error) {
	if _, ok := disk.SavedRows.Number(manifest.Name); !ok {
		return inventory{}, disk.Damaged(dir, "the manifest should not name it")
	}
	content, err := readInventory(filepath.Join(dir, inventoryName), manifest.Checksum)
	for i := 0; err == nil && i < len(content.Files); i++ {
		err = verify(filepath.Join(dir, content.Files[i].Name), &content.Files[i])
	}
	return content, err
}

// restore verifies a snapshot and makes a working copy of it.
func (s *Store) restore(from Manifest, working string) error {
	dir := filepath.Join(s.folder.dir, from.Name)
	content, err := verifySnapshot(dir, from)
	if err != nil {
		return err
	}
	if content.Upsert != s.options.Upsert || content.Window != s.options.Window {
		return fmt.Errorf("the row store in %s was made with upsert %v and a window of %v, not %v and %v",
			dir, content.Upsert, content.Window, s.options.Upsert, s.options.Window)
	}
	for _, file := range content.Files {
		path, place := filepath.Join(dir, file.Name), vfs.Copy
		if file.isTable() {
			place = vfs.LinkOrCopy
		}
		if err := place(unsyncedFS{vfs.Default}, path, filepath.Join(working, file.Name)); err != nil {
			return err
		}
	}
	s.facts = content.facts
	s.folder.rememberTables(content.Files)
	return nil
}
