package edgefile

import (
	"errors"
	"io"
	"slices"
	"strings"
)

const (
	sampleRows  = 200
	sampleBytes = 256 << 10
)

// A sample is the opening of a file, from which its layout is worked out.
type sample struct {
	// comments come before the first row; rows are the lines that are neither blank nor comments.
	comments, rows []sampleLine
}

type sampleLine struct {
	number     int64
	text       string
	afterBlank bool
}

func readSample(l *lines) (*sample, error) {
	s, afterBlank := new(sample), false
	for size := 0; len(s.rows) < sampleRows && size < sampleBytes; {
		line, err := l.nextRaw()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil && isComment(line) {
			// Only the first and the last comments say anything about the layout.
			if len(s.rows) == 0 {
				comment := sampleLine{number: l.number, text: strings.ToValidUTF8(string(trim(line[:min(len(line), 4096)])), "?")}
				s.comments = append(s.comments[:min(len(s.comments), 20)], comment)
			}
			continue
		}
		if err == nil {
			line, err = l.decoded(line)
		}
		if err != nil {
			return nil, err
		}
		if isEmptyRow(line) {
			afterBlank = true
			continue
		}
		s.rows = append(s.rows, sampleLine{l.number, string(line), afterBlank})
		size, afterBlank = size+len(line), false
	}
	return s, nil
}

// isEmptyRow is true of a line with nothing but delimiters and quotes, and of a rule.
func isEmptyRow(line []byte) bool {
	return strings.Trim(string(trim(line)), ",;|\t \"") == "" || isRule(line)
}

// cells returns a line's fields up to the last that is not empty, or nil if its quoting is broken.
func cells(text string, delimiter byte) []string {
	fields, _ := (&splitter{delimiter: delimiter}).split([]byte(text))
	var row []string
	for _, field := range filled(fields) {
		row = append(row, string(field))
	}
	return row
}

// table returns the cells of the rows that have any, without their opening signs.
func table(rows []sampleLine, delimiter byte) [][]string {
	var all [][]string
	for _, line := range rows {
		row := cells(line.text, delimiter)
		if len(row) > 2 && sign(row[0]) != 0 {
			row = row[1:]
		}
		if len(row) > 0 {
			all = append(all, row)
		}
	}
	return all
}

func count(rows [][]string, test func([]string) bool) int {
	n := 0
	for _, row := range rows {
		if test(row) {
			n++
		}
	}
	return n
}

// columnIs reports whether the column has values, and all of them pass the test.
func columnIs(rows [][]string, column int, test func(string) bool) bool {
	filled := func(row []string) bool { return column < len(row) && row[column] != "" }
	n := count(rows, filled)
	return n > 0 && n == count(rows, func(row []string) bool { return filled(row) && test(row[column]) })
}

func isNumeric(text string) bool { return numeric.MatchString(text) }

func isInteger(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

var delimiters = []byte{'\t', ';', ',', '|', space}

// guessDelimiter serves a file with no known header. It prefers the delimiter that yields two integer
// ids, then any that is not a space, since names hold spaces more often than ids hold commas.
func guessDelimiter(rows []sampleLine, candidates []byte) byte {
	most := func(delimiter byte, test func([]string) bool) bool {
		return 2*count(table(rows, delimiter), test) > len(rows)
	}
	for _, d := range candidates {
		if most(d, func(row []string) bool { return len(row) > 1 && isInteger(row[0]) && isInteger(row[1]) }) {
			return d
		}
	}
	// In `ana bo 0,5` the comma belongs to the weight.
	decimalCommas := most(space, func(row []string) bool {
		return len(row) > 2 && !strings.Contains(row[0]+row[1], ",") && !slices.ContainsFunc(row[2:], func(cell string) bool { return !isNumeric(cell) })
	})
	for _, d := range candidates {
		split := count(table(rows, d), func(row []string) bool { return len(row) > 1 })
		if 2*split >= len(rows) && (d != ',' || !decimalCommas) {
			return d
		}
	}
	return candidates[len(candidates)-1]
}
