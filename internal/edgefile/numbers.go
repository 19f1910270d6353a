package edgefile

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"

	"github.com/edgewalk/edgewalk/schemas"
)

// decimals reads weights with a point or a comma. 1,234 and 1.234 can be read two ways, so they are
// taken only when the setting or another weight in the file has shown which mark is the decimal one.
type decimals struct {
	mark    byte // '.', ',' or not yet known
	named   bool // by input.decimal
	scratch []byte
}

var (
	namedMarks = map[string]byte{"point": '.', "comma": ','}

	groupedByCommas = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([, '’\x{a0}\x{202f}]\d{3})+(\.\d*)?$`)
	groupedByPoints = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([. '’\x{a0}\x{202f}]\d{3})+(,\d*)?$`)
	numeric         = regexp.MustCompile(`^[+\-−]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?$`)
)

// shownMark returns the decimal mark that a number's own spelling proves, or 0, and whether the
// number could be read either way.
func shownMark(text []byte) (mark byte, ambiguous bool) {
	last := bytes.LastIndexAny(text, ".,")
	if last < 0 {
		return 0, false
	}
	mark = text[last]
	whole := bytes.TrimLeft(text[:last], "+-")
	switch {
	case bytes.IndexByte(whole, mark) >= 0:
		return '.' + ',' - mark, false
	case len(text)-last == 4 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0' && !bytes.ContainsAny(text, "eE"):
		return 0, true
	}
	return mark, false
}

func (d *decimals) parse(text []byte) (int64, error) {
	digitsOnly := true
	for _, c := range text {
		digitsOnly = digitsOnly && (c-'0' <= 9 || c == '.' && d.mark == '.')
	}
	if digitsOnly {
		return schemas.ParseWeight(text)
	}
	shown, ambiguous := shownMark(text)
	if d.mark == 0 {
		d.mark = shown
	}
	if ambiguous && !d.named && (d.mark == 0 || bytes.IndexByte(text, d.mark) < 0) {
		return 0, fmt.Errorf("the mark in the weight %s may be a decimal one or may group thousands: set input.decimal to point or comma", quoted(text))
	}
	if shown != 0 && shown != d.mark && numeric.Match(text) {
		return 0, fmt.Errorf("the weight %s does not have the decimal mark %q: spell all weights one way, or set input.decimal", quoted(text), d.mark)
	}
	grouped := groupedByCommas
	if d.mark == ',' {
		grouped = groupedByPoints
	}
	d.scratch = d.scratch[:0]
	dropGroups := len(text) > 4 && grouped.Match(text)
	for _, c := range bytes.TrimPrefix(text, []byte("+")) {
		if c == d.mark {
			d.scratch = append(d.scratch, '.')
		} else if c-'0' <= 9 || !dropGroups {
			d.scratch = append(d.scratch, c)
		}
	}
	return schemas.ParseWeight(d.scratch)
}

// isNegative is true of a number below zero, also as typeset or as accountants write it.
func isNegative(text []byte) bool {
	if len(text) < 2 || text[0]-'0' <= 9 {
		return false
	}
	for _, minus := range []string{"-", "\u2212", "\u2013", "("} {
		if rest, found := bytes.CutPrefix(text, []byte(minus)); found {
			rest = bytes.TrimSuffix(rest, []byte(")"))
			digits := bytes.TrimLeft(rest, "0.,")
			return len(digits) > 0 && digits[0]-'1' < 9 && numeric.Match(rest)
		}
	}
	return false
}

// quoted shows a piece of a file in a message, short and safe for a terminal.
func quoted[T ~string | ~[]byte](text T) string {
	if len(text) > 60 {
		return strconv.Quote(string(text[:60])) + "…"
	}
	return strconv.Quote(string(text))
}
