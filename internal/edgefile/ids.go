package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"

	"github.com/edgewalk/edgewalk/schemas"
)

// ReadIDs reads a start or set file: one id a line, in order and with its repeats. The file may be
// packed and encoded as an edge file may, or be one column saved from a spreadsheet.
func ReadIDs(path string) ([]string, error) {
	source, err := openSource(path)
	if err != nil {
		return nil, err
	}
	defer source.close()
	text, err := openLines(source, "auto")
	if err != nil {
		return nil, err
	}
	defer text.close()

	var ids []string
	for {
		id, err := nextID(text)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, source.errorAt(text.number, err)
		}
		ids = append(ids, string(id))
	}
	if text.charset.name == nameWestern {
		slog.Info("the file is not UTF-8 and was taken for Windows-1252", "file", source.name)
	}
	if len(ids) > 1 && idHeader.MatchString(fold(ids[0])) && !slices.Contains(ids[1:], ids[0]) {
		slog.Info("taking the first line for a header", "file", source.name, "line", ids[0])
		ids = ids[1:]
	}
	if len(ids) == 0 {
		return nil, fmt.Errorf("%s lists no vertex", source.name)
	}
	return ids, nil
}

var idHeader = patterns(`(start|seed)?(id|vertex|vertices|node|user|account|member)s?(id)?|name`)[0]

// nextID keeps the spaces and commas within a line, since ids have them. A comment needs a space
// after its #, since hashtags are ids too.
func nextID(text *lines) ([]byte, error) {
	for {
		line, err := text.nextRaw()
		if err != nil {
			return nil, err
		}
		if bytes.HasPrefix(trim(line), []byte("# ")) || string(trim(line)) == "#" {
			continue
		}
		if line, err = text.decoded(line); err != nil {
			return nil, err
		}
		// A spreadsheet pads its rows with empty cells.
		id := trim(bytes.TrimRight(trim(line), ",;\t "))
		if len(id) > 0 && id[0] == '"' {
			fields, err := (&splitter{delimiter: '\t'}).split(id)
			if err != nil {
				return nil, err
			}
			if len(fields) == 1 {
				id = fields[0]
			}
		}
		switch id = plainID(id); {
		case bytes.IndexByte(id, '\t') >= 0 && !bytes.HasPrefix(trim(line), []byte(`"`)):
			return nil, errors.New("the line has several columns, but the file takes one id a line")
		case len(id) > schemas.MaxIDBytes:
			return nil, fmt.Errorf("the id has %d bytes, past the limit of %d", len(id), schemas.MaxIDBytes)
		case len(id) > 0:
			return id, nil
		}
	}
}
