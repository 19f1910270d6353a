package edgefile

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file knows the tables whose first two columns would pass for edges, but are something else.
// Naming the columns in input.columns overrules all of it.

var (
	arrow    = regexp.MustCompile(`^(<?(-+|=+)>|<?--|<-|→|↔)$`)
	isoDate  = regexp.MustCompile(`^\d{4}-\d\d-\d\d([T ]\d\d:|$)`)
	tuple    = regexp.MustCompile(`^(\([^()]*\)|\[[^\[\]]*\]),?$`)
	listHead = regexp.MustCompile(`^[^:]+:$`)
)

// checkUnnamed judges the rows of a file that has no header.
func (d *detector) checkUnnamed(l *layout, rows [][]string) error {
	all := func(test func([]string) bool) bool { return count(rows, test) == len(rows) }
	wide := all(func(row []string) bool { return len(row) > 2 })
	switch {
	case len(rows) < 2:
	case wide && columnIs(rows, 1, arrow.MatchString):
		return errors.New("the second column is an arrow: set input.columns to src,_,dst or dst,_,src")
	case wide && columnIs(rows, 0, isoDate.MatchString) && !columnIs(rows, 1, isoDate.MatchString):
		return errors.New("the first column holds dates: name the columns in input.columns, such as time,src,dst")
	case all(func(row []string) bool { return tuple.MatchString(strings.Join(row, ",")) }):
		return errors.New("each row is in brackets, which would become part of its ids: remove them")
	case l.delimiter == space && columnIs(rows, 0, listHead.MatchString):
		return errors.New("each row opens with a name and a colon, as in an adjacency list: convert it to one edge a line")
	case l.width == 2 && columnIs(rows, 1, func(id string) bool { return strings.HasSuffix(id, ";") }):
		return errors.New("each row ends in a semicolon, which would become part of its target: remove it")
	case len(rows) > 3 && all(func(row []string) bool { return isMatrixRow(row, len(rows)) }):
		return errMatrix
	case wide:
		d.doubtOrder(rows)
	}
	return nil
}

var errMatrix = errors.New("this looks like an adjacency matrix: convert it to one edge a line or to Matrix Market, or name its columns in input.columns")

// isMatrixRow knows that a sample may end before the matrix does.
func isMatrixRow(row []string, rows int) bool {
	return (len(row) == rows || len(row) > max(rows, 100)) &&
		!slices.ContainsFunc(row, func(cell string) bool { return !isNumeric(cell) || strings.Trim(cell, "01.e+") != "" || len(cell) == 2 })
}

// doubtOrder speaks up if the third column seems to be an end, and one of the first two does not.
// A small number there proves nothing, since a weight or a rating is often also an id.
func (d *detector) doubtOrder(rows [][]string) {
	share := func(a, b int) bool {
		ids := map[string]bool{}
		for _, row := range rows {
			ids[row[a]] = true
		}
		return count(rows, func(row []string) bool { return ids[row[b]] }) > 0
	}
	words := !columnIs(rows, 2, isNumeric)
	switch {
	case share(0, 1):
	case words && share(0, 2):
		d.notice("column 1 shares ids with column 3 and none with column 2; if those are the ends, set input.columns=src,_,dst")
	case (words || holdsTimes(rows, 0) && !holdsTimes(rows, 1)) && share(1, 2):
		d.notice("column 2 shares ids with column 3 and none with column 1; if those are the ends, set input.columns=_,src,dst")
	}
}

// checkNamed judges a table with a header.
func checkNamed(header []string, rows [][]string) error {
	labelled := len(header) > 2 && header[0] == "" && len(rows) > 1 && len(rows) < len(header)
	for i := 0; labelled && i < len(rows); i++ {
		labelled = rows[i][0] == header[i+1]
	}
	switch {
	case labelled:
		return errMatrix
	case len(header) == 2 && fold(header[0]) == "id" && fold(header[1]) == "label":
		return errors.New("this looks like a table of nodes: give the table of edges, or set input.columns=src,dst")
	}
	return nil
}

// countsColumns is true of 0, 1, 2, which is the header that pandas gives to columns without names.
func countsColumns(row []string) bool {
	for i, cell := range row {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// declaredEdges returns m if the first row may be the "n m" with which many graph files open.
func declaredEdges(rows [][]string) int64 {
	if len(rows) < 4 || len(rows[0]) != 2 {
		return 0
	}
	vertices, _ := strconv.ParseInt(rows[0][0], 10, 64)
	edges, _ := strconv.ParseInt(rows[0][1], 10, 64)
	if !columnIs(rows[1:], 0, func(id string) bool {
		n, err := strconv.ParseInt(id, 10, 64)
		return err == nil && n <= vertices
	}) {
		return 0
	}
	return edges
}
