package edgefile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/edgewalk/edgewalk/config"
)

const (
	things   = `node|vertex|user|account|address|name|id|page|person|protein|gene|actor|author`
	sources  = `source|src|from|sender|origin|follower|start|parent|citing|caller|payer|quelle|von|origen`
	targets  = `target|tgt|dst|dest|destination|to|receiver|recipient|followee|followed|following|end|child|cited|callee|payee|ziel|nach|destino|cible`
	suffixes = `(` + things + `)?(id|name)?`
)

// columnNames holds, for each role, the names that it goes by, from the surest down. They match
// a header's cells once those are folded.
var columnNames = [roles][]*regexp.Regexp{
	srcRole:       patterns(`source|src`, `from`, sources, `(`+sources+`)`+suffixes, `(numeric)?(`+things+`)(id)?(1|a|from)`, `subject`),
	dstRole:       patterns(`target|dst`, `to`, targets, `(`+targets+`)`+suffixes, `(numeric)?(`+things+`)(id)?(2|b|to)`, `object`),
	weightRole:    patterns(`weight`, `(edge)?(weights?|wt)|gewicht|poids|peso`),
	opRole:        patterns(`op`, `operation`),
	timeRole:      patterns(`time|timestamp`, `ts|unixts|unixtime|datetime|date|createdat`),
	directionRole: patterns(`type`),
}

// headerWord matches the other words that are likelier to name a column than a vertex.
var headerWord = patterns(`(` + things + `|` + sources + `|` + targets + `|friend|neighbou?r|contact|item|head|tail|subject|object|label|col(umn)?)s?(id|name)?`)[0]

// aboutEdge matches the columns that describe an edge, and so never stand in for a missing end.
var aboutEdge = patterns(`id|key|label|kind|notes?|comments?|remarks?|count|value|amount|score|rating`)[0]

func patterns(texts ...string) []*regexp.Regexp {
	var all []*regexp.Regexp
	for _, text := range texts {
		all = append(all, regexp.MustCompile(`^(`+text+`)$`))
	}
	return all
}

// fold leaves of a name its letters and digits, in lower case, without a unit or note in brackets.
func fold(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
}

func fieldSettings(f config.Fields) [roles]string {
	return [roles]string{srcRole: f.Src, dstRole: f.Dst, weightRole: f.Weight, opRole: f.Op, idRole: f.ID, timeRole: f.Time}
}

// findColumns gives each role the column that input.fields names, or else the one with its surest
// name. It returns what it found even with an error, which is about a choice that it cannot make.
func findColumns(header []string, wanted [roles]string) (found columns, err error) {
	found = inOrder()
	assign := func(r role, matches func(name string) bool) {
		taken := found
		for i, name := range header {
			if taken.has(r) || slices.Contains(taken[:], i) || !matches(name) {
				continue
			}
			if !found.has(r) {
				found[r] = i
			} else if r <= opRole {
				err = fmt.Errorf("both %s and %s could be the %s: choose with input.fields.%[3]s or input.columns", quoted(header[found[r]]), quoted(name), roleNames[r])
			}
		}
	}
	for r, setting := range wanted {
		if setting != "" {
			assign(role(r), func(name string) bool { return name == setting })
			assign(role(r), func(name string) bool { return fold(name) != "" && fold(name) == fold(setting) })
		}
	}
	for r := range roles {
		for _, pattern := range columnNames[r] {
			if wanted[r] == "" {
				assign(r, func(name string) bool { return pattern.MatchString(fold(name)) })
			}
		}
	}
	return found, err
}

// opWords maps the words for insert and delete, in lower case, to 1 and -1.
func opWords(in *config.Input) map[string]int64 {
	words := map[string]int64{"insert": 1, "add": 1, "+": 1, "delete": -1, "remove": -1, "-": -1}
	for _, word := range in.InsertWords {
		words[strings.ToLower(word)] = 1
	}
	for _, word := range in.DeleteWords {
		words[strings.ToLower(word)] = -1
	}
	return words
}
