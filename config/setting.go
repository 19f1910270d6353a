package config

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A setting is one row of the table. The functions below make one for each kind of value.
type setting struct {
	name    string
	kind    string // the value's placeholder in help, such as "int"
	preset  string // the default, spelt as for the flag
	accepts string // the range or the choices
	help    string
	set     func(given) error
}

// given is a value as the user wrote it. It stays text until its setting parses it.
type given struct {
	text   string
	items  []string // a list from the file, whose items need no splitting
	isList bool
	origin string // for messages, such as " (from EDGEWALK_SEED)"
}

// many is the upper end of a count that has no limit of its own.
const many = math.MaxInt32

func names(table []setting) []string {
	all := make([]string, len(table))
	for i, s := range table {
		all[i] = s.name
	}
	return all
}

// parsed makes a row whose field is stored only once its text is known to be good.
func parsed[T any](s setting, field *T, parse func(string) (T, bool)) setting {
	s.set = func(g given) error {
		value, ok := parse(strings.TrimSpace(g.text))
		if !ok {
			return fmt.Errorf("%q is not allowed; it takes %s", g.text, s.accepts)
		}
		*field = value
		return nil
	}
	return s
}

// checked adds a test of the value that the row has just stored.
func (s setting) checked(check func() error) setting {
	set := s.set
	s.set = func(g given) error {
		if err := set(g); err != nil {
			return err
		}
		return check()
	}
	return s
}

func text(name string, field *string, preset, help string) setting {
	return setting{name, "text", preset, "text", help, func(g given) error {
		if g.text == "" && preset != "" {
			return errors.New("must not be empty")
		}
		*field = g.text
		return nil
	}}
}

func path(name string, field *string, preset, help string) setting {
	s := text(name, field, preset, help)
	s.kind, s.accepts = "path", "a path"
	return s
}

// choice takes one of the words in choices, the first of which is the default.
func choice(name string, field *string, choices, help string) setting {
	words := strings.Fields(choices)
	s := setting{name: name, kind: "word", preset: words[0], accepts: "one of " + strings.Join(words, ", "), help: help}
	return parsed(s, field, func(text string) (string, bool) {
		text = strings.ToLower(text)
		return text, slices.Contains(words, text)
	})
}

// toggle is a switch that is off by default.
func toggle(name string, field *bool, help string) setting {
	s := setting{name: name, kind: "bool", preset: "false", accepts: "true or false", help: help}
	return parsed(s, field, func(text string) (bool, bool) {
		i := slices.Index([]string{"false", "true", "no", "yes", "off", "on", "0", "1"}, strings.ToLower(text))
		return i%2 == 1, i >= 0
	})
}

func integer(name string, field *int, preset, least, most int, help string) setting {
	s := setting{name: name, kind: "int", preset: strconv.Itoa(preset), help: help}
	s.accepts = fmt.Sprintf("a whole number from %d to %d", least, most)
	return parsed(s, field, func(text string) (int, bool) {
		// As a float, so that 1e6 works. Every count is far below 2^53.
		value, err := strconv.ParseFloat(text, 64)
		return int(value), err == nil && value == math.Trunc(value) && value >= float64(least) && value <= float64(most)
	})
}

func seed(name string, field *uint64, preset uint64, help string) setting {
	s := setting{name: name, kind: "int", preset: strconv.FormatUint(preset, 10), help: help}
	s.accepts = "a whole number from 0 to 2^64-1"
	return parsed(s, field, func(text string) (uint64, bool) {
		value, err := strconv.ParseUint(text, 10, 64)
		return value, err == nil
	})
}

// number takes a value within an interval written as in mathematics, such as "[0, 1)".
func number(name string, field *float64, preset float64, interval, help string) setting {
	var low, high float64
	if _, err := fmt.Sscanf(interval[1:len(interval)-1], "%g, %g", &low, &high); err != nil {
		panic("the interval of " + name + ": " + err.Error())
	}
	openLow, openHigh := interval[0] == '(', interval[len(interval)-1] == ')'
	s := setting{name: name, kind: "number", preset: fmt.Sprint(preset), accepts: "a number in " + interval, help: help}
	return parsed(s, field, func(text string) (float64, bool) {
		x, err := strconv.ParseFloat(text, 64)
		return x, err == nil && (x > low || x == low && !openLow) && (x < high || x == high && !openHigh)
	})
}

// list takes items with commas between them. An item that holds a comma is quoted as in CSV.
func list(name string, field *[]string, preset, help string) setting {
	return setting{name, "list", preset, "a list", help, func(g given) (err error) {
		items := g.items
		if !g.isList {
			if items, err = splitList(g.text); err != nil {
				return err
			}
		}
		if slices.Contains(items, "") {
			return errors.New("the list has an empty item")
		}
		if len(items) == 0 && preset != "" {
			return errors.New("must not be empty")
		}
		*field = items
		return nil
	}}
}

func splitList(text string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(strings.TrimSpace(text)))
	reader.TrimLeadingSpace, reader.FieldsPerRecord = true, -1
	lines, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf(`%q is not a list such as a,b,"c,d"`, text)
	}
	items := slices.Concat(lines...)
	for i, item := range items {
		if !strings.Contains(text, `"`+item+`"`) {
			items[i] = strings.TrimSpace(item)
		}
	}
	return items, nil
}
