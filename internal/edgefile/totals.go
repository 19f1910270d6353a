package edgefile

import (
	"bytes"
	"errors"
	"slices"
)

var totalWords = []string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal"}

func isTotal(cell []byte) bool {
	if len(cell) < 3 || cell[0]|0x20 != 't' && cell[0]|0x20 != 's' && cell[0]|0x20 != 'g' {
		return false
	}
	cell = bytes.TrimSuffix(cell, []byte(":"))
	return slices.ContainsFunc(totalWords, func(word string) bool {
		return len(word) == len(cell) && bytes.EqualFold(cell, []byte(word))
	})
}

// checkTotal looks back at a spreadsheet's last row, whose sums of ids would pass for an edge. In a
// column of ids the word may be a vertex, and at least shows in the results.
func (p *parser) checkTotal() error {
	switch c := p.layout.columns; {
	case p.totals != 1 || p.totalRow != p.rows || p.rows < 3 || len(p.cfg.Input.Columns) > 0:
	case c[srcRole] == 0 || c[dstRole] == 0:
		p.notice("line %d may be a row of totals, but is taken for an edge", p.totalLine)
	default:
		return p.errorAt(p.totalLine, errors.New("the last row looks like totals: remove it, or name the columns in input.columns if it is an edge"))
	}
	return nil
}
