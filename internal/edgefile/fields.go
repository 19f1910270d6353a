package edgefile

import (
	"bytes"
	"errors"
	"unicode"
	"unicode/utf8"
)

// space as a delimiter stands for any run of spaces and tabs.
const space = ' '

var (
	errOpenQuote  = errors.New("a quote is never closed")
	errAfterQuote = errors.New(`text follows a closing quote; a quote within quotes is written ""`)
)

// A splitter cuts a line into fields, with CSV's quoting. They are valid until its next call.
type splitter struct {
	delimiter byte
	fields    [][]byte
	unquoted  []byte
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func (s *splitter) split(line []byte) ([][]byte, error) {
	s.fields, s.unquoted = s.fields[:0], s.unquoted[:0]
	for more := true; more; {
		line = s.skipPadding(line)
		// After an edge list's own columns, a line may end in a comment.
		if s.delimiter == space && (len(line) == 0 || len(s.fields) >= 2 && line[0] == '#' && (len(line) == 1 || isBlank(line[1]))) {
			break
		}
		var field []byte
		if len(line) > 0 && line[0] == '"' {
			var err error
			if field, line, err = s.unquote(line[1:]); err != nil {
				return nil, err
			}
		} else {
			end := s.fieldEnd(line)
			field, line = trim(line[:end]), line[end:]
		}
		s.fields = append(s.fields, field)
		if more = len(line) > 0; more {
			line = line[1:]
		}
	}
	return s.fields, nil
}

func (s *splitter) skipPadding(line []byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.delimiter != '\t') {
		line = line[1:]
	}
	return line
}

func (s *splitter) fieldEnd(line []byte) int {
	if s.delimiter != space {
		if end := bytes.IndexByte(line, s.delimiter); end >= 0 {
			return end
		}
		return len(line)
	}
	// NetworkX ends each line with a dictionary, which has spaces of its own.
	if len(s.fields) >= 2 && bytes.HasPrefix(line, []byte("{'")) {
		return len(line)
	}
	for end, c := range line {
		if c <= ' ' && isBlank(c) {
			return end
		}
	}
	return len(line)
}

// unquote takes the text after an opening quote. The rest is empty or starts with the delimiter.
func (s *splitter) unquote(text []byte) (field, rest []byte, err error) {
	start := len(s.unquoted)
	for {
		quote := bytes.IndexByte(text, '"')
		if quote < 0 {
			return nil, nil, errOpenQuote
		}
		s.unquoted, text = append(s.unquoted, text[:quote]...), text[quote+1:]
		if len(text) == 0 || text[0] != '"' {
			break
		}
		s.unquoted, text = append(s.unquoted, '"'), text[1:]
	}
	if s.delimiter != space {
		text = s.skipPadding(text)
	}
	if len(text) > 0 && text[0] != s.delimiter && (s.delimiter != space || text[0] != '\t') {
		return nil, nil, errAfterQuote
	}
	return s.unquoted[start:], text, nil
}

// trim also takes off the no-break and zero-width spaces that come with pasted text.
func trim(field []byte) []byte {
	if n := len(field); n == 0 || field[0]-'!' < utf8.RuneSelf-'!' && field[n-1]-'!' < utf8.RuneSelf-'!' {
		return field
	}
	return bytes.TrimFunc(field, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

// filled returns the fields up to the last that is not empty.
func filled[T ~string | ~[]byte](fields []T) []T {
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// plainID undoes ="007", the spelling that keeps an id text in a spreadsheet.
func plainID(field []byte) []byte {
	if n := len(field); n > 3 && field[0] == '=' && field[1] == '"' && field[n-1] == '"' {
		return bytes.ReplaceAll(field[2:n-1], []byte(`""`), []byte(`"`))
	}
	return field
}

func isComment[T ~string | ~[]byte](line T) bool {
	for i := range len(line) {
		if c := line[i]; !isBlank(c) {
			return c == '#' || c == '%'
		}
	}
	return false
}

// isRule is true of a line that a database shell or Markdown draws under a header.
func isRule(line []byte) bool {
	return len(line) > 3 && (line[0] == '-' || line[0] == '|' || line[0] == '+') &&
		bytes.Contains(line, []byte("---")) && len(bytes.Trim(line, "-+|:,; \t")) == 0
}

// sign is 1 or -1 for the field that may open a line, and otherwise 0.
func sign[T ~string | ~[]byte](field T) int64 {
	switch string(field) {
	case "+":
		return 1
	case "-", "\u2212", "\u2013":
		return -1
	}
	return 0
}
