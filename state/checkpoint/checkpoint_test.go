package checkpoint

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

var update = flag.Bool("update", false, "write the fixture of the current format version")

const fixture = "testdata/v1.checkpoint"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Folder {
	t.Helper()
	f, err := Open(dir)
	must(t, err)
	t.Cleanup(func() { f.Close() })
	return f
}

func save(f *Folder, header string, repeats int) error {
	return f.Save([]byte(header), func(w io.Writer) error {
		_, err := io.WriteString(w, strings.Repeat(header, repeats))
		return err
	})
}

// headers checks that each checkpoint's body repeats its header, and returns the headers.
func headers(t *testing.T, saved []Saved, repeats int) (all []string) {
	t.Helper()
	for _, s := range saved {
		header, err := s.Header()
		must(t, err)
		var body bytes.Buffer
		must(t, s.Load(func(r io.Reader) error { _, err := body.ReadFrom(r); return err }))
		if info, err := os.Stat(s.path); err != nil || info.Size() != s.Size || !bytes.Equal(body.Bytes(), bytes.Repeat(header, repeats)) {
			t.Fatalf("%s has the wrong body or size", s.Name)
		}
		all = append(all, string(header))
	}
	return all
}

func filesIn(t *testing.T, dir string) (names []string) {
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		if name != "." && name != lockName {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func TestTheTwoNewestAreKept(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "state")
	f := open(t, dir)
	for _, header := range []string{"one", "", "three"} {
		must(t, save(f, header, 300_000))
	}
	listed, err := List(dir)
	must(t, err)
	if got := headers(t, listed, 300_000); !slices.Equal(got, []string{"three", ""}) || !slices.Equal(listed, f.Saved()) {
		t.Errorf("kept %q", got)
	}
	must(t, errors.Join(f.Remove(listed[0]), save(f, "four", 300_000)))
	if got := headers(t, f.Saved(), 300_000); !slices.Equal(got, []string{"four", ""}) {
		t.Errorf("after a removal, kept %q", got)
	}
}

func TestAFolderHasOneOwner(t *testing.T) {
	dir := t.TempDir()
	first := open(t, dir)
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), dir+" is in use") {
		t.Errorf("a second Open: %v", err)
	}
	must(t, first.Close())
	open(t, dir)
}

func TestACrashAtEachStepLeavesWholeCheckpoints(t *testing.T) {
	before, after := []string{"b", "a"}, []string{"c", "b", "a"}
	crash := errors.New("crash")
	for step, want := range map[string][]string{
		"create": before, "write": before, "sync": before, "rename": before, "sync-folder": after, "prune": after,
	} {
		dir := t.TempDir()
		f := open(t, dir)
		must(t, errors.Join(save(f, "a", 9), save(f, "b", 9)))
		f.Hook = func(reached string) error { return map[string]error{step: crash}[reached] }
		if err := save(f, "c", 9); !errors.Is(err, crash) {
			t.Fatalf("%s was not reached: %v", step, err)
		}
		must(t, f.Close())

		f = open(t, dir)
		if got := headers(t, f.Saved(), 9); !slices.Equal(got, want) || len(filesIn(t, dir)) != len(want) {
			t.Errorf("after a crash at %s: %q in %v", step, got, filesIn(t, dir))
		}
		must(t, save(f, "d", 9))
		if got := headers(t, f.Saved(), 9); !slices.Equal(got, []string{"d", want[0]}) || len(filesIn(t, dir)) != 2 {
			t.Errorf("a save after a crash at %s: %q in %v", step, got, filesIn(t, dir))
		}
	}
}

func TestAFailedSaveLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	must(t, errors.Join(save(f, "a", 9), save(f, "b", 9)))
	before := filesIn(t, dir)
	err := f.Save(nil, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return syscall.ENOSPC
	})
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), dir) || !slices.Equal(filesIn(t, dir), before) || len(f.Saved()) != 2 {
		t.Errorf("error %v, files %v", err, filesIn(t, dir))
	}
}

