package edgefile

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/edgewalk/edgewalk/schemas"
)

// ReadIDs reads a start or set file: one id a line, in order and with its repeats, or a table whose
// header names a column of ids. The file may be packed as an edge file may. The encoding, which is
// input.encoding, applies only if the file is not Unicode, since it is seldom saved as the edges are.
func ReadIDs(path, encoding string) ([]string, error) {
	source, err := openSource(path)
	if err != nil {
		return nil, err
	}
	defer source.close()
	rows, charset, err := readIDLines(source, "auto")
	if encoding != "auto" && charset == nameWestern {
		rows, charset, err = readIDLines(source, encoding)
	}
	if err != nil {
		return nil, err
	}
	if charset == nameWestern {
		slog.Info("the file is not UTF-8 and was taken for Windows-1252; input.encoding can name another", "file", source.name)
	}
	list := findIDColumn(rows)
	if list.skip > 0 {
		slog.Info("taking a line for the header", "file", source.name, "line", rows[list.skip-1].number, "column", list.name)
	}
	var ids []string
	for _, line := range rows[list.skip:] {
		id, err := list.id(line.text)
		if err != nil {
			return nil, source.errorAt(line.number, err)
		}
		if id != "" {
			ids = append(ids, id)
		}
	}
	if at := slices.IndexFunc(ids, func(id string) bool { return !norm.NFC.IsNormalString(id) }); at >= 0 {
		slog.Warn("an id is not in Unicode's form NFC, so it differs from the same word as it is usually typed", "file", source.name, "id", ids[at])
	}
	if len(ids) == 0 {
		return nil, fmt.Errorf("%s lists no vertex", source.name)
	}
	return ids, nil
}

// readIDLines leaves out blank lines and comments. A comment needs a space after its #, since
// hashtags are ids too.
func readIDLines(source *source, encoding string) (rows []sampleLine, charset string, err error) {
	text, err := openLines(source, encoding)
	if err != nil {
		return nil, "", err
	}
	defer text.close()
	for afterBlank := false; ; {
		line, err := text.nextRaw()
		if errors.Is(err, io.EOF) {
			return rows, text.charset.name, nil
		}
		if err == nil && strings.HasPrefix(string(trim(line))+" ", "# ") {
			continue
		}
		if err == nil {
			line, err = text.decoded(line)
		}
		if err != nil {
			return nil, text.charset.name, source.errorAt(text.number, err)
		}
		if isEmptyRow(line) {
			afterBlank = true
		} else {
			rows, afterBlank = append(rows, sampleLine{text.number, string(line), afterBlank}), false
		}
	}
}

// An idList is the layout of a start or set file.
type idList struct {
	skip int // rows up to and with the header
	name string
	// delimiter is 0 unless the header has several columns.
	delimiter byte
	column    int
}

// idHeaders go from the surest down.
var idHeaders = patterns(`(start|seed)?(id|vertex|vertices|node)s?(id)?`, `(start|seed)?(user|account|member)s?(id)?|name`)

// findIDColumn looks for a header in the first row, after Excel's sep= line, or below a title that
// a blank row sets off.
func findIDColumn(rows []sampleLine) idList {
	for at, line := range rows[:min(len(rows), 5)] {
		first := at == 0 || at == 1 && strings.HasPrefix(strings.ToLower(rows[0].text), "sep=")
		if !first && !line.afterBlank || at == len(rows)-1 {
			continue
		}
		for _, pattern := range idHeaders {
			for _, delimiter := range []byte{'\t', ';', ','} {
				header := cells(line.text, delimiter)
				column := slices.IndexFunc(header, func(name string) bool { return pattern.MatchString(fold(name)) })
				// A header's word that comes again is a vertex.
				if column < 0 || slices.ContainsFunc(rows[at+1:], func(other sampleLine) bool { return other.text == line.text }) {
					continue
				}
				if len(header) == 1 {
					delimiter = 0
				}
				return idList{at + 1, header[column], delimiter, column}
			}
		}
	}
	return idList{}
}

func (l idList) id(line string) (string, error) {
	id := trim([]byte(line))
	if l.delimiter != 0 {
		fields, err := (&splitter{delimiter: l.delimiter}).split([]byte(line))
		if err != nil || l.column >= len(fields) {
			return "", err
		}
		id = fields[l.column]
	} else {
		// A line keeps its spaces and commas, since ids have them, but a spreadsheet pads it with empty cells.
		fields, err := (&splitter{delimiter: '\t'}).split([]byte(strings.TrimRight(string(id), ",;\t ")))
		if err != nil {
			return "", err
		}
		if id = fields[0]; len(fields) > 1 {
			return "", errors.New("the line has several columns: keep one id a line, or add a header that calls their column id")
		}
	}
	if id = plainID(id); len(id) > schemas.MaxIDBytes {
		return "", fmt.Errorf("the id has %d bytes, past the limit of %d", len(id), schemas.MaxIDBytes)
	}
	return string(id), nil
}
