package report

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/edgewalk/edgewalk/schemas"
)

func written(t *testing.T, format string, records ...schemas.Record) string {
	t.Helper()
	var out strings.Builder
	writer, err := New(&out, format)
	for _, record := range records {
		err = errors.Join(err, writer.Write(record))
	}
	if err := errors.Join(err, writer.Flush()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func sheetRows(t *testing.T, records ...schemas.Record) [][]string {
	t.Helper()
	text, marked := strings.CutPrefix(written(t, "csv", records...), "\ufeff")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		t.Fatalf("%q: %v", text, err)
	}
	return rows[1:]
}

// everyKind has the id wherever a record has text of the user's.
func everyKind(id string) []schemas.Record {
	return []schemas.Record{
		&schemas.Rank{Epoch: 3, Vertex: id, Score: 0.25, Rank: 1},
		&schemas.Walk{Epoch: 3, Index: 7, Path: []string{id, "bo"}, End: "dead_end"},
		&schemas.Centrality{Epoch: 3, Vertex: id, Score: 2, Low: 1, High: 3, Rank: 1},
		&schemas.Hitter{Epoch: 3, Of: "edge", Src: id, Dst: id, Weight: 5, Error: 1},
		&schemas.Estimate{Epoch: 3, Name: "conductance", Value: 0.5, Low: 0.25, High: 0.75},
		&schemas.Mover{Epoch: 3, Since: 2, Vertex: id, Before: 0.25, After: 0.75, Error: 0.125},
		&schemas.Reject{Topic: "edges", Partition: 1, Offset: 9, Reason: id},
		&schemas.Epoch{Epoch: 3, Events: 1234, ErrorBound: 0.01, Warnings: []string{id}},
	}
}

func TestCSVHasEveryKindUnderOneHeader(t *testing.T) {
	const want = "\ufeff" + `type,epoch,number,step,vertex,target,value,low,high,note
rank,3,1,,ana,,0.25,,,
walk,3,7,0,ana,,,,,dead_end
walk,3,7,1,bo,,,,,dead_end
centrality,3,1,,ana,,2,1,3,
hitter,3,,,ana,ana,5,4,6,edge
estimate,3,,,,,0.5,0.25,0.75,conductance
mover,3,,,ana,,0.5,0.375,0.625,from 0.25 in epoch 2
reject,,9,,,,,,,edges/1: ana
epoch,3,1234,,,,0.01,,,ana
`
	if got := written(t, "csv", everyKind("ana")...); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestCSVKeepsAnIDText(t *testing.T) {
	long := "=" + strings.Repeat("1", 300)
	for id, want := range map[string]string{
		"ana": "ana", "Zoë; Lee, Ann": "Zoë; Lee, Ann", "42": "42", "0": "0",
		"007": `="007"`, "9007199254740993": `="9007199254740993"`, "1e5": `="1e5"`, "1/2": `="1/2"`,
		"MARCH1": `="MARCH1"`, "true": `="true"`, " ana": `=" ana"`,
		"=1+1": `="=1+1"`, "+1": `="+1"`, "-5": `="-5"`, "@ana": `="@ana"`, `"&A1&"`: `="""&A1&"""`,
		"\t=1": "'\t=1", long: "'" + long,
	} {
		if got := sheetRows(t, &schemas.Rank{Vertex: id})[0][4]; got != want {
			t.Errorf("%q is written %q, want %q", id, got, want)
		}
	}
}

func TestJSONIsOneRecordALine(t *testing.T) {
	records := everyKind("two\nlines")
	lines := slices.Collect(strings.Lines(written(t, "json", records...)))
	if len(lines) != len(records) {
		t.Fatalf("got %q", lines)
	}
	for i, line := range lines {
		var got struct{ Type string }
		if err := json.Unmarshal([]byte(line), &got); err != nil || got.Type != records[i].Type() {
			t.Errorf("%s: %v", line, err)
		}
	}
}

func TestTableCountsWhatItLeavesOut(t *testing.T) {
	var records []schemas.Record
	for i := range int64(1010) {
		records = append(records, &schemas.Walk{Epoch: 1, Index: i, Path: slices.Repeat([]string{"Ann Lee"}, 50), End: "exhausted"})
	}
	got := written(t, "table", records...)
	if strings.Count(got, `"Ann Lee" … 9 more (exhausted)`) != mostWalks || !strings.Contains(got, "1,000 more") {
		t.Errorf("got\n%s", got)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestFailuresAreReported(t *testing.T) {
	if _, err := New(fullDisk{}, "xml"); err == nil {
		t.Error("xml is no format")
	}
	for _, format := range []string{"table", "json", "csv", "corpus"} {
		writer, _ := New(fullDisk{}, format)
		if errors.Join(writer.Write(&schemas.Walk{Path: []string{"a"}}), writer.Flush()) == nil {
			t.Errorf("%s lost the error", format)
		}
	}
}

func TestBytes(t *testing.T) {
	for n, want := range map[int64]string{0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 5 << 30: "5.0 GiB", 1<<63 - 1: "8.0 EiB"} {
		if got := Bytes(n); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzID holds that no id can act on a terminal or a spreadsheet, or split in a corpus.
func FuzzID(f *testing.F) {
	for _, id := range []string{"\x1b[2J", "a b\u00a0c%20", "=A1", "\u202eana", "\xff", "a\r\nb"} {
		f.Add(id)
	}
	f.Fuzz(func(t *testing.T, id string) {
		if id == "" {
			t.Skip()
		}
		if table := written(t, "table", everyKind(id)...); strings.ContainsFunc(table, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("the table is %q", table)
		}
		words := strings.Fields(written(t, "corpus", everyKind(id)...))
		if first, err := url.PathUnescape(words[0]); err != nil || first != id || len(words) != 2 {
			t.Errorf("the corpus has %q", words)
		}
		cell := sheetRows(t, &schemas.Rank{Vertex: id})[0][4]
		if inner, isString := strings.CutPrefix(cell, `="`); isString {
			if strings.TrimSuffix(inner, `"`) != strings.ReplaceAll(id, `"`, `""`) {
				t.Errorf("%q is more than one string", cell)
			}
		} else if strings.ContainsAny(cell[:1], "=+-@\t\r") {
			t.Errorf("%q is a formula", cell)
		}
	})
}
