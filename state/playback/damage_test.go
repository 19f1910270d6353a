package playback

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state/internal/disk"
)

var update = flag.Bool("update", false, "write the fixture of the current format version")

const fixture = "testdata/v1.run"

// overflowing is the fixture's one edge whose sum has a carry.
var overflowing = graph.Changes{Keys: []uint64{9 << 32, 9 << 32}, Weights: []int64{math.MaxInt64, math.MaxInt64}}

func fixtureChanges() graph.Changes {
	c := block(1, chunkEntries+2, graph.Unit)
	c.Add(graph.EdgeKey(2, 70_000), -graph.Unit)
	c.Add(graph.EdgeKey(2, 70_001), 5*graph.Unit)
	c.Add(graph.EdgeKey(300, 0), -12345)
	c.Add(math.MaxUint64, math.MinInt64)
	return c
}

func saveFixture(t *testing.T) (dir, path string, manifest Manifest, data []byte) {
	dir = t.TempDir()
	s := open(t, dir, Manifest{}, defaultLimits)
	must(t, errors.Join(s.Add(fixtureChanges()), s.Add(overflowing)))
	manifest = persist(t, s)
	path = filepath.Join(dir, manifest.Files[0].Name)
	data, err := os.ReadFile(path)
	must(t, errors.Join(err, s.Close()))
	return dir, path, manifest, data
}

func TestVersion1IsPinned(t *testing.T) {
	dir, _, manifest, written := saveFixture(t)
	if *update {
		must(t, os.WriteFile(fixture, written, 0o600))
	}
	if pinned, err := os.ReadFile(fixture); err != nil || !bytes.Equal(pinned, written) {
		t.Fatalf("the format has changed, and needs a new version: %v", err)
	}
	snap, want := snapshot(t, open(t, dir, manifest, defaultLimits)), model{}
	want.add(fixtureChanges())
	want.check(t, snap, []graph.Vertex{1, 2, 300, math.MaxUint32})
	var overflow *OverflowError
	if _, err := scan(snap, nil); !errors.As(err, &overflow) || overflow.Key != overflowing.Keys[0] {
		t.Errorf("the carry was lost: %v", err)
	}
}

func TestEveryFlippedByteAndEveryCutIsDamage(t *testing.T) {
	dir, path, manifest, sound := saveFixture(t)
	needDamage := func(how string, at int) {
		if _, err := Open(dir, manifest); !errors.Is(err, disk.ErrDamaged) || !strings.Contains(err.Error(), path+" is damaged") {
			t.Fatalf("%s at %d: %v", how, at, err)
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	for i, b := range slices.Backward(sound) {
		_, err := file.WriteAt([]byte{b ^ 1<<(i%8)}, int64(i))
		must(t, err)
		needDamage("flipped", i)
		_, err = file.WriteAt([]byte{b}, int64(i))
		must(t, err)
	}
	for i := range slices.Backward(sound) {
		must(t, file.Truncate(int64(i)))
		needDamage("cut", i)
	}
	must(t, errors.Join(file.Close(), os.Remove(path)))
	needDamage("removed", 0)
}

func TestANewerVersionIsRefusedByName(t *testing.T) {
	dir, path, manifest, data := saveFixture(t)
	copy(data, disk.Format{Magic: format.Magic, Version: 2}.Preamble())
	must(t, os.WriteFile(path, data, 0o600))
	if _, err := Open(dir, manifest); !errors.Is(err, disk.ErrNewer) || !strings.Contains(err.Error(), "version 2") {
		t.Error(err)
	}
}

func TestASeekSkipsDamageThatAWholeScanFinds(t *testing.T) {
	dir := t.TempDir()
	s, want := open(t, dir, Manifest{}, defaultLimits), model{}
	for hub := range graph.Vertex(3) {
		must(t, s.Add(want.add(block(hub, 10_000, graph.Unit))))
	}
	manifest := persist(t, s)
	snap := snapshot(t, open(t, dir, manifest, defaultLimits))
	path := filepath.Join(dir, manifest.Files[0].Name)
	data, err := os.ReadFile(path)
	must(t, err)
	data[len(data)/2] ^= 0x10
	must(t, os.WriteFile(path, data, 0o600))

	want.check(t, snap, []graph.Vertex{0, 2})
	if _, err := scan(snap, nil); !errors.Is(err, disk.ErrDamaged) {
		t.Errorf("a whole scan: %v", err)
	}
}

func TestAFailedWriteSurfacesWithItsPath(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "playback")
	s := open(t, dir, Manifest{}, tiny)
	must(t, s.Add(block(0, 10, graph.Unit)))
	early := snapshot(t, s)
	must(t, os.WriteFile(dir, nil, 0o600)) // No folder can be made there now.
	_, persisted := early.Persist()
	added := s.Add(block(1, 100_000, graph.Unit))
	_, snapped := s.Snapshot()
	for _, err := range []error{persisted, added, snapped} {
		if err == nil || !strings.Contains(err.Error(), dir) {
			t.Errorf("got %v", err)
		}
	}
}

func TestAFailedMergeLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, Manifest{}, defaultLimits)
	must(t, s.Add(block(1, 1000, graph.Unit)))
	_, err := mergeRuns(context.Background(), snapshot(t, s).runs, 0, func() (*os.File, error) {
		return os.OpenFile(filepath.Join(dir, "read-only"), os.O_RDONLY|os.O_CREATE, 0o600)
	})
	if err == nil || len(filesIn(t, dir)) > 0 {
		t.Errorf("error %v, files %v", err, filesIn(t, dir))
	}
}

