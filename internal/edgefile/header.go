package edgefile

import (
	"fmt"
	"slices"
	"strings"
)

// mostTitles is how many rows may stand above a header.
const mostTitles = 20

// findNamedHeader looks for a row that names both ends, under each delimiter that it may have.
func (d *detector) findNamedHeader(candidates []byte) (at int, delimiter byte) {
	for i, line := range d.rows[:min(len(d.rows), mostTitles)] {
		for _, delimiter := range candidates {
			row := cells(line.text, delimiter)
			found, _ := findColumns(row, d.wanted)
			if !found.has(srcRole) || !found.has(dstRole) {
				continue
			}
			below := table(d.rows[i+1:], delimiter)
			// A title such as "Mail from staff to students" has the words, but not the shape.
			fits := count(below, func(r []string) bool {
				return len(r) > max(found[srcRole], found[dstRole]) && (delimiter != space || len(r) >= len(row)-1)
			})
			if (fits > 0 || len(below) == 0) && 3*fits >= len(below) && (d.in.Header == "yes" || !areVertices(row, found, below)) {
				return i, delimiter
			}
		}
	}
	return absent, 0
}

// areVertices is true of names such as user1 and user2 in a file that goes on with user3, or that
// uses them again in other edges.
func areVertices(row []string, found columns, below [][]string) bool {
	src, dst := row[found[srcRole]], row[found[dstRole]]
	if stem := strings.TrimSuffix(src, "1"); stem != src || strings.HasSuffix(fold(src), "a") {
		stem = src[:len(src)-1]
		return len(below) == 0 || count(below, func(r []string) bool {
			return !slices.Equal(r, row) && (strings.HasPrefix(r[0], stem) || len(r) > 1 && strings.HasPrefix(r[1], stem))
		}) > 0
	}
	if plain := fold(src) + " " + fold(dst); plain == "source target" || plain == "src dst" {
		return false
	}
	return recurs(row, below, src) && recurs(row, below, dst)
}

// recurs reports whether a cell of row appears in some other row.
func recurs(row []string, others [][]string, cell string) bool {
	return count(others, func(r []string) bool { return slices.Contains(r, cell) && !slices.Equal(r, row) }) > 0
}

// checkTitles refuses to drop rows above a header that could as well be edges.
func (d *detector) checkTitles(at int, delimiter byte) error {
	header := cells(d.rows[at].text, delimiter)
	found, _ := findColumns(header, d.wanted)
	for _, line := range d.rows[:at] {
		row := cells(line.text, delimiter)
		isEdge := len(row) == len(header) && row[found[srcRole]] != "" && row[found[dstRole]] != "" && !strings.HasSuffix(row[0], ":")
		if isEdge && found.has(weightRole) {
			isEdge = isNumeric(row[found[weightRole]])
		} else if isEdge && columnIs(table(d.rows[at+1:], delimiter), found[srcRole], isNumeric) {
			isEdge = isNumeric(row[found[srcRole]])
		}
		if isEdge && d.in.Header != "yes" && (!d.rows[at].afterBlank || at > 3) {
			return d.errorAt(d.rows[at].number, fmt.Errorf("this looks like a header, but line %d above it looks like an edge: set input.header to yes to start here, or to no if both are edges", line.number))
		}
	}
	return nil
}

// countTitles finds the opening rows that are set off by a blank row and lack the table's shape.
func (d *detector) countTitles(delimiter byte) int {
	for at := 1; at < min(len(d.rows), 5); at++ {
		if !d.rows[at].afterBlank {
			continue
		}
		width := len(cells(d.rows[at].text, delimiter))
		likeEdges := count(table(d.rows[:at], delimiter), func(row []string) bool {
			return len(row) == width || len(row) > 1 && (delimiter != space || len(row) == 2 || isNumeric(row[len(row)-1]))
		})
		if likeEdges == 0 && width > 1 {
			return at
		}
	}
	return 0
}

// opensWithHeader judges a first row whose names are not known, by how it differs from the rest.
func (d *detector) opensWithHeader(delimiter byte) (bool, error) {
	first, below := cells(d.rows[0].text, delimiter), table(d.rows[1:], delimiter)
	if d.in.Header != "auto" || len(first) < 2 || sign(first[0]) != 0 || len(below) == 0 {
		return d.in.Header == "yes", nil
	}
	// Only a header leaves the cell above the rows' labels empty.
	if first[0] == "" && len(first) > 2 && count(below, func(row []string) bool { return row[0] == "" }) == 0 && (countsColumns(first[1:]) || below[0][0] == first[1]) {
		return true, nil
	}
	if countsColumns(first) && len(below) > 1 && count(below, func(row []string) bool { return slices.ContainsFunc(row[:min(len(row), 2)], isNumeric) }) == 0 {
		return false, d.unsureOfHeader()
	}
	if recurs(first, below, first[0]) || recurs(first, below, first[1]) {
		return false, nil
	}
	overNumbers := func(i int) bool {
		return i < len(first) && !isNumeric(first[i]) && columnIs(below, i, isNumeric)
	}
	ids := map[string]int{}
	for _, row := range below {
		for _, id := range row[:min(len(row), 2)] {
			ids[id]++
		}
	}
	// Where every other row shares an id with another, a first row that shares none stands out.
	standsOut := len(below) >= 4 && count(below, func(row []string) bool { return len(row) > 1 && ids[row[0]]+ids[row[1]] > 2 }) == len(below)
	switch {
	case isNumeric(first[0]) && isNumeric(first[1]):
		return false, nil
	case headerWord.MatchString(fold(first[0])) && headerWord.MatchString(fold(first[1])),
		!isNumeric(first[0]) && !isNumeric(first[1]) && (overNumbers(2) || overNumbers(0) && overNumbers(1) && len(below) >= 3):
		return true, nil
	case !isNumeric(first[0]) && !isNumeric(first[1]) && (overNumbers(0) || overNumbers(1) || standsOut && delimiter != space):
		return false, d.unsureOfHeader()
	}
	return false, nil
}

func (d *detector) unsureOfHeader() error {
	return d.errorAt(d.rows[0].number, fmt.Errorf("%s could be a header or an edge: set input.header to yes or no", quoted(d.rows[0].text)))
}

// commentHeader returns the columns that the last comment names, as in SNAP's and NumPy's files.
func (d *detector) commentHeader(delimiter byte, rows [][]string) (columns, bool) {
	if len(d.comments) == 0 || len(rows) == 0 {
		return columns{}, false
	}
	names := cells(strings.TrimLeft(d.comments[len(d.comments)-1].text, "#%"), delimiter)
	found, err := findColumns(names, d.wanted)
	return found, err == nil && found.has(srcRole) && found.has(dstRole) && len(names) == len(rows[0])
}
