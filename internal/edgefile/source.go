package edgefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"
)

// A source is a file's stored bytes, which can be read any number of times.
type source struct {
	name  string
	info  fs.FileInfo
	spool *os.File // the copy of a stream; nil for a regular file
}

func openSource(path string) (*source, error) {
	if path == "-" {
		return spool("standard input", os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder: name the files in it", path)
	case !info.Mode().IsRegular():
		return spool(path, file)
	}
	return &source{name: path, info: info}, nil
}

// spool copies a stream, which could be read only once, to a temporary file.
func spool(name string, stream io.Reader) (*source, error) {
	file, err := os.CreateTemp("", "edgewalk-input-")
	if err != nil {
		return nil, fmt.Errorf("keeping a copy of %s (TMPDIR says where): %w", name, err)
	}
	// Where an open file can lose its name, not even a kill leaves the copy behind.
	_ = os.Remove(file.Name())
	s := &source{name: name, spool: file}
	if _, err = io.Copy(file, stream); err == nil {
		s.info, err = file.Stat()
	}
	if err != nil {
		s.close()
		return nil, fmt.Errorf("keeping a copy of %s (TMPDIR says where): %w", name, err)
	}
	return s, nil
}

func (s *source) close() {
	if s.spool != nil {
		_ = s.spool.Close()
		_ = os.Remove(s.spool.Name())
	}
}

// unchanged is the quick test. The digest of a whole read is the sure one.
func (s *source) unchanged() error {
	if s.spool != nil {
		return nil
	}
	info, err := os.Stat(s.name)
	if errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() != s.info.Size() {
		return fmt.Errorf("%s: %w", s.name, ErrChanged)
	}
	return err
}

// storedBytes reads a source once, and counts and hashes what it reads.
type storedBytes struct {
	section *io.SectionReader
	file    *os.File // to close, unless it is the spool
	digest  *xxhash.Digest
	count   atomic.Int64
}

func (s *source) read() (*storedBytes, error) {
	stored, file := &storedBytes{digest: xxhash.New()}, s.spool
	if file == nil {
		var err error
		if file, err = os.Open(s.name); err != nil {
			return nil, err
		}
		stored.file = file
	}
	stored.section = io.NewSectionReader(file, 0, s.info.Size())
	return stored, nil
}

func (s *storedBytes) Read(p []byte) (int, error) {
	n, err := s.section.Read(p)
	_, _ = s.digest.Write(p[:n])
	s.count.Add(int64(n))
	return n, err
}

func (s *storedBytes) close() {
	if s.file != nil {
		_ = s.file.Close()
	}
}
