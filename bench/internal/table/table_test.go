package table

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		target Target
		want   string
	}{
		{Target{AtLeast: 0.25}, "met"},
		{Target{AtLeast: 0.3}, "MISSED"},
		{Target{AtMost: 0.2}, "MISSED"},
		{Target{AtLeast: 4, Inverse: true}, "met"},
		{Target{AtLeast: 5, Inverse: true}, "MISSED"},
		{Target{}, ""},
	} {
		line := Line{Ours: Side{Values: []float64{9, 1, 2}}, Beside: Side{Values: []float64{7, 9}}, Target: c.target}
		if _, got := line.verdict(); got != c.want {
			t.Errorf("2 beside 8 with %+v: got %q, want %q", c.target, got, c.want)
		}
	}
}

func TestARowRunAgainReplacesOnlyItsOwnLines(t *testing.T) {
	rate := func(values ...float64) []Line {
		return []Line{{Measure: "ingest", Input: "5M", Unit: PerSecond, Ours: Side{Values: values}, Beside: Fixed("count", 2e6)}}
	}
	path := filepath.Join(t.TempDir(), "results.json")
	first := &Table{Machine: "a machine"}
	first.Replace("ingest", "embedded", rate(9e6))
	first.Replace("ingest", "kafka", rate(4e6))
	if err := first.Save(path); err != nil {
		t.Fatal(err)
	}
	second, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	second.Replace("ingest", "embedded", rate(1e6, 3e6, 5e6))
	page, err := second.Render("above\n" + opening + "stale\n" + closing + "below\n")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"above\n": true, "below\n": true, "stale": false, "9.00": false, "kafka | 4.00 M/s |": true,
		"embedded | 3.00 M/s (1.00–5.00) | count: 2.00 M/s | 1.50× |": true,
	} {
		if strings.Contains(page, text) != want {
			t.Errorf("holding %q should be %v of\n%s", text, want, page)
		}
	}
}
