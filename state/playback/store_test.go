package playback

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// tiny makes a few thousand entries go through every tier, file and wait.
var tiny = limits{pendingEntries: 300, runInMemory: 2000, memory: 8000, runs: 12}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string, from Manifest, l limits) *Store {
	t.Helper()
	s, err := Open(dir, from)
	must(t, err)
	s.limits = l
	t.Cleanup(func() { s.Close() })
	return s
}

func snapshot(t testing.TB, s *Store) *Snapshot {
	t.Helper()
	snap, err := s.Snapshot()
	must(t, err)
	t.Cleanup(snap.Release)
	return snap
}

func persist(t testing.TB, s *Store) Manifest {
	t.Helper()
	snap := snapshot(t, s)
	defer snap.Release()
	manifest, err := snap.Persist()
	must(t, err)
	return manifest
}

func settle(s *Store) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.merges > 0 {
		s.mergeEnded.Wait()
	}
}

type model map[uint64]int64

func (m model) add(c graph.Changes) graph.Changes {
	for i, key := range c.Keys {
		if m[key] += c.Weights[i]; m[key] == 0 {
			delete(m, key)
		}
	}
	return c
}

func scan(snap *Snapshot, hubs []graph.Vertex) (all graph.Changes, err error) {
	err = snap.Scan(context.Background(), hubs, func(c graph.Changes) {
		all.Keys, all.Weights = append(all.Keys, c.Keys...), append(all.Weights, c.Weights...)
	})
	return all, err
}

func (m model) check(t *testing.T, snap *Snapshot, hubs []graph.Vertex) {
	t.Helper()
	var want graph.Changes
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if hubs == nil || slices.Contains(hubs, graph.Vertex(key>>32)) {
			want.Add(key, m[key])
		}
	}
	got, err := scan(snap, hubs)
	if err != nil || !slices.Equal(got.Keys, want.Keys) || !slices.Equal(got.Weights, want.Weights) {
		t.Errorf("hubs %v: scanned %d edges that differ from the model's %d; error %v", hubs, len(got.Keys), len(want.Keys), err)
	}
}

var someHubs = []graph.Vertex{0, 1, 2, 7, 300, 1023, 1024, 70_000, 1 << 24, math.MaxUint32}

func randomKey(rng *rand.Rand) uint64 {
	dst := rng.Uint32N(700)
	if rng.IntN(4) == 0 {
		dst = math.MaxUint32 - dst<<rng.IntN(22)
	}
	return graph.EdgeKey(someHubs[rng.IntN(len(someHubs))], dst)
}

func randomChanges(rng *rand.Rand, most int) (c graph.Changes) {
	weights := []int64{graph.Unit, graph.Unit, graph.Unit, -graph.Unit, -graph.Unit, 0, 3 * graph.Unit, 1, -rng.Int64N(1 << 50)}
	for range rng.IntN(most) {
		c.Add(randomKey(rng), weights[rng.IntN(len(weights))])
	}
	if rng.IntN(3) > 0 {
		slices.Sort(c.Keys)
	}
	return c
}

func TestSnapshotsMatchAMapWhileAddsGoOn(t *testing.T) {
	for seed, l := range []limits{tiny, tiny, {5000, 2000, 1 << 20, 48}, defaultLimits} {
		rng, want := rand.New(rand.NewPCG(uint64(seed), 1)), model{}
		s := open(t, t.TempDir(), Manifest{}, l)
		var readers sync.WaitGroup
		for step := range 200 {
			must(t, s.Add(want.add(randomChanges(rng, 1<<rng.IntN(12)))))
			if step%13 != 0 {
				continue
			}
			snap, frozen := snapshot(t, s), maps.Clone(want)
			hubs := []graph.Vertex{someHubs[rng.IntN(10)], 5, someHubs[rng.IntN(10)], someHubs[rng.IntN(10)]}
			keys := []uint64{randomKey(rng), randomKey(rng), randomKey(rng)}
			readers.Go(func() {
				defer snap.Release()
				frozen.check(t, snap, nil)
				frozen.check(t, snap, hubs)
				frozen.check(t, snap, []graph.Vertex{})
				negative := slices.ContainsFunc(keys, func(key uint64) bool { return frozen[key] < 0 })
				if got, err := snap.AnyNegative(keys); got != negative || err != nil {
					t.Errorf("AnyNegative(%x) = %v, %v", keys, got, err)
				}
				if snap.Len() < int64(len(frozen)) {
					t.Errorf("Len is %d with %d edges", snap.Len(), len(frozen))
				}
			})
		}
		readers.Wait()
	}
}

func filesIn(t testing.TB, dir string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*"))
	must(t, err)
	return paths
}

