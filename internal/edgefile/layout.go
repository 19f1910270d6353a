package edgefile

import (
	"fmt"
	"slices"
	"strings"
)

// A role is what a column holds.
type role int

const (
	srcRole role = iota
	dstRole
	weightRole
	opRole
	idRole
	timeRole
	// directionRole is Gephi's Type column.
	directionRole
	roles
)

var roleNames = [roles]string{"src", "dst", "weight", "op", "id", "time", "direction"}

const absent = -1

// columns gives each role's position in a row, after any opening sign.
type columns [roles]int

// inOrder returns the columns of rows that hold these roles from the left.
func inOrder(order ...role) columns {
	var c columns
	for r := range roles {
		c[r] = slices.Index(order, r)
	}
	return c
}

func (c columns) has(r role) bool { return c[r] != absent }

// A layout is all that the parser needs to know of a file.
type layout struct {
	format string // for people
	// json is the decoder's format for JSON lines, to which nothing below applies.
	json string

	skip      int64 // lines before the first edge
	delimiter byte
	columns   columns
	// header is set only by a row of the file's own, which also fixes the width of all rows.
	header []string
	// named is true when a header, the format or input.columns says what the columns are.
	named bool
	width int // of the first row, without its sign
	// decimal is the mark that the first rows show, or 0.
	decimal byte
	// mirror adds each edge in both directions, and gephi those that a Type column calls undirected.
	mirror, gephi bool
	// sides keeps the two ends apart, since a bipartite file numbers each side from 1.
	sides bool
	// signedOps reads KONECT's 1 and -1 as insert and delete.
	signedOps bool
	// declared is the second number of the first row, if that may be a count of the edges.
	declared int64
	// matrix is the size that a Matrix Market file declares.
	matrix *matrixSize
}

var delimiterNames = map[byte]string{space: "space", '\t': "tab", ',': "comma", ';': "semicolon", '|': "pipe"}

// describe says how the file is read, in one line.
func (l *layout) describe(compression, encoding string) string {
	parts := []string{l.format}
	if l.json == "" && l.delimiter != space {
		parts[0] = delimiterNames[l.delimiter] + "-separated " + l.format
	}
	parts = slices.DeleteFunc(append(parts, compression, encoding), func(part string) bool { return part == "" })
	text := "read as " + strings.Join(parts, ", ")
	if l.json != "" || l.width == 0 {
		return text
	}
	var uses []string
	for r := range roles {
		if l.columns.has(r) {
			uses = append(uses, roleNames[r]+" = "+l.columnName(l.columns[r]))
		}
	}
	if l.header != nil {
		text += fmt.Sprintf("; header on line %d", l.skip)
	} else if !l.named && l.delimiter != space {
		text += "; no header"
	}
	text += "; " + strings.Join(uses, ", ")
	if l.decimal == ',' {
		text += "; decimal commas"
	}
	if l.mirror {
		text += "; undirected, so each edge counts both ways"
	}
	if l.sides {
		text += "; bipartite, so ids get the prefixes L and R"
	}
	return text
}

func (l *layout) columnName(i int) string {
	if i < len(l.header) && l.header[i] != "" {
		return quoted(l.header[i])
	}
	return fmt.Sprintf("column %d", i+1)
}

func (l *layout) ignored() []string {
	var names []string
	for i := range l.width {
		if !slices.Contains(l.columns[:], i) {
			names = append(names, l.columnName(i))
		}
	}
	if len(names) > 8 {
		names = append(names[:7], fmt.Sprintf("%d more", len(names)-7))
	}
	return names
}

// takesSign reports whether a row of this many fields may open with + or -. Under a header the sign
// is a field too many; any other + or - there is a vertex.
func (l *layout) takesSign(fields int) bool {
	return !l.columns.has(opRole) && (l.header == nil || fields == len(l.header)+1)
}
