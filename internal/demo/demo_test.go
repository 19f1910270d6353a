package demo

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
)

// watch runs the demo until enough accepts a line of its output.
func watch(t *testing.T, options Options, enough func(line string) bool) {
	t.Helper()
	cfg := config.Default()
	if err := cfg.Set("http.listen", "127.0.0.1:0"); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	out, in := io.Pipe()
	options.Out, options.Notices = in, io.Discard
	ended := make(chan error, 1)
	go func() {
		ended <- Run(ctx, cfg, options)
		in.Close()
	}()
	seen := false
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if seen = seen || enough(lines.Text()); seen {
			stop()
		}
	}
	if err := <-ended; err != nil || !seen {
		t.Fatalf("saw enough: %v; ended with %v", seen, err)
	}
}

func TestTheGeneratedFeedIsRewound(t *testing.T) {
	var shown strings.Builder
	watch(t, Options{}, func(line string) bool {
		shown.WriteString(line + "\n")
		return strings.HasPrefix(line, "  walk")
	})
	for _, want := range []string{"epoch 1:", "at most", "from the topic", "the whole graph would take", "rank 1"} {
		if !strings.Contains(shown.String(), want) {
			t.Errorf("no %q in:\n%s", want, &shown)
		}
	}
}

func TestAReplayedFileGivesItsRanks(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cycle.txt")
	if err := os.WriteFile(path, []byte("a b\nb c\na d\nc a\n- a d\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	scores := map[string]float64{}
	watch(t, Options{Files: []string{path}, JSON: true}, func(line string) bool {
		var record struct {
			Type, Vertex string
			Score        float64
			Events       int
		}
		if err := json.Unmarshal([]byte(line), &record); err != nil {
			t.Errorf("%v: %s", err, line)
		}
		switch {
		case record.Type == "rank":
			scores[record.Vertex] = record.Score
		case record.Type == "epoch" && record.Events < 5:
			clear(scores)
		}
		return record.Events == 5
	})
	for _, vertex := range []string{"a", "b", "c"} {
		if len(scores) != 3 || math.Abs(scores[vertex]-1.0/3) > 1e-4 {
			t.Fatalf("a cycle of three has the scores %v", scores)
		}
	}
}

func TestABadFileIsNamedBeforeAnythingStarts(t *testing.T) {
	err := Run(t.Context(), config.Default(), Options{Files: []string{"absent.txt"}, Out: io.Discard, Notices: io.Discard})
	if err == nil || !strings.Contains(err.Error(), "absent.txt") {
		t.Fatal(err)
	}
}