func TestEitherOfTheLastTwoManifestsOpensAfterACrash(t *testing.T) {
	rng, dir := rand.New(rand.NewPCG(2, 2)), t.TempDir()
	var manifests [2]Manifest
	models := [2]model{{}, {}}
	for range 8 {
		from := rng.IntN(2)
		s, want := open(t, dir, manifests[from], tiny), maps.Clone(models[from])
		want.check(t, snapshot(t, s), nil)
		for step := range 24 {
			must(t, s.Add(want.add(randomChanges(rng, 500))))
			if step%10 == 9 {
				manifests, models = [2]Manifest{manifests[1], persist(t, s)}, [2]model{models[1], maps.Clone(want)}
				s.Keep(manifests[:]...)
			}
		}
		// A copy of the folder is what a kill leaves, here with a half-written file too.
		settle(s)
		crashed := t.TempDir()
		must(t, os.CopyFS(crashed, os.DirFS(dir)))
		half, err := (&folder{dir: crashed, next: s.folder.next}).create()
		must(t, err)
		must(t, half.Close())
		dir = crashed
	}
	s := open(t, dir, manifests[1], tiny)
	s.Keep(manifests[1])
	must(t, s.Close())
	if files := filesIn(t, dir); len(files) != len(manifests[1].Files) {
		t.Errorf("%d files are left for a manifest of %d", len(files), len(manifests[1].Files))
	}
}

func block(src graph.Vertex, n int, weight int64) (c graph.Changes) {
	for dst := range n {
		c.Add(graph.EdgeKey(src, graph.Vertex(3*dst)), weight)
	}
	return c
}

func TestSizeFollowsTheLiveEdges(t *testing.T) {
	const hubs, degree, repeats = 40, 10_000, 5
	dir := t.TempDir()
	s := open(t, dir, Manifest{}, limits{20_000, 2000, 1 << 20, 48})
	stored := func() int64 {
		snapshot(t, s).Release()
		settle(s)
		snap := snapshot(t, s)
		defer snap.Release()
		return snap.Len()
	}
	for i := range hubs * repeats {
		must(t, s.Add(block(graph.Vertex(i%hubs), degree, graph.Unit)))
	}
	if n := stored(); n > 5*hubs*degree/2 {
		t.Errorf("%d entries for %d repeated edges", n, hubs*degree)
	}
	for hub := range graph.Vertex(hubs) {
		must(t, s.Add(block(hub, degree, -repeats*graph.Unit)))
	}
	if n := stored(); n != 0 || s.Bytes() != 0 || len(filesIn(t, dir)) != 0 {
		t.Errorf("with no edge left: %d entries, %d bytes, files %v", n, s.Bytes(), filesIn(t, dir))
	}
}

func TestRepeatedScansLeadToOneRun(t *testing.T) {
	s := open(t, t.TempDir(), Manifest{}, defaultLimits)
	for hub := range graph.Vertex(4) {
		must(t, s.Add(block(hub, 50_000, graph.Unit)))
		snapshot(t, s).Release()
	}
	snap := snapshot(t, s)
	for range 4 {
		_, err := scan(snap, nil)
		must(t, err)
	}
	settle(s)
	if before, after := len(snap.runs), len(snapshot(t, s).runs); before != 4 || after != 1 {
		t.Errorf("%d runs before the scans and %d after", before, after)
	}
}

func TestASmallStoreStaysOffTheDisk(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "playback")
	s := open(t, dir, Manifest{}, defaultLimits)
	for hub := range graph.Vertex(100) {
		must(t, s.Add(block(hub, 1000, graph.Unit)))
		snapshot(t, s).Release()
	}
	settle(s)
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the folder exists before Persist: %v", err)
	}
	if manifest := persist(t, s); len(manifest.Files) != 1 || len(filesIn(t, dir)) != 1 {
		t.Errorf("persisted as %v", manifest)
	}
}

func TestSumsNeverWrap(t *testing.T) {
	rng, dir := rand.New(rand.NewPCG(3, 3)), t.TempDir()
	s := open(t, dir, Manifest{}, limits{7, 100, 8000, 12})
	var sums [3]big.Int
	overflows, fits := 0, 0
	for step := range 1500 {
		key := rng.IntN(len(sums))
		weight := []int64{math.MaxInt64, math.MinInt64, 1 << 62, -1 << 62, 1}[rng.IntN(5)]
		if !sums[key].IsInt64() && (sums[key].Sign() > 0) == (weight > 0) && rng.IntN(3) > 0 {
			weight = ^weight
		}
		sums[key].Add(&sums[key], big.NewInt(weight))
		must(t, s.Add(graph.Changes{Keys: []uint64{graph.EdgeKey(graph.Vertex(key), 0)}, Weights: []int64{weight}}))
		if step%300 == 299 {
			manifest := persist(t, s)
			must(t, s.Close())
			s = open(t, dir, manifest, s.limits)
		}
		if rng.IntN(5) > 0 {
			continue
		}
		snap, edge := snapshot(t, s), graph.EdgeKey(graph.Vertex(key), 0)
		if sums[key].IsInt64() {
			fits++
			want := model{}
			want.add(graph.Changes{Keys: []uint64{edge}, Weights: []int64{sums[key].Int64()}})
			want.check(t, snap, []graph.Vertex{graph.Vertex(key)})
		} else {
			overflows++
			var overflow *OverflowError
			got, err := scan(snap, []graph.Vertex{graph.Vertex(key)})
			if !errors.As(err, &overflow) || overflow.Key != edge || len(got.Keys) > 0 {
				t.Fatalf("a sum of %v gave %v and error %v", &sums[key], got, err)
			}
		}
		snap.Release()
	}
	if overflows < 20 || fits < 20 {
		t.Errorf("only %d sums overflowed and %d fitted", overflows, fits)
	}
}