func TestAScanEndsWithItsContext(t *testing.T) {
	s := open(t, t.TempDir(), Manifest{}, defaultLimits)
	must(t, s.Add(block(1, 10_000, graph.Unit)))
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	batches := 0
	err := snapshot(t, s).Scan(ctx, nil, func(graph.Changes) { batches++; cancel() })
	if !errors.Is(err, context.Canceled) || batches != 1 {
		t.Errorf("%d batches and error %v", batches, err)
	}
}

// The fuzzers add the checksums themselves, or they would never get past them.
func FuzzChunk(f *testing.F) {
	sealed := appendChunk(nil, []entry{{1, graph.Unit}, {300, -graph.Unit}, {1 << 40, 7}})
	f.Add(sealed[:len(sealed)-disk.SumSize])
	f.Fuzz(func(t *testing.T, content []byte) {
		var first, second [chunkEntries]entry
		entries, ok := decodeChunk(&first, slices.Grow(disk.Seal(slices.Clone(content), 0), overread), 1)
		if !ok {
			return
		}
		if again, ok := decodeChunk(&second, appendChunk(nil, entries), entries[0].key); !ok || !slices.Equal(entries, again) {
			t.Fatalf("%v became %v", entries, again)
		}
	})
}

func FuzzRun(f *testing.F) {
	var w writer
	w.start()
	w.add([]entry{{1, graph.Unit}, {1 << 40, 7}})
	w.end(carries{5: 1})
	f.Add(w.buffer[disk.PreambleSize:w.run.chunksEnd], w.buffer[w.run.chunksEnd:len(w.buffer)-disk.SumSize])
	f.Fuzz(func(t *testing.T, chunks, footer []byte) {
		data := slices.Concat(format.Preamble(), chunks, disk.Seal(slices.Clone(footer), 0))
		r := &run{data: bytes.NewReader(data), size: int64(len(data))}
		err := r.readFooter()
		if err == nil {
			err = r.verify(func([]entry) {})
		}
		if err == nil {
			_, err = mergeRuns(context.Background(), []*run{r, r}, math.MaxInt, nil)
		}
		if err != nil && !errors.Is(err, disk.ErrDamaged) {
			t.Fatal(err)
		}
	})
}
