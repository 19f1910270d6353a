package edgefile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	nameUTF8    = "UTF-8"
	nameWestern = "Windows-1252"
	byteOrder   = "\ufeff"
)

// A charset turns lines into UTF-8. A file with no mark and no setting shows its encoding only at its
// first line that is not ASCII, however late that comes, and is held to it from there on.
type charset struct {
	name       string // empty until known
	transcoded bool   // the stream is converted already, with U+FFFD for what did not fit
	scratch    []byte
}

// decode returns the text as it must be split into lines. A byte-order mark outranks the setting.
func decode(plain io.Reader, setting string) (io.Reader, charset, error) {
	buffered := bufio.NewReader(plain)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, charset{}, err
	}
	if err := refuseBinary(head); err != nil {
		return nil, charset{}, err
	}
	var from encoding.Encoding
	name, marked := setting, func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case marked(byteOrder):
		from = unicode.UTF8
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		from, name = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case marked("\xff\xfe"), marked("\xfe\xff"):
		from, name = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case setting != "auto":
		if from, err = htmlindex.Get(setting); err != nil {
			return nil, charset{}, fmt.Errorf("input.encoding: %w", err)
		}
	case zerosAt(head, 1):
		from, name = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case zerosAt(head, 0):
		from, name = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	default:
		return buffered, charset{}, nil
	}
	if from == unicode.UTF8 {
		return buffered, charset{name: nameUTF8}, nil
	}
	return from.NewDecoder().Reader(buffered), charset{name: name, transcoded: true}, nil
}

// zerosAt reports whether zero bytes are common at one parity and rare at the other, as in UTF-16.
func zerosAt(head []byte, parity int) bool {
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	return zeros[parity] > len(head)/16+1 && zeros[parity] > 4*zeros[1-parity]
}

// convert returns a line as UTF-8, valid until the next call.
func (c *charset) convert(line []byte) ([]byte, error) {
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, errors.New("a zero byte: the file is damaged, is not text, or needs input.encoding")
	}
	if !hasHighBit(line) {
		return line, nil
	}
	valid := utf8.Valid(line)
	if c.name == "" {
		if c.name = nameWestern; valid {
			c.name = nameUTF8
		}
	}
	switch {
	case c.transcoded && bytes.ContainsRune(line, utf8.RuneError), !valid && c.name == nameUTF8:
		return nil, fmt.Errorf("this line is not %s, as the file was read so far: it is damaged or mixed, or needs input.encoding", c.name)
	case c.transcoded || c.name == nameUTF8:
		return line, nil
	case valid:
		return nil, errors.New("this line is UTF-8, but an earlier one was not: save the file in one encoding, or set input.encoding")
	case !looksWestern(line):
		return nil, errors.New("the text is not UTF-8 and does not look like Windows-1252: name its code page in input.encoding, such as windows-1251, macintosh or shift_jis")
	}
	c.scratch = c.scratch[:0]
	for _, b := range line {
		c.scratch = utf8.AppendRune(c.scratch, charmap.Windows1252.DecodeByte(b))
	}
	return c.scratch, nil
}

// looksWestern is false for what other code pages leave behind: whole words of high bytes (Cyrillic,
// Greek, East Asian), or symbols where letters should be (DOS, Macintosh, Central European).
func looksWestern(line []byte) bool {
	const unlikely = "\x81\x82\x83\x86\x87\x88\x89\x8b\x8d\x8f\x90\x98\x9b\x9d"
	const neverInWords = "\x84\x8e\x91\x93\x94\x95\xa1\xa2\xa3\xa4\xa5\xa7\xb1\xb3\xb6\xb9\xbc\xbe\xbf"
	isLetter := func(i int) bool { return i >= 0 && i < len(line) && line[i]-'a' < 26 }
	run := 0
	for i, b := range line {
		if run++; b < utf8.RuneSelf {
			run = 0
			continue
		}
		closes := b == 0x94 || b == 0xb3 || b == 0xb9
		if run > 3 || bytes.IndexByte([]byte(unlikely), b) >= 0 ||
			isLetter(i-1) && (!closes || isLetter(i+1)) && bytes.IndexByte([]byte(neverInWords), b) >= 0 {
			return false
		}
	}
	return true
}
