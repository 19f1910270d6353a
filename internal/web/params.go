package web

import (
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// param describes a query parameter. A test holds openapi.yaml to these descriptions.
type param struct {
	name string
	// isID marks a vertex id, which is required. Any other parameter is an integer.
	isID               bool
	min, max, fallback int64
}

// arguments are the checked parameters of one request.
type arguments struct {
	id      string
	numbers map[string]int64
}

func (a arguments) int(name string) int { return int(a.numbers[name]) }

func badParam(format string, args ...any) *problem {
	return problemf(http.StatusBadRequest, "bad_parameter", format, args...)
}

func parseArguments(query string, params []param) (arguments, *problem) {
	args := arguments{numbers: map[string]int64{}}
	values, err := url.ParseQuery(query)
	if err != nil {
		return args, badParam("the query string cannot be read (%v); percent-encode ids", err)
	}
	for name, given := range values {
		if !slices.ContainsFunc(params, func(p param) bool { return p.name == name }) {
			return args, badParam("unknown parameter %.100q; this route takes %s", name, listParams(params))
		}
		if len(given) > 1 {
			return args, badParam("%s is given %d times", name, len(given))
		}
	}
	for _, p := range params {
		text := values.Get(p.name)
		switch {
		case p.isID && text == "":
			return args, badParam("%s is required: the id of a vertex", p.name)
		case p.isID:
			args.id = text
		case !values.Has(p.name):
			args.numbers[p.name] = p.fallback
		default:
			number, err := strconv.ParseInt(text, 10, 64)
			if err != nil || number < p.min || number > p.max {
				return args, badParam("%s must be an integer from %d to %d, not %.100q", p.name, p.min, p.max, text)
			}
			args.numbers[p.name] = number
		}
	}
	return args, nil
}

func listParams(params []param) string {
	if len(params) == 0 {
		return "none"
	}
	names := make([]string, len(params))
	for i, p := range params {
		names[i] = p.name
	}
	return strings.Join(names, ", ")
}
