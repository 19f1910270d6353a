package playback

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// ingestBatches imitates ingest: sorted batches for one block of sources each, a tenth of them deletes.
func ingestBatches(entries, blocks, batchSize int) (batches []graph.Changes) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range entries / batchSize {
		c := graph.Changes{Keys: make([]uint64, 0, batchSize), Weights: make([]int64, 0, batchSize)}
		for range batchSize {
			src := graph.Vertex(i%blocks*graph.BlockSize + rng.IntN(1<<rng.IntN(11)))
			c.Add(graph.EdgeKey(src, rng.Uint32N(1<<20)), graph.Unit-2*graph.Unit*int64(rng.IntN(10)/9))
		}
		slices.Sort(c.Keys)
		c.Keys = slices.Compact(c.Keys)
		batches = append(batches, graph.Changes{Keys: c.Keys, Weights: c.Weights[:len(c.Keys)]})
	}
	return batches
}

const benchmarkEntries = 12_000_000

func filled(b *testing.B, batches []graph.Changes) *Store {
	s := open(b, b.TempDir(), Manifest{}, defaultLimits)
	for _, batch := range batches {
		must(b, s.Add(batch))
	}
	settle(s)
	return s
}

// Run with -cpu 1, the time includes all of compaction.
func BenchmarkAdd(b *testing.B) {
	batches := ingestBatches(benchmarkEntries, 16, 2000)
	for b.Loop() {
		filled(b, batches).Close()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/benchmarkEntries, "ns/entry")
}

func BenchmarkScan(b *testing.B) {
	s := filled(b, ingestBatches(benchmarkEntries, 16, 2000))
	snap := snapshot(b, s)
	s.Close()
	for b.Loop() {
		must(b, snap.Scan(context.Background(), nil, func(graph.Changes) {}))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(snap.Len()), "ns/entry")
	b.ReportMetric(float64(len(snap.runs)), "runs")
}

func TestAllocationsDoNotGrowWithEntries(t *testing.T) {
	if testing.Short() {
		t.Skip("short runs are for the race detector, under which pools drop what they hold")
	}
	s := open(t, t.TempDir(), Manifest{}, defaultLimits)
	batch := block(1, 1000, graph.Unit)
	if n := testing.AllocsPerRun(500, func() { must(t, s.Add(batch)) }); n > 0 {
		t.Errorf("Add allocates %v times a batch", n)
	}
	must(t, s.Add(block(2, 500_000, graph.Unit)))
	snap := snapshot(t, s)
	s.Close()
	n := testing.AllocsPerRun(2, func() { must(t, snap.Scan(context.Background(), nil, func(graph.Changes) {})) })
	if n > float64(20+8*len(snap.runs)) {
		t.Errorf("a scan of %d runs allocates %v times", len(snap.runs), n)
	}
}
