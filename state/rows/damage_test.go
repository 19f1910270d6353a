package rows

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/edgewalk/edgewalk/state/internal/disk"
)

var update = flag.Bool("update", false, "write the fixtures of the current format version")

func fixtureLog() []event {
	return []event{
		{table: "a", row: "1", edge: edge{"17", "42"}, weight: 1e9, time: 1000},
		{table: "a", row: "one", edge: edge{"ana", "007"}, weight: 5e8, time: 1050},
		{table: "b", row: "1", edge: edge{"9223372036854775807", "zoë"}, weight: 3e9, time: 1100},
	}
}

func TestVersion1StillOpens(t *testing.T) {
	inEachMode(t, func(t *testing.T, o Options) {
		fixture, log := filepath.Join("testdata", "v1", filepath.Base(t.Name())), fixtureLog()
		if *update {
			must(t, os.RemoveAll(fixture))
			h := start(t, fixture, Manifest{}, o)
			h.apply(log...)
			text, _ := json.Marshal(h.persist())
			must(t, errors.Join(h.Close(), os.WriteFile(filepath.Join(fixture, "manifest.json"), text, 0o600)))
		}
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(fixture)))
		text, err := os.ReadFile(filepath.Join(dir, "manifest.json"))
		var manifest Manifest
		must(t, errors.Join(err, json.Unmarshal(text, &manifest)))

		h := start(t, dir, manifest, o)
		h.graph = exact(log, o)
		for _, e := range []event{
			{table: "b", row: "2", edge: edge{"too", "old"}, weight: 1, time: 900},
			{table: "b", row: "1", op: Remove, time: 1200},
			{table: "a", row: "one", op: Remove, time: 1250},
			{table: "a", op: Truncate, time: 2000},
		} {
			h.apply(e)
			log = append(log, e)
			h.check(log)
		}
	})
}

func TestDamageToAnyFileIsNamed(t *testing.T) {
	rng, dir, o := rand.New(rand.NewPCG(4, 4)), t.TempDir(), Options{Upsert: true}
	h := start(t, dir, Manifest{}, o)
	h.apply(chain("a", 500, 0, "")...)
	h.persist()
	h.apply(chain("b", 500, 0, "")...)
	manifest := h.persist()
	must(t, h.Close())
	paths, _ := filepath.Glob(filepath.Join(dir, manifest.Name, "*"))
	if len(paths) < 5 {
		t.Fatalf("the snapshot has only %v", paths)
	}
	for _, path := range paths {
		sound, err := os.ReadFile(path)
		must(t, err)
		needDamage := func(how string) {
			if _, err := Open(dir, manifest, o); !errors.Is(err, disk.ErrDamaged) || !strings.Contains(err.Error(), path) {
				t.Errorf("%s %s: %v", path, how, err)
			}
		}
		for i := 0; i < len(sound); i += 1 + rng.IntN(len(sound)/10+1) {
			flipped := slices.Clone(sound)
			flipped[i] ^= 0x10
			must(t, os.WriteFile(path, flipped, 0o600))
			needDamage("flipped")
		}
		if len(sound) > 0 {
			must(t, os.WriteFile(path, sound[:len(sound)-1], 0o600))
			needDamage("cut short")
		}
		must(t, os.Remove(path))
		needDamage("removed")
		must(t, os.WriteFile(path, sound, 0o600))
	}
	if _, err := Open(dir, manifest, Options{Upsert: true, Window: window}); err == nil || !strings.Contains(err.Error(), "window") {
		t.Errorf("opened with other options: %v", err)
	}
	start(t, dir, manifest, o)
}

func TestDamageWhileOpenIsNotTakenForAMissingRow(t *testing.T) {
	for how, damage := range map[string]func(table *os.File, middle int64) error{
		"cut short": (*os.File).Truncate,
		"overwritten": func(table *os.File, middle int64) error {
			_, err := table.WriteAt([]byte("damage"), middle)
			return err
		},
	} {
		dir, log := t.TempDir(), chain("a", 5000, 0, "")
		h := start(t, dir, Manifest{}, Options{Upsert: true})
		h.apply(log...)
		manifest := h.persist()
		must(t, h.Close())
		h = start(t, dir, manifest, h.options)
		tables, _ := filepath.Glob(filepath.Join(h.dir, "*.sst"))
		table, err := os.OpenFile(tables[0], os.O_WRONLY, 0)
		must(t, err)
		size, err := table.Seek(0, io.SeekEnd)
		must(t, errors.Join(err, damage(table, size/2), table.Close()))
		if err := h.Apply("a", pack(log), h.emit); !errors.Is(err, disk.ErrDamaged) || h.emitted > 0 {
			t.Errorf("%s: %d changes and error %v", how, h.emitted, err)
		}
	}
}

// Pebble alone would hang on a table that it cannot write, and exit on a manifest.
func TestAFullDiskIsAnError(t *testing.T) {
	for _, file := range []string{"incoming", ".sst", "MANIFEST", "OPTIONS"} {
		var full atomic.Bool
		fs := errorfs.Wrap(vfs.Default, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if full.Load() && op.Kind == errorfs.OpFileWrite && strings.Contains(op.Path, file) {
				return syscall.ENOSPC
			}
			return nil
		}))
		dir, o := t.TempDir(), Options{Upsert: true, Window: window}
		s, err := open(dir, Manifest{}, o, fs)
		must(t, err)
		h := &harness{Store: s, t: t, graph: weights{}}
		h.apply(chain("a", 100, 0, "")...)
		manifest, saved := h.persist(), maps.Clone(h.graph)
		h.apply(chain("b", 100, 0, "")...)

		full.Store(true)
		_, err = h.Snapshot()
		if err == nil || !strings.Contains(err.Error(), syscall.ENOSPC.Error()) || !strings.Contains(err.Error(), dir) {
			t.Errorf("with no room for %s: %v", file, err)
		}
		if h.Apply("a", pack(fixtureLog()), h.emit) == nil {
			t.Error("Apply works after the failure")
		}
		must(t, h.Close())

		h = start(t, dir, manifest, o)
		h.graph = saved
		h.apply(event{table: "a", op: Truncate}, event{table: "b", op: Truncate})
		h.check(nil)
	}
}

func FuzzInventory(f *testing.F) {
	f.Add([]byte(`{"upsert":true,"tables":["a"],"files":[{"name":"000004.sst","size":1,"checksum":2}]}`))
	f.Add([]byte(`{"files":[{"name":"../x"}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		content, err := parseInventory("x", disk.Seal(append(format.Preamble(), text...), disk.PreambleSize), disk.Sum(0, text))
		if err != nil && !errors.Is(err, disk.ErrDamaged) {
			t.Fatal(err)
		}
		for _, file := range content.Files {
			if err == nil && (strings.Contains(file.Name, "/") || file.Name == "..") {
				t.Fatalf("accepted the name %q", file.Name)
			}
		}
	})
}

func FuzzEdge(f *testing.F) {
	in := pack(fixtureLog())
	for i := range in.Weights {
		f.Add(in.appendEdge(nil, i))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second changes
		if _, err := first.add(data, 1); err != nil {
			return
		}
		again := Events{Ends: first.ends, Weights: first.weights, Text: first.text}
		rest, err := second.add(again.appendEdge(nil, 0), 1)
		if err != nil || len(rest) > 0 || !slices.Equal(first.ends, second.ends) || first.weights[0] != second.weights[0] || string(first.text) != string(second.text) {
			t.Fatalf("%v became %v: %v", first, second, err)
		}
	})
}
