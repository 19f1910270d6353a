package report

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas"
)

// The byte-order mark is what makes Excel read UTF-8.
const sheetHeader = "\ufefftype,epoch,number,step,vertex,target,value,low,high,note\n"

// sheet writes all kinds of record under one header, so that the output stays one table.
type sheet struct{ begun bool }

// row holds the cells of sheetHeader.
type row struct{ kind, epoch, number, step, vertex, target, value, low, high, note string }

func (s *sheet) append(buffer []byte, record schemas.Record) []byte {
	if !s.begun {
		buffer, s.begun = append(buffer, sheetHeader...), true
	}
	cells := row{kind: record.Type()}
	switch r := record.(type) {
	case *schemas.Walk:
		cells.epoch, cells.number, cells.note = whole(r.Epoch), whole(r.Index), r.End
		for step, id := range r.Path {
			cells.step, cells.vertex = strconv.Itoa(step), id
			buffer = cells.append(buffer)
		}
		return buffer
	case *schemas.Rank:
		cells.epoch, cells.number, cells.vertex, cells.value = whole(r.Epoch), whole(r.Rank), r.Vertex, exact(r.Score)
	case *schemas.Centrality:
		cells.epoch, cells.number, cells.vertex = whole(r.Epoch), whole(r.Rank), r.Vertex
		cells.interval(r.Score, r.Low, r.High)
	case *schemas.Hitter:
		cells.epoch, cells.vertex, cells.target, cells.note = whole(r.Epoch), r.Src, r.Dst, r.Of
		cells.interval(r.Weight, r.Weight-r.Error, r.Weight+r.Error)
	case *schemas.Estimate:
		cells.epoch, cells.note = whole(r.Epoch), r.Name
		cells.interval(r.Value, r.Low, r.High)
	case *schemas.Mover:
		change := r.After - r.Before
		cells.epoch, cells.vertex = whole(r.Epoch), r.Vertex
		cells.note = fmt.Sprintf("from %g in epoch %d", r.Before, r.Since)
		cells.interval(change, change-r.Error, change+r.Error)
	case *schemas.Reject:
		cells.number, cells.note = whole(r.Offset), fmt.Sprintf("%s/%d: %s", r.Topic, r.Partition, r.Reason)
	case *schemas.Epoch:
		cells.epoch, cells.number, cells.value = whole(r.Epoch), whole(r.Events), exact(r.ErrorBound)
		cells.note = strings.Join(r.Warnings, " | ")
	}
	return cells.append(buffer)
}

func whole(n int64) string   { return strconv.FormatInt(n, 10) }
func exact(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func (r *row) interval(value, low, high float64) {
	r.value, r.low, r.high = exact(value), exact(low), exact(high)
}

func (r *row) append(buffer []byte) []byte {
	for _, cell := range [...]string{r.kind, r.epoch, r.number, r.step, asText(r.vertex), asText(r.target), r.value, r.low, r.high, asText(r.note)} {
		if strings.ContainsAny(cell, ",;\"\t\r\n") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		buffer = append(append(buffer, cell...), ',')
	}
	buffer[len(buffer)-1] = '\n'
	return buffer
}

// convertible matches the words that a spreadsheet turns into a date or a truth value.
var convertible = regexp.MustCompile(`(?i)^((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]*[0-9].*|true|false)$`)

const (
	// longestNumber is the most digits that a spreadsheet shows without an exponent.
	longestNumber = 11
	// longestLiteral is Excel's limit on a string within a formula.
	longestLiteral = 255
)

// asText keeps a spreadsheet from running an id as a formula, or reading it as a number or date.
// CSV quotes prevent none of that; a formula that is one string does.
func asText(id string) string {
	first, _ := utf8.DecodeRuneInString(id)
	switch {
	case id == "":
		return ""
	case len(id) <= longestNumber && strings.Trim(id, "0123456789") == "" && (first != '0' || id == "0"):
		return id
	case unicode.IsLetter(first) && id == strings.TrimSpace(id) && !convertible.MatchString(id):
		return id
	case len(id) > longestLiteral || strings.ContainsFunc(id, unicode.IsControl):
		return "'" + id
	}
	return `="` + strings.ReplaceAll(id, `"`, `""`) + `"`
}
