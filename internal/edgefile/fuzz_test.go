package edgefile

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

// parseAll reads a file with or without the short cut for integers.
func parseAll(t testing.TB, files *Files, shortCut bool) (events []string, err error) {
	f := files.files[0]
	f.wasRead = false
	err = f.parse(t.Context(), files.cfg, func(p *parser) (bool, error) {
		b := newBatch()
		p.plain = p.plain && shortCut
		more, err := p.fill(&b)
		for i := 0; err == nil && i < b.Len(); i++ {
			events = append(events, fmt.Sprint(b.Offsets[i], " ", spell(&b, i)))
		}
		return more, err
	})
	return events, err
}

func compareWithGeneralParser(t *testing.T, content, settings string) (read int) {
	files, err := Open([]string{save(t, content)}, configured(t, settings), nil)
	if err != nil {
		return 0
	}
	defer files.Close()
	quick, quickErr := parseAll(t, files, true)
	general, generalErr := parseAll(t, files, false)
	if fmt.Sprint(quickErr) != fmt.Sprint(generalErr) || quickErr == nil && !slices.Equal(quick, general) {
		t.Fatalf("%.300q: the short cut gives %d events and %v, and the general parser %d and %v", content, len(quick), quickErr, len(general), generalErr)
	}
	for _, event := range general {
		if !utf8.ValidString(event) {
			t.Fatalf("%q is not UTF-8", event)
		}
	}
	return len(general)
}

func TestTheShortCutAgreesWithTheGeneralParser(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[rng.IntN(len(from))] }
	id := func() string {
		return pick("", "", "", "", "", "", "0", "-") + fmt.Sprint(rng.Uint64()>>rng.IntN(64))
	}
	for _, delimiter := range []string{" ", "\t", ","} {
		for _, third := range []string{"", "_", "weight"} {
			var text strings.Builder
			const lines = 20_000
			for range lines {
				text.WriteString(pick("", "", "", "+"+delimiter, "-"+delimiter) + id() + delimiter + id())
				if third != "" {
					text.WriteString(delimiter + pick("1", "25", "0.5", "12.000000001", "0.0000000015", "2e3", "999999999", "3."))
				}
				text.WriteString(pick("\n", "\n", "\n", "\r\n", "\r", " \n", "\n\n", "\r\r\n"))
			}
			settings := "input.header=no input.delimiter=" + delimiterNames[delimiter[0]]
			if third == "weight" {
				settings += " input.columns=src,dst,weight"
			}
			if read := compareWithGeneralParser(t, text.String(), settings); read != lines {
				t.Errorf("%q, %q: read %d of %d lines", delimiter, third, read, lines)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	choices := []string{"", "input.columns=src,dst,weight", "input.ids=integer", "input.header=yes", "input.window=1h",
		"input.semantics=upsert input.fields.id=id", "input.columns=_,op,dst,src", "input.format=debezium"}
	for _, content := range spellings {
		f.Add(content, uint8(0))
	}
	for i, c := range formats {
		f.Add(c.content, uint8(i))
	}
	f.Add(chain(30), uint8(0))
	f.Add(replaced(chain(30), "\n", " 2.5\n"), uint8(0))
	f.Add(replaced(chain(30), "\n", " 2.5\n"), uint8(1))
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		compareWithGeneralParser(t, content, choices[int(choice)%len(choices)])
	})
}

// FuzzCSV holds the reader to what encoding/csv writes.
func FuzzCSV(f *testing.F) {
	f.Add("Lee, Ann", `the "boss"`)
	f.Add("two\nlines", "a;b")
	f.Fuzz(func(t *testing.T, src, dst string) {
		for _, id := range []string{src, dst} {
			// These are trimmed, or mean something else, by design.
			unusual := func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) || r == utf8.RuneError }
			if id == "" || len(id) > 100 || id != strings.TrimSpace(id) || strings.ContainsFunc(id, unusual) || strings.ContainsAny(id[:1], "#%=+-|") {
				t.Skip()
			}
		}
		var text strings.Builder
		if err := csv.NewWriter(&text).WriteAll([][]string{{"source", "target", "note"}, {"a", "b", ""}, {src, dst, "x"}}); err != nil {
			t.Fatal(err)
		}
		if events, _, err := read(t, text.String(), ""); err != nil || events != "a>b "+src+">"+dst {
			t.Fatalf("%q: got %q, %v", text.String(), events, err)
		}
	})
}

func FuzzReadIDs(f *testing.F) {
	f.Add("sep=;\nid;name\n\"a\";b\n")
	f.Add("\ufeffZoë,,\r\n=\"007\"\n")
	f.Fuzz(func(t *testing.T, content string) {
		ids, err := ReadIDs(save(t, content), "auto")
		if err == nil && (len(ids) == 0 || slices.ContainsFunc(ids, func(id string) bool { return id == "" || !utf8.ValidString(id) })) {
			t.Fatalf("got %q", ids)
		}
	})
}
