package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/edgewalk/edgewalk/schemas"
)

// A row is the fields of one line of a table, by role. A role with no column is empty.
type row [roles][]byte

func (p *parser) addRow(b *schemas.Batch, fields [][]byte) error {
	l, given := p.layout, len(fields)
	if fields = filled(fields); len(fields) == 0 || p.repeatsHeader(fields) {
		return nil
	}
	p.rows++
	if l.header != nil && isTotal(fields[0]) {
		p.totals, p.totalRow, p.totalLine = p.totals+1, p.rows, p.lines.number
	}
	direction := sign(fields[0])
	if direction != 0 && l.takesSign(len(fields)) {
		fields, given = fields[1:], given-1
	} else {
		direction = 1
	}
	if err := p.checkWidth(fields, given); err != nil {
		return err
	}
	var r row
	for role, i := range &l.columns {
		if uint(i) < uint(len(fields)) {
			r[role] = fields[i]
		}
	}
	var err error
	if len(r[opRole]) > 0 {
		if direction, err = p.parseOp(r[opRole]); err != nil {
			return err
		}
	}
	weight := int64(schemas.Unit)
	if l.columns.has(weightRole) {
		if weight, err = p.parseWeight(r[weightRole], direction); err != nil || weight < 0 || weight == 0 && !p.upsert {
			return err
		}
	}
	if err := p.addEdge(b, &r, direction*weight, direction < 0); err != nil || !l.columns.has(timeRole) {
		return err
	}
	at, err := p.parseTime(r[timeRole])
	for len(b.Times) < b.Len() {
		b.Times = append(b.Times, at)
	}
	return err
}

// repeatsHeader is true in files that were joined end to end.
func (p *parser) repeatsHeader(fields [][]byte) bool {
	return p.layout.header != nil && slices.EqualFunc(fields, p.layout.header, func(field []byte, name string) bool { return string(field) == name })
}

// checkWidth takes the fields up to the last that is filled, and how many the line had in all.
func (p *parser) checkWidth(fields [][]byte, given int) error {
	l := p.layout
	needed := 1 + max(l.columns[srcRole], l.columns[dstRole])
	if l.header != nil && l.delimiter != space || l.matrix != nil {
		needed = max(needed, 1+l.columns[weightRole], 1+l.columns[opRole])
	}
	switch {
	case given < needed:
		return fmt.Errorf("an edge needs %d %s-separated columns here, but %s has %d (input.delimiter sets the separator)",
			needed, delimiterNames[l.delimiter], quoted(bytes.Join(fields, []byte{l.delimiter})), given)
	case l.header != nil && len(fields) > len(l.header) && len(p.cfg.Input.Columns) == 0:
		return fmt.Errorf("%d columns under a header of %d: quote a value that holds a %s, or name the columns in input.columns",
			len(fields), len(l.header), delimiterNames[l.delimiter])
	case l.named || len(fields) <= 2 || l.columns.has(opRole):
	case isNegative(fields[2]):
		return fmt.Errorf("the unnamed third column is negative (%s), and a negative weight is no delete: say what it is in input.columns, such as src,dst,_ to ignore it", quoted(fields[2]))
	case len(fields) > l.width && l.delimiter == space && !numeric.Match(fields[len(fields)-1]):
		return errors.New("the line has more words than the first: quote an id that holds a space, or set input.columns=src,dst to ignore the rest")
	}
	if len(fields) > l.width && len(fields) > 1+slices.Max(l.columns[:]) && !p.noticed[ignoring] {
		p.notice(ignoring, fmt.Sprintf("the extra columns of line %d and its like", p.lines.number))
	}
	return nil
}

func (p *parser) parseOp(word []byte) (int64, error) {
	p.scratch = p.scratch[:0]
	for _, c := range word {
		if c-'A' < 26 {
			c += 'a' - 'A'
		}
		p.scratch = append(p.scratch, c)
	}
	if direction := p.words[string(p.scratch)]; direction != 0 {
		return direction, nil
	}
	if direction := p.words[string(bytes.ToLower(word))] + sign(word); direction != 0 {
		return direction, nil
	}
	if direction, err := strconv.ParseInt(string(word), 10, 64); err == nil && p.layout.signedOps && direction*direction == 1 {
		return direction, nil
	}
	return 0, fmt.Errorf("the op %s is neither insert nor delete: add it to input.insert-words or input.delete-words", quoted(word))
}

// parseWeight returns -1 for a row to leave out.
func (p *parser) parseWeight(text []byte, direction int64) (int64, error) {
	switch {
	case len(text) == 0:
		if p.layout.header != nil && direction > 0 && !p.noticed[noWeight] {
			p.notice(noWeight, p.lines.number)
		}
		return schemas.Unit, nil
	case !isNegative(text):
	case p.cfg.Input.NegativeWeights == "skip":
		p.notice("leaving out the rows with negative weights, the first on line %d", p.lines.number)
		return -1, nil
	default:
		return 0, fmt.Errorf("the weight %s is negative, and is never taken for a delete: input.negative-weights=skip leaves such rows out, and input.columns can ignore the column", quoted(text))
	}
	weight, err := p.decimals.parse(text)
	if err != nil && holdsTimes([][]string{{string(text)}}, 0) {
		err = fmt.Errorf("%w; if the column is a time, say so in input.columns", err)
	}
	return weight, err
}

const noWeight = "taking an empty weight for 1, first on line %d"
