package checkpoint

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

var format = disk.Format{Magic: "EWCHKPNT", Version: 1}

const (
	checkpointsKept = 2
	maxHeaderSize   = 1 << 30
	lengthSize      = 4
	trailerSize     = 8 + disk.SumSize
	bufferSize      = 256 << 10
)

// Save writes a checkpoint and returns once it is durable. Only then are all but the two newest
// removed. If it fails, the folder is as it was. The writer given to body is buffered.
func (f *Folder) Save(header []byte, body func(io.Writer) error) error {
	if len(header) > maxHeaderSize {
		return fmt.Errorf("a checkpoint's header may have %d bytes, not %d", maxHeaderSize, len(header))
	}
	unfinished := filepath.Join(f.dir, disk.Unfinished.Name(f.next))
	saved := Saved{Name: disk.Checkpoint.Name(f.next)}
	saved.path = filepath.Join(f.dir, saved.Name)
	f.next++

	var file *os.File
	defer func() { _ = file.Close() }()
	steps := []struct {
		name string
		do   func() error
	}{
		{"create", func() (err error) { file, err = disk.Create(unfinished); return err }},
		{"write", func() (err error) { saved.Size, err = write(file, header, body); return err }},
		{"sync", func() error { return syncAndClose(file) }},
		{"rename", func() error { return os.Rename(unfinished, saved.path) }},
		{"sync-folder", func() error { return disk.SyncFolders(f.dir) }},
		{"prune", func() error { f.admit(saved); return nil }},
	}
	for _, step := range steps {
		if f.Hook != nil {
			if err := f.Hook(step.name); err != nil {
				return err
			}
		}
		if err := step.do(); err != nil {
			_, _, _ = file.Close(), os.Remove(unfinished), os.Remove(saved.path)
			return fmt.Errorf("cannot save the checkpoint %s: %w", saved.path, err)
		}
	}
	return nil
}

// admit lists a durable checkpoint and prunes. What cannot be removed now is tried again next time.
func (f *Folder) admit(newest Saved) {
	f.saved = slices.Insert(f.saved, 0, newest)
	for _, old := range f.Saved()[min(checkpointsKept, len(f.saved)):] {
		_ = f.Remove(old)
	}
}

func syncAndClose(file *os.File) error {
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}

func write(file io.Writer, header []byte, body func(io.Writer) error) (size int64, err error) {
	front := binary.LittleEndian.AppendUint32(format.Preamble(), uint32(len(header)))
	front = disk.Seal(append(front, header...), disk.PreambleSize)

	var written disk.Summer
	out := bufio.NewWriterSize(io.MultiWriter(file, &written), bufferSize)
	if _, err := out.Write(front); err != nil {
		return 0, err
	}
	if err := body(out); err != nil {
		return 0, err
	}
	if err := out.Flush(); err != nil {
		return 0, err
	}
	_, err = file.Write(trailer(written))
	return written.Size + trailerSize, err
}

// trailer gives the length and checksum of all that comes before it.
func trailer(before disk.Summer) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, uint64(before.Size)), before.Sum)
}
