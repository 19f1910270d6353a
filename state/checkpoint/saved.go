package checkpoint

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// Saved is one checkpoint on disk.
type Saved struct {
	// Name is the file's name within its folder.
	Name string
	// Size is its length in bytes.
	Size int64

	path string
}

// Header returns the header, verified. It does not read the body.
func (s Saved) Header() ([]byte, error) {
	file, size, err := disk.Open(s.path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	header, _, err := readHeader(s.path, file, size)
	return header, err
}

// Load verifies the whole file, and only then calls body with a buffered reader of the body.
func (s Saved) Load(body func(io.Reader) error) error {
	file, size, err := disk.Open(s.path)
	if err != nil {
		return err
	}
	defer file.Close()
	return load(s.path, file, size, body)
}

func readHeader(path string, file io.ReaderAt, size int64) (header []byte, bodyStart int64, err error) {
	front := make([]byte, disk.PreambleSize+lengthSize)
	n, err := file.ReadAt(front, 0)
	if err != nil && err != io.EOF {
		return nil, 0, err
	}
	if err := format.Check(path, front[:n]); err != nil {
		return nil, 0, err
	}
	length := int64(binary.LittleEndian.Uint32(front[disk.PreambleSize:]))
	bodyStart = int64(len(front)) + length + disk.SumSize
	if length > maxHeaderSize || bodyStart+trailerSize > size {
		return nil, 0, disk.Damaged(path, "it is shorter than its header says")
	}
	sealed := make([]byte, bodyStart-disk.PreambleSize)
	if _, err := file.ReadAt(sealed, disk.PreambleSize); err != nil {
		return nil, 0, err
	}
	content, ok := disk.Unseal(sealed)
	if !ok {
		return nil, 0, disk.Damaged(path, "the checksum of its header is wrong")
	}
	return content[lengthSize:], bodyStart, nil
}

func load(path string, file io.ReaderAt, size int64, body func(io.Reader) error) error {
	_, bodyStart, err := readHeader(path, file, size)
	if err != nil {
		return err
	}
	bodyEnd := size - trailerSize
	var read disk.Summer
	if _, err := io.CopyBuffer(&read, io.NewSectionReader(file, 0, bodyEnd), make([]byte, bufferSize)); err != nil {
		return err
	}
	stored := make([]byte, trailerSize)
	if _, err := file.ReadAt(stored, bodyEnd); err != nil {
		return err
	}
	if !bytes.Equal(stored, trailer(read)) {
		return disk.Damaged(path, "its checksum or length is wrong")
	}
	return body(bufio.NewReaderSize(io.NewSectionReader(file, bodyStart, bodyEnd-bodyStart), bufferSize))
}