func TestResetSparesAUsersFiles(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	must(t, save(f, "a", 9))
	for _, name := range []string{
		"playback/" + disk.Run.Name(3), "rows/" + disk.SavedRows.Name(1) + "/x", "rows/" + disk.WorkingRows.Name(2) + "/x",
		disk.Unfinished.Name(7), "1.checkpoint", "notes.txt", "rows/mine.rows",
	} {
		file, err := disk.Create(filepath.Join(dir, name))
		must(t, errors.Join(err, file.Close()))
	}
	must(t, f.Reset())
	if left := filesIn(t, dir); !slices.Equal(left, []string{"1.checkpoint", "notes.txt", "rows", "rows/mine.rows"}) || len(f.Saved()) > 0 {
		t.Errorf("left: %v", left)
	}
}

func TestVersion1IsPinned(t *testing.T) {
	f := open(t, t.TempDir())
	must(t, save(f, "edgewalk", 3))
	written, err := os.ReadFile(f.Saved()[0].path)
	must(t, err)
	if *update {
		must(t, os.WriteFile(fixture, written, 0o600))
	}
	if pinned, err := os.ReadFile(fixture); err != nil || !bytes.Equal(pinned, written) {
		t.Fatalf("the format has changed, and needs a new version: %v", err)
	}
	if got := headers(t, []Saved{{Size: int64(len(written)), path: fixture}}, 3); got[0] != "edgewalk" {
		t.Errorf("the fixture's header is %q", got)
	}
}

func loadBytes(data []byte) (body []byte, err error) {
	err = load("name", bytes.NewReader(data), int64(len(data)), func(r io.Reader) error {
		body, err = io.ReadAll(r)
		return err
	})
	return body, err
}

func TestNoByteOfADamagedFileIsHandedOver(t *testing.T) {
	sound, err := os.ReadFile(fixture)
	must(t, err)
	for i := range 8 * len(sound) {
		flipped := slices.Clone(sound)
		flipped[i/8] ^= 1 << (i % 8)
		for _, data := range [][]byte{flipped, sound[:i/8], append(slices.Clone(sound), byte(i))} {
			if body, err := loadBytes(data); body != nil || !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "name is damaged") {
				t.Fatalf("%x gave %q and %v", data, body, err)
			}
		}
	}
}

func TestANewerVersionIsRefusedByName(t *testing.T) {
	_, err := loadBytes(disk.Format{Magic: format.Magic, Version: 7}.Preamble())
	if !errors.Is(err, ErrNewer) || !strings.Contains(err.Error(), "version 7") {
		t.Error(err)
	}
}

func FuzzLoad(f *testing.F) {
	sound, err := os.ReadFile(fixture)
	must(f, err)
	f.Add(sound)
	f.Fuzz(func(t *testing.T, data []byte) {
		body, err := loadBytes(data)
		if err != nil {
			if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNewer) {
				t.Fatal(err)
			}
			return
		}
		header, _, err := readHeader("name", bytes.NewReader(data), int64(len(data)))
		must(t, err)
		var again bytes.Buffer
		_, err = write(&again, header, func(w io.Writer) error { _, err := w.Write(body); return err })
		if err != nil || !bytes.Equal(again.Bytes(), data) {
			t.Fatalf("accepted what Save would not write: %x", data)
		}
	})
}

func BenchmarkSaveAndLoad(b *testing.B) {
	const repeats = 2000
	f, piece := open(b, b.TempDir()), make([]byte, 100_000)
	each := func(move func([]byte) (int, error)) (err error) {
		for i := 0; i < repeats && err == nil; i++ {
			_, err = move(piece)
		}
		return err
	}
	b.Run("save", func(b *testing.B) {
		for b.SetBytes(repeats * int64(len(piece))); b.Loop(); {
			must(b, f.Save(nil, func(w io.Writer) error { return each(w.Write) }))
		}
	})
	b.Run("load", func(b *testing.B) {
		for b.SetBytes(repeats * int64(len(piece))); b.Loop(); {
			must(b, f.Saved()[0].Load(func(r io.Reader) error {
				return each(func(into []byte) (int, error) { return io.ReadFull(r, into) })
			}))
		}
	})
}
