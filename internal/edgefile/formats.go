package edgefile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file knows the formats that announce themselves.

var (
	jsonObject = regexp.MustCompile(`^\s*\{\s*("|\}|$)`)
	// notEdges pairs the opening of a format that is not read with what to do about it.
	notEdges = []struct {
		opening *regexp.Regexp
		advice  string
	}{
		{regexp.MustCompile(`^\s*\[\s*(\{|\[|\]|$)`), "a JSON array, not JSON lines; convert it with jq -c '.[]'"},
		{regexp.MustCompile(`^\s*\{\s*$`), "indented JSON, not one object a line; convert it with jq -c ."},
		{regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|graphml|gexf)`), "XML or HTML, not an edge list; export the edges as CSV"},
		{regexp.MustCompile(`(?i)^\*(vertices|network)\b`), "a Pajek file; export the edges as CSV"},
		{regexp.MustCompile(`(?i)^\s*((strict )?(di)?graph\b[^,;\t]*[{\[]\s*$|graph\s*$|creator "|nodedef>|p (edge|sp) \d+ \d+)`), "GML, DOT, GDF or DIMACS; export the edges as CSV"},
	}
)

// detectJSON returns nil for a file that may be a table.
func (d *detector) detectJSON() (*layout, error) {
	if len(d.rows) == 0 {
		return nil, nil
	}
	first := d.rows[0]
	for _, format := range notEdges {
		if format.opening.MatchString(first.text) {
			return nil, d.errorAt(first.number, errors.New("this is "+format.advice))
		}
	}
	switch format := d.in.Format; {
	case format == "debezium" || format == "jetstream":
		return &layout{format: "JSON lines (" + format + ")", json: format}, nil
	case jsonObject.MatchString(first.text), len(d.rows) > 1 && jsonObject.MatchString(d.rows[1].text):
		return &layout{format: "JSON lines", json: "json"}, nil
	}
	return nil, nil
}

type matrixSize struct {
	order   uint64
	entries int64
}

// banner returns the words of the file's first comment, in lower case.
func (d *detector) banner() []string {
	if len(d.comments) == 0 || d.comments[0].text[0] != '%' {
		return nil
	}
	return strings.Fields(strings.ToLower(strings.TrimLeft(d.comments[0].text, "%")))
}

func (d *detector) detectMatrixMarket() (*layout, error) {
	words := d.banner()
	if len(words) == 0 || words[0] != "matrixmarket" {
		return nil, nil
	}
	if len(words) < 5 || words[2] != "coordinate" || !slices.Contains([]string{"pattern", "real", "double", "integer"}, words[3]) ||
		words[4] != "general" && words[4] != "symmetric" {
		return nil, d.errorAt(d.comments[0].number, fmt.Errorf("%s is no graph: a Matrix Market file must be coordinate; pattern, real or integer; and general or symmetric", quoted(strings.Join(words[1:], " "))))
	}
	if len(d.rows) == 0 {
		return nil, fmt.Errorf("%s: the Matrix Market file is cut off before its size line", d.name)
	}
	var size []int64
	for _, word := range strings.Fields(d.rows[0].text) {
		if n, err := strconv.ParseInt(word, 10, 64); err == nil && n >= 0 {
			size = append(size, n)
		}
	}
	if len(size) != 3 {
		return nil, d.errorAt(d.rows[0].number, errors.New("the size line should give rows, columns and entries"))
	}
	l := &layout{format: "Matrix Market", skip: d.rows[0].number, delimiter: space, named: true, columns: inOrder(srcRole, dstRole, weightRole)}
	l.matrix = &matrixSize{uint64(max(size[0], size[1])), size[2]}
	l.mirror, l.sides = words[4] == "symmetric", size[0] != size[1]
	if words[3] == "pattern" {
		l.columns[weightRole] = absent
	}
	d.rows = d.rows[1:]
	return l, nil
}

func (d *detector) detectKONECT() (*layout, error) {
	words := d.banner()
	if len(words) < 2 || !slices.Contains([]string{"asym", "sym", "bip"}, words[0]) {
		return nil, nil
	}
	l := &layout{format: "KONECT", delimiter: space, named: true, columns: inOrder(srcRole, dstRole, weightRole, timeRole)}
	l.mirror, l.sides = words[0] != "asym", words[0] == "bip"
	rows := table(d.rows, space)
	switch {
	case words[1] == "dynamic":
		l.columns, l.signedOps = inOrder(srcRole, dstRole, opRole, timeRole), true
	case words[1] == "unweighted" && !columnIs(rows, 2, func(cell string) bool { return cell == "1" }),
		words[1] == "positive" && count(rows, func(row []string) bool { return len(row) > 2 }) == len(rows) && holdsTimes(rows, 2):
		l.columns[weightRole] = absent
	}
	return l, nil
}

// holdsTimes is true of a column of Unix times from 1990 on.
func holdsTimes(rows [][]string, column int) bool {
	return columnIs(rows, column, func(cell string) bool {
		value, err := strconv.ParseInt(cell, 10, 64)
		return err == nil && value > start1990
	})
}
