package edgefile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

const (
	blockBytes   = 128 << 10
	maxLineBytes = 16 << 20
)

// lines splits a source's text at LF, CRLF or CR, a block at a time.
type lines struct {
	stored      *storedBytes
	compression string
	stop        func()
	text        io.Reader
	charset     charset

	buffer []byte
	// window holds whole lines not yet taken, and partial the start of the line after them.
	window, partial []byte
	hasCR           bool  // in the window
	plain           bool  // the window is ASCII, with no zero byte
	err             error // what follows the window
	number          int64 // of the last line taken
}

func openLines(s *source, encoding string) (*lines, error) {
	stored, err := s.read()
	if err != nil {
		return nil, err
	}
	l := &lines{stored: stored}
	var plain io.Reader
	if plain, l.compression, l.stop, err = unpack(s.name, stored); err == nil {
		l.text, l.charset, err = decode(plain, encoding)
	}
	if err != nil {
		l.close()
		return nil, fmt.Errorf("%s: %w", s.name, err)
	}
	l.buffer = make([]byte, blockBytes)
	return l, nil
}

func (l *lines) close() {
	if l.stop != nil {
		l.stop()
	}
	l.stored.close()
}

// next returns a line as UTF-8, without its end and valid until the next call, or io.EOF.
func (l *lines) next() ([]byte, error) {
	line, err := l.nextRaw()
	if err != nil {
		return nil, err
	}
	return l.decoded(line)
}

// decoded is apart from nextRaw so that a comment need not be in the encoding of the data.
func (l *lines) decoded(line []byte) ([]byte, error) {
	if l.plain {
		return line, nil
	}
	return l.charset.convert(line)
}

func (l *lines) nextRaw() ([]byte, error) {
	if len(l.window) == 0 {
		if err := l.refill(); err != nil {
			return nil, err
		}
	}
	end, rest := 0, l.window
	if l.hasCR {
		for rest[end] != '\n' && rest[end] != '\r' {
			end++
		}
	} else {
		end = bytes.IndexByte(rest, '\n')
	}
	line, after := rest[:end], end+1
	// CR CR LF is what Python's csv module writes on Windows by default.
	if rest[end] == '\r' && bytes.HasPrefix(rest[after:], []byte("\r\n")) {
		after += 2
	} else if rest[end] == '\r' && after < len(rest) && rest[after] == '\n' {
		after++
	}
	l.window = rest[after:]
	l.number++
	if !l.plain {
		// Files that were joined end to end have a mark in the middle.
		line = bytes.TrimPrefix(line, []byte(byteOrder))
	}
	return line, nil
}

// refill reads until the window holds a line. The broken last line of a failed read is never given.
func (l *lines) refill() error {
	for len(l.window) == 0 {
		if l.err != nil {
			if !errors.Is(l.err, io.EOF) {
				l.number++
			}
			return l.err
		}
		if len(l.partial) > len(l.buffer)/2 {
			l.buffer = make([]byte, 2*len(l.buffer))
		}
		kept := copy(l.buffer, l.partial)
		var n int
		n, l.err = fill(l.text, l.buffer[kept:len(l.buffer)-1])
		text := l.buffer[:kept+n]
		if errors.Is(l.err, io.EOF) {
			// DOS ends a file with Ctrl-Z, and anyone may leave out the last line end.
			if text = bytes.TrimSuffix(text, []byte{0x1a}); len(text) > 0 && text[len(text)-1] != '\n' {
				text = append(text, '\n')
			}
		}
		// A CR among the last two bytes may belong with an LF not yet read.
		end := len(text)
		for end > 0 && text[end-1] != '\n' && (text[end-1] != '\r' || end+2 > len(text)) {
			end--
		}
		l.window, l.partial = text[:end], text[end:]
		if len(l.partial) > maxLineBytes {
			l.err = fmt.Errorf("the line is longer than %d MiB", maxLineBytes>>20)
		}
	}
	l.hasCR = bytes.IndexByte(l.window, '\r') >= 0
	l.plain = !hasHighBit(l.window) && bytes.IndexByte(l.window, 0) < 0
	return nil
}

func hasHighBit(text []byte) bool {
	var all uint64
	for word := binary.LittleEndian; len(text) >= 32; text = text[32:] {
		all |= word.Uint64(text) | word.Uint64(text[8:]) | word.Uint64(text[16:]) | word.Uint64(text[24:])
	}
	for _, c := range text {
		all |= uint64(c)
	}
	return all&0x8080808080808080 != 0
}
