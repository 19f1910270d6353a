package edgefile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxWindow admits `zstd --long` and bounds the memory that a file can demand.
const maxWindow = 128 << 20

// unpack goes by the first bytes, not by the name. It returns the compression's name, if any, and a
// function that ends the reading.
func unpack(name string, stored io.Reader) (plain io.Reader, compression string, stop func(), err error) {
	buffered := bufio.NewReaderSize(stored, 32<<10)
	head, _ := buffered.Peek(10)
	release := func() {}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		compression = "gzip"
		plain, err = gzip.NewReader(buffered)
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")), len(head) > 3 && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18":
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err == nil {
			plain, release = decoder, decoder.Close
		}
		compression = "zstd"
	case len(head) == 10 && string(head[:3]) == "BZh" && (string(head[4:]) == "1AY&SY" || head[4] == 0x17):
		compression, plain = "bzip2", bzip2.NewReader(buffered)
	case len(head) < 10 && slices.Contains([]string{".gz", ".zst", ".bz2"}, strings.ToLower(filepath.Ext(name))):
		return nil, "", nil, errors.New("the archive is cut off within its first bytes")
	default:
		return buffered, "", release, nil
	}
	if err != nil {
		return nil, "", nil, archiveError(compression, err)
	}
	ahead := newReadAhead(plain, compression)
	return ahead, compression, func() { ahead.stop(); release() }, nil
}

func archiveError(compression string, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the %s archive is cut off (truncated): copy or download it again", compression)
	}
	return fmt.Errorf("the %s archive is damaged: %w", compression, err)
}

// readAhead decompresses on a goroutine of its own, beside the parser.
type readAhead struct {
	full, empty chan []byte
	err         error // set before full is closed
	block, rest []byte
}

func newReadAhead(plain io.Reader, compression string) *readAhead {
	const blocks = 3
	r := &readAhead{full: make(chan []byte, blocks), empty: make(chan []byte, blocks)}
	for range blocks {
		r.empty <- make([]byte, blockBytes)
	}
	go func() {
		defer close(r.full)
		for block := range r.empty {
			n, err := fill(plain, block[:cap(block)])
			r.full <- block[:n]
			if r.err = err; err != nil {
				if !errors.Is(err, io.EOF) {
					r.err = archiveError(compression, err)
				}
				return
			}
		}
	}()
	return r
}

func (r *readAhead) Read(p []byte) (int, error) {
	if len(r.rest) == 0 {
		if r.block != nil {
			r.empty <- r.block
		}
		if r.block = <-r.full; r.block == nil {
			return 0, r.err
		}
		r.rest = r.block
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func (r *readAhead) stop() {
	close(r.empty)
	for <-r.full != nil {
		continue
	}
}

// fill is io.ReadFull without its habit of calling a short end io.ErrUnexpectedEOF, which is how a
// decompressor says that it was cut off.
func fill(r io.Reader, buffer []byte) (n int, err error) {
	for n < len(buffer) && err == nil {
		var more int
		more, err = r.Read(buffer[n:])
		n += more
	}
	return n, err
}

// refuseBinary names the formats that people most often mistake for an edge file.
func refuseBinary(head []byte) error {
	for _, format := range []struct {
		at            int
		magic, advice string
	}{
		{0, "PK\x03\x04", "a zip archive or a workbook: unpack it, or save the sheet as CSV"},
		{0, "\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"},
		{0, "\xfd7zXZ\x00", "xz-compressed: pipe it in through xzcat, and name the file -"},
		{0, "7z\xbc\xaf", "a 7z archive: unpack it"},
		{0, "\x1f\x8b", "compressed twice: unpack it once"},
		{0, "PAR1\x15", "Parquet: export it as CSV"},
		{0, "Obj\x01", "an Avro container: export it as JSON lines"},
		{0, "version https://git-lfs", "a Git LFS pointer, not the data: run git lfs pull"},
		{257, "ustar\x00", "a tar archive: unpack it and name the edge file in it"},
		{257, "ustar  \x00", "a tar archive: unpack it and name the edge file in it"},
	} {
		if len(head) > format.at && bytes.HasPrefix(head[format.at:], []byte(format.magic)) {
			return errors.New("the file is " + format.advice)
		}
	}
	return nil
}
