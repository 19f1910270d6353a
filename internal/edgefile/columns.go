package edgefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func (d *detector) useHeader(l *layout) (err error) {
	rows, number := table(d.rows, l.delimiter), 0
	// R numbers its rows in a first column for which the header has no cell.
	if len(rows) > 1 && len(rows) == count(rows, func(row []string) bool {
		number++
		return len(row) == len(l.header)+1 && row[0] == strconv.Itoa(number)
	}) {
		l.header = slices.Insert(l.header, 0, "")
	}
	if len(d.in.Columns) > 0 {
		return nil
	}
	if err := checkNamed(l.header, rows); err != nil && d.wanted[srcRole] == "" {
		return err
	}
	if l.columns, err = findColumns(l.header, d.wanted); err != nil {
		return err
	}
	var free []int
	for i, name := range l.header {
		if name != "" && !slices.Contains(l.columns[:], i) {
			free = append(free, i)
		}
	}
	if len(free) == 2 && !l.columns.has(srcRole) && !l.columns.has(dstRole) && d.wanted[srcRole]+d.wanted[dstRole] == "" {
		l.columns[srcRole], l.columns[dstRole], free = free[0], free[1], nil
	}
	if len(free) == 1 && l.columns.has(srcRole) != l.columns.has(dstRole) && d.wanted[srcRole]+d.wanted[dstRole] == "" &&
		(len(l.header) == 2 || !aboutEdge.MatchString(fold(l.header[free[0]]))) {
		l.columns[slices.Index(l.columns[:], absent)] = free[0]
	}
	for r := range roles {
		switch {
		case l.columns.has(r):
		case d.wanted[r] != "":
			return fmt.Errorf("the header %s has no column %s, which input.fields.%s names", quoted(strings.Join(l.header, ",")), quoted(d.wanted[r]), roleNames[r])
		case r <= dstRole:
			return fmt.Errorf("the header %s does not show which columns are the source and the target: set input.fields.src and input.fields.dst, or input.columns", quoted(strings.Join(l.header, ",")))
		}
	}
	return nil
}

// settleColumns lets input.columns overrule the file, and holds the columns against the first rows.
func (d *detector) settleColumns(l *layout) error {
	rows := table(d.rows, l.delimiter)
	// Under a header the sample is also empty when all rows open with #.
	if len(rows) == 0 && l.header == nil {
		return nil
	}
	if len(d.in.Columns) > 0 {
		l.named = true
		for r, name := range roleNames {
			l.columns[r] = slices.Index(d.in.Columns, name)
		}
	}
	switch {
	case l.header != nil:
		l.width = len(l.header)
	case l.columns[opRole] == 0:
		l.width = len(cells(d.rows[0].text, l.delimiter))
	default:
		l.width = len(rows[0])
	}
	if err := d.findOps(l, rows); err != nil {
		return err
	}
	if err := d.checkUses(l, rows); err != nil {
		return err
	}
	if !l.named && !l.columns.has(opRole) {
		if err := d.checkUnnamed(l, rows); err != nil {
			return err
		}
		l.declared = declaredEdges(rows)
	}
	l.decimal = d.decimalMark(l)
	return nil
}

// findOps takes a column that holds only words for insert and delete as the op, whatever its name.
func (d *detector) findOps(l *layout, rows [][]string) error {
	if l.columns.has(opRole) || len(d.in.Columns) > 0 || l.width < 3 {
		return nil
	}
	words := opWords(d.in)
	if l.header != nil {
		rows = nil
		for _, line := range d.rows {
			rows = append(rows, cells(line.text, l.delimiter))
		}
	}
	for i := range min(l.width, 100) {
		if !columnIs(rows, i, func(cell string) bool { return words[strings.ToLower(cell)] != 0 }) {
			continue
		}
		switch {
		case i == 0 && !l.named:
			l.columns = inOrder(opRole, srcRole, dstRole)
		case slices.Contains(l.columns[:], i):
		case !l.named:
			return fmt.Errorf("column %d may say insert or delete: name it op in input.columns, or _ to ignore it", i+1)
		case !l.columns.has(opRole):
			l.columns[opRole] = i
		}
	}
	return nil
}

// checkUses drops the roles that these settings or these rows have no use for, and names missing ones.
func (d *detector) checkUses(l *layout, rows [][]string) error {
	c, widths := &l.columns, map[int]bool{}
	for _, row := range rows {
		widths[len(row)] = true
	}
	if !l.named && len(widths) > 3 {
		return errors.New("the rows differ in length, as in an adjacency list, but each must be one edge: convert it, or set input.columns=src,dst to ignore the rest of each row")
	}
	if c.has(directionRole) && len(rows) > 0 && !columnIs(rows, c[directionRole], func(cell string) bool {
		return strings.EqualFold(cell, "directed") || strings.EqualFold(cell, "undirected")
	}) {
		c[directionRole] = absent
	}
	if d.in.Window == 0 {
		c[timeRole] = absent
	} else if !c.has(timeRole) && d.wanted[timeRole] == "" {
		return errors.New("input.window needs each row's time: name its column in input.columns or input.fields.time")
	}
	for r, name := range d.wanted {
		if name != "" && (!c.has(role(r)) || !l.named) && len(d.in.Columns) == 0 {
			return fmt.Errorf("input.fields.%s is %s, but no header has that name: use input.columns, or set input.header=yes", roleNames[r], quoted(name))
		}
	}
	if l.format == "KONECT" && count(rows, func(row []string) bool { return len(row) > 2 }) == 0 && len(rows) < sampleRows {
		c[weightRole] = absent
	}
	return nil
}

// decimalMark takes the setting, or else the first weight that proves a mark. Failing that, only a
// file with semicolons is likely to come from a country of decimal commas.
func (d *detector) decimalMark(l *layout) byte {
	if mark, named := namedMarks[d.in.Decimal]; named || !l.columns.has(weightRole) {
		return mark
	}
	for _, line := range d.rows {
		if row := l.unsigned(cells(line.text, l.delimiter)); l.columns[weightRole] < len(row) {
			if weight := row[l.columns[weightRole]]; isNumeric(weight) {
				if mark, _ := shownMark([]byte(weight)); mark != 0 {
					return mark
				}
			}
		}
	}
	if l.delimiter == ';' {
		return 0
	}
	return '.'
}

func (l *layout) unsigned(row []string) []string {
	if len(row) > 0 && sign(row[0]) != 0 && l.takesSign(len(row)) {
		return row[1:]
	}
	return row
}
