// Package report writes result records for people, scripts, spreadsheets and embedding trainers.
package report

import (
	"bufio"
	"fmt"
	"io"

	"github.com/edgewalk/edgewalk/schemas"
)

// Writer writes records in one format. It keeps no record, so the caller may reuse them.
type Writer interface {
	Write(schemas.Record) error
	// Flush makes all that was written visible. Writing may go on after it.
	Flush() error
}

// New returns a writer of the format "table", "json", "csv" or "corpus".
func New(w io.Writer, format string) (Writer, error) {
	out := bufio.NewWriterSize(w, 64<<10)
	switch format {
	case "table":
		return &table{out: out}, nil
	case "json":
		encoder := schemas.NewEncoder("json", nil)
		return &lines{out, func(buffer []byte, r schemas.Record) []byte {
			return append(encoder.Append(buffer, r), '\n')
		}}, nil
	case "csv":
		return &lines{out, new(sheet).append}, nil
	case "corpus":
		return &lines{out, appendSentence}, nil
	}
	return nil, fmt.Errorf("format %q is none of table, json, csv and corpus", format)
}

// lines is a format in which each record stands alone.
type lines struct {
	out    *bufio.Writer
	append func([]byte, schemas.Record) []byte
}

func (l *lines) Write(r schemas.Record) error {
	_, err := l.out.Write(l.append(l.out.AvailableBuffer(), r))
	return err
}

func (l *lines) Flush() error { return l.out.Flush() }
