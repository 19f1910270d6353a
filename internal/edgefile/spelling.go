package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"golang.org/x/text/unicode/norm"
)

// Ids are text, so 1.0 is not the vertex 1. But spreadsheets, pandas and NumPy respell numbers when
// they save them. Under input.ids=auto such an id gets a notice, and under integer it is put right.

const (
	respelt    = "the id %s on line %d is taken as text, so it is not the vertex %s: set input.ids to integer if it is, or to text"
	rounded    = "the id %s on line %d looks like a long number that a spreadsheet has rounded, which merges vertices; export the column as text"
	missing    = "the id %s on line %d may stand for a missing value, but is taken for a vertex; input.ids=text says that it is one"
	decomposed = "the id %s on line %d is not in Unicode's form NFC, so it differs from the same word as it is usually typed"
)

// mostDoubts bounds the time that a file of addresses or versions spends on being doubted.
const mostDoubts = 10_000

// doubt gives notice of an id that may not be the vertex that its writer meant.
func (p *parser) doubt(id []byte) {
	switch string(id) {
	case "NaN", "nan", "NA", "N/A", "n/a", "NULL", "null", "None", `\N`, "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?":
		p.notice(missing, quoted(id), p.lines.number)
		p.doubts++
		return
	}
	if !p.lines.plain && !norm.NFC.IsNormal(id) {
		p.notice(decomposed, quoted(id), p.lines.number)
		p.doubts++
	}
	if !mayBeRespelt(id) {
		return
	}
	p.doubts++
	if number, err := wholeNumber(id, '.'); errors.Is(err, errRounded) {
		p.notice(rounded, quoted(id), p.lines.number)
	} else if err == nil && bytes.Count(id, []byte(".")) != 3 { // an IP address
		p.notice(respelt, quoted(id), p.lines.number, number)
	}
}

// mayBeRespelt is the quick test: it opens with a digit, and its first other byte is a mark.
func mayBeRespelt(id []byte) bool {
	for i, c := range id {
		if c-'0' > 9 {
			return i > 0 && (c == '.' || c == ',' || c == ' ' || c == '\'' || c > 0x7f || c|0x20 == 'e' && i+1 < len(id) && id[i+1] == '+')
		}
	}
	return false
}

var (
	errNotWhole = errors.New("is not a whole number, as input.ids says")
	errRounded  = errors.New("has lost digits to rounding: export the column as text")
	errTwoWays  = errors.New("may have decimals or thousands: set input.decimal to point or comma")

	groupedDigits = regexp.MustCompile(`^[1-9]\d{0,2}([.,' ’\x{a0}\x{202f}]\d{3})+$`)
	scientific    = regexp.MustCompile(`^(\d+)(?:[.,](\d*))?(?:[eE]\+?(\d\d?))?$`)
)

// wholeNumber returns the plain spelling of 007, 7.0, 7e+03 or 7,000. The decimal mark may be 0.
func wholeNumber(id []byte, mark byte) ([]byte, error) {
	if rest, negative := bytes.CutPrefix(id, []byte("-")); negative && !bytes.HasPrefix(rest, []byte("-")) {
		number, err := wholeNumber(rest, mark)
		return append([]byte("-"), number...), err
	}
	if groupedDigits.Match(id) {
		_, ambiguous := shownMark(id)
		eitherWay := ambiguous && bytes.HasSuffix(id, []byte("000"))
		if eitherWay && mark == 0 {
			return nil, errTwoWays
		}
		if !eitherWay || id[len(id)-4] != mark {
			return bytes.Map(onlyDigits, id), nil
		}
	}
	parts := scientific.FindSubmatch(id)
	if parts == nil {
		return nil, errNotWhole
	}
	exponent, _ := strconv.Atoi(string(parts[3]))
	whole, fraction := parts[1], parts[2]
	moved := min(exponent, len(fraction))
	switch {
	case len(bytes.Trim(fraction[moved:], "0")) > 0:
		return nil, errNotWhole
	// A spreadsheet shows 12 digits and more in this way, and a double holds no more than 15.
	case exponent >= 11 && moved < exponent, exponent >= 16:
		return nil, errRounded
	}
	number := bytes.Join([][]byte{whole, fraction[:moved], bytes.Repeat([]byte("0"), exponent-moved)}, nil)
	for len(number) > 1 && number[0] == '0' {
		number = number[1:]
	}
	return number, nil
}

func onlyDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// asInteger serves input.ids=integer.
func (p *parser) asInteger(id []byte) ([]byte, error) {
	if id[0] != '0' && !bytes.ContainsFunc(id, func(r rune) bool { return onlyDigits(r) < 0 }) {
		return id, nil
	}
	number, err := wholeNumber(id, namedMarks[p.cfg.Input.Decimal])
	if err != nil {
		return nil, fmt.Errorf("the id %s %w", quoted(id), err)
	}
	return number, nil
}
