package edgefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

func save(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "edges")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// configured takes settings as "input.header=yes graph.undirected=true".
func configured(t testing.TB, settings string) *config.Config {
	t.Helper()
	cfg := config.Default()
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		if err := cfg.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return cfg
}

// spell gives event i as src>dst, then :weight unless that is 1, and @time if it has one.
// Under upsert semantics a removal is just -, and a row named by an integer has it in front.
func spell(b *schemas.Batch, i int) string {
	text := fmt.Sprintf("%s>%s", b.AppendID(nil, b.Ends[2*i]), b.AppendID(nil, b.Ends[2*i+1]))
	if b.Weights[i] != schemas.Unit {
		text += fmt.Sprint(":", float64(b.Weights[i])/schemas.Unit)
	}
	if len(b.Ops) > 0 && b.Ops[i] == schemas.Remove {
		text = "-"
	}
	if len(b.Rows) > 0 && b.Rows[i] < 1<<63 {
		text = fmt.Sprint(b.Rows[i], "=", text)
	}
	if len(b.Times) > 0 {
		text += fmt.Sprint("@", b.Times[i])
	}
	return text
}

func eventsOf(files *Files) (events []string, err error) {
	_, err = files.Read(context.Background(), nil, func(b *schemas.Batch) error {
		for i := range b.Len() {
			events = append(events, spell(b, i))
		}
		return nil
	})
	return events, err
}

// read returns a file's events with a space between them, and its notices.
func read(t testing.TB, content, settings string) (events, notices string, err error) {
	t.Helper()
	var said strings.Builder
	files, err := Open([]string{save(t, content)}, configured(t, settings), &said)
	if err != nil {
		return "", said.String(), err
	}
	defer files.Close()
	all, err := eventsOf(files)
	return strings.Join(all, " "), said.String(), err
}

func open(t testing.TB, settings string, paths ...string) *Files {
	t.Helper()
	files, err := Open(paths, configured(t, settings), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(files.Close)
	return files
}

func chain(edges int) string {
	var text strings.Builder
	for i := range edges {
		fmt.Fprintln(&text, i, i+1)
	}
	return text.String()
}

func ignore(*schemas.Batch) error { return nil }

func TestFilesAreReadInOrderEachByItsOwnLayout(t *testing.T) {
	files := open(t, "", save(t, "to,from\nb,a\n"), save(t, ""), save(t, `{"src":"c","dst":"d"}`), save(t, "e f"))
	for range 2 {
		if events, err := eventsOf(files); err != nil || !slices.Equal(events, []string{"a>b", "c>d", "e>f"}) {
			t.Fatal(events, err)
		}
	}
}

func TestOffsetsAreLineNumbersAndProgressEndsAtTheSize(t *testing.T) {
	const edges = 3*batchEvents + 5
	content := "# two lines\n\n" + chain(edges)
	var done, total int64
	summary, err := open(t, "", save(t, content)).Read(t.Context(), func(d, n int64) { done, total = d, n }, func(b *schemas.Batch) error {
		for i, line := range b.Offsets {
			if line != int64(b.Ends[2*i])+3 {
				return fmt.Errorf("%s is on line %d", spell(b, i), line)
			}
		}
		return nil
	})
	if err != nil || summary.Events != edges || done != total || total != int64(len(content)) {
		t.Fatal(summary, done, total, err)
	}
}

func TestAChangedFileIsNotReadAsTheSame(t *testing.T) {
	for name, changed := range map[string]string{"longer": "1 2\n3 4\n5 6\n", "same size": "1 2\n3 5\n", "broken": "1 2\n345\n"} {
		path := save(t, "1 2\n3 4\n")
		files := open(t, "", path)
		if _, err := eventsOf(files); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(changed), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := eventsOf(files); !errors.Is(err, ErrChanged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestFingerprintFollowsContentAndReading(t *testing.T) {
	of := func(content, settings string) uint64 {
		summary, err := open(t, settings, save(t, content)).Read(t.Context(), nil, ignore)
		if err != nil {
			t.Fatal(err)
		}
		return summary.Fingerprint
	}
	base := of("1 2 3\n", "")
	if of("1 2 3\n", "") != base || of("1 2 4\n", "") == base || of("1 2 3\n", "input.columns=src,dst,weight") == base {
		t.Error("a fingerprint must ignore the name, and follow the bytes and the columns")
	}
}

func TestReadStopsWhenTheCallerDoes(t *testing.T) {
	files, full := open(t, "", save(t, gzipped(chain(20*batchEvents)))), errors.New("full")
	if _, err := files.Read(t.Context(), nil, func(*schemas.Batch) error { return full }); !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := files.Read(ctx, nil, func(*schemas.Batch) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestStandardInputCanBeReadTwice(t *testing.T) {
	pipe, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func(stdin *os.File) { os.Stdin = stdin; _ = pipe.Close() }(os.Stdin)
	os.Stdin = pipe
	_, _ = io.WriteString(writer, gzipped("a b\n"))
	_ = writer.Close()
	files := open(t, "", "-")
	for range 2 {
		if events, err := eventsOf(files); err != nil || !slices.Equal(events, []string{"a>b"}) {
			t.Fatal(events, err)
		}
	}
}

func TestAFolderIsNamed(t *testing.T) {
	if _, err := Open([]string{t.TempDir()}, config.Default(), nil); err == nil || !strings.Contains(err.Error(), "is a folder") {
		t.Errorf("got %v", err)
	}
}

func BenchmarkRead(b *testing.B) {
	const edges = 1_000_000
	for _, shape := range []struct{ name, header, line string }{
		{"integers", "", "%d %d\n"},
		{"crlf", "", "%d\t%d\r\n"},
		{"timed", "", "%d %d 1082040961\n"},
		{"weighted", "source,target,weight\n", "%d,%d,2.5\n"},
		{"words", "", "user%d user%d\n"},
		{"json", "", `{"src":%d,"dst":%d}` + "\n"},
	} {
		b.Run(shape.name, func(b *testing.B) {
			text := []byte(shape.header)
			for i := range uint64(edges) {
				text = fmt.Appendf(text, shape.line, i*0x9e3779b97f4a7c15>>(44+i%5), i*0xc2b2ae3d27d4eb4f>>44)
			}
			path := save(b, string(text))
			b.ReportAllocs()
			for b.Loop() {
				if summary, err := open(b, "", path).Read(b.Context(), nil, ignore); err != nil || summary.Events != edges {
					b.Fatal(summary, err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/edges, "ns/edge")
		})
	}
}
