package edgefile

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"time"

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

// maxClockLead is how far past this machine's clock a time may lie. One far in the future would
// expire every other event in the window.
const maxClockLead = 24 * time.Hour

// parseTime returns Unix milliseconds. A number's unit is told from its size, which is sound for
// seconds at any date and for finer units from 1973 on. A time with no zone is in UTC.
func parseTime(text []byte, now time.Time) (int64, error) {
	milliseconds, ok := unixTime(text)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04:05Z07:00",
		"2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 UTC", "2006-01-02T15:04:05Z0700", "2006-01-02 15:04", time.DateOnly} {
		if ok {
			break
		}
		at, err := time.Parse(layout, string(text))
		milliseconds, ok = at.UnixMilli(), err == nil
	}
	switch {
	case !ok:
		return 0, fmt.Errorf("the time %s is neither Unix time nor ISO 8601, such as 2024-01-31T12:00:00Z", quoted(text))
	case milliseconds > now.Add(maxClockLead).UnixMilli():
		return 0, fmt.Errorf("the time %s is far in the future, and would empty input.window", quoted(text))
	}
	return milliseconds, nil
}

func unixTime(text []byte) (int64, bool) {
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil || !(value >= 0 && value < 1e20) {
		return 0, false
	}
	if value < 1e11 {
		return int64(value*1000 + 0.5), true
	}
	for value >= 1e14 {
		value /= 1000
	}
	return int64(value), true
}

// quoted shows a piece of a file in a message, short and safe for a terminal.
func quoted[T ~string | ~[]byte](text T) string {
	if len(text) > 60 {
		return strconv.Quote(string(text[:60])) + "…"
	}
	return strconv.Quote(string(text))
}
