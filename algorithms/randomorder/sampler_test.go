package randomorder_test

import (
	"fmt"
	"hash/crc32"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/randomorder"
)

// A stream of 5·2^j edges has the widest windows, where most edges are missed. One copy fewer has the narrowest.
func TestWholePathsComeInTheirTrueProportions(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ length, count, copies, streams int }{
		{1, 10_000, 1 << 14, 1},
		{2, 1000, 5 << 12, 2},
		{2, 2000, 5<<12 - 1, 1},
		{3, 60, 5 << 12, 2},
	} {
		t.Run(fmt.Sprint(test), func(t *testing.T) {
			t.Parallel()
			var streams [][][]string
			edges := lollipop.copies(test.copies)
			for seed := range uint64(test.streams) {
				result := sample(t, randomorder.Options{Seed: seed, Count: test.count, Length: test.length}, shuffled(seed, edges)).Result()
				if len(result.Walks) < test.count || result.Ordered {
					t.Fatalf("%d walks; ordered: %t", len(result.Walks), result.Ordered)
				}
				if vertices := 7 * float64(test.copies); math.Abs(result.Vertices/vertices-1) > 0.03 {
					t.Errorf("%.0f vertices, not %.0f", result.Vertices, vertices)
				}
				streams = append(streams, result.Walks)
			}
			z := misfit(lollipop.paths(test.length), streams...)
			if t.Logf("z = %.1f", z); z > significance {
				t.Fail()
			}
		})
	}
}

func TestAnUnshuffledStreamIsBiasedAndIsNoticed(t *testing.T) {
	t.Parallel()
	const copies = 4000
	byCopy := func(e edge) int { number, _ := strconv.Atoi(e[0][1:]); return number }
	partition := func(e edge) int { return int(crc32.ChecksumIEEE([]byte(e[0])) % 4) }
	for name, order := range map[string]func(a, b edge) int{
		"by source":    func(a, b edge) int { return strings.Compare(a[0], b[0]) },
		"by target":    func(a, b edge) int { return strings.Compare(a[1], b[1]) },
		"by growth":    func(a, b edge) int { return byCopy(a)/500 - byCopy(b)/500 },
		"by letter":    func(a, b edge) int { return int(a[0][0])%4 - int(b[0][0])%4 },
		"by partition": func(a, b edge) int { return partition(a) - partition(b) },
	} {
		edges := shuffled(1, lollipop.copies(copies))
		slices.SortStableFunc(edges, order)
		result := sample(t, randomorder.Options{Count: 1000, Length: 2}, edges).Result()
		z := misfit(lollipop.paths(2), result.Walks)
		if !result.Ordered || z <= significance {
			t.Errorf("%s: ordered: %t, z = %.1f", name, result.Ordered, z)
		}
	}
}

func TestAShuffledStreamIsNotTakenForOrdered(t *testing.T) {
	t.Parallel()
	var star, clique []edge
	for i := range 60 {
		star = append(star, edge{"hub", strconv.Itoa(i)})
		for j := range i {
			clique = append(clique, edge{strconv.Itoa(i), strconv.Itoa(j)})
		}
	}
	for _, edges := range [][]edge{star, clique, lollipop.copies(1), lollipop.copies(300), shape{"ab"}.copies(500)} {
		for seed := range uint64(30) {
			if sample(t, randomorder.Options{Seed: seed, Count: 500, Length: 1}, shuffled(seed, edges)).Result().Ordered {
				t.Fatalf("seed %d, %d edges", seed, len(edges))
			}
		}
	}
}

func heap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// It is not parallel, since it weighs the heap.
func TestMemoryIsAsPredictedAndDoesNotGrowWithTheGraph(t *testing.T) {
	for _, copies := range []int{5000, 30_000} {
		edges := shuffled(1, lollipop.copies(copies))
		for _, options := range []randomorder.Options{{Count: 1500, Length: 1}, {Count: 50, Length: 2}, {Count: 1, Length: 3}} {
			before := heap()
			s := sample(t, options, edges)
			held, told := heap()-before, float64(s.Bytes())
			runtime.KeepAlive(edges)
			t.Logf("%+v, %d edges: predicted %.0f, told %.0f, held %.0f", options, len(edges), options.Bytes(), told, held)
			if max(told/held, held/told) > 1.5 || max(options.Bytes()/held, held/options.Bytes()) > 2 {
				t.Fail()
			}
		}
	}
}

func TestEveryPrefixOfAStreamHasAResult(t *testing.T) {
	for length := 1; length <= 3; length++ {
		s, truth := sample(t, randomorder.Options{Count: 1, Length: length}, nil), lollipop.paths(length)
		if result := s.Result(); len(result.Walks)+len(result.Starts) > 0 || result.ReturnProbability(length).High != 1 {
			t.Fatalf("an empty stream gave %+v", result)
		}
		for i, e := range shuffled(2, lollipop.copies(8)) {
			result := feed(s, []edge{e}).Result()
			if len(result.Starts) != 1 || slices.ContainsFunc(result.Walks, func(walk []string) bool { return truth[letters(walk)] == 0 }) {
				t.Fatalf("length %d, after %d edges: %+v", length, i+1, result)
			}
		}
	}
}

func TestWhatCannotBeAffordedIsRefusedWithItsCost(t *testing.T) {
	for words, options := range map[string]randomorder.Options{
		"at least 1":                      {Count: 1},
		"4 steps would cost over 1e+05":   {Count: 1, Length: 4},
		"10000000 steps would cost over":  {Count: 1, Length: 10_000_000},
		"which is more than 1024 MiB":     {Count: 5000, Length: 3},
		"18 steps would cost over":        randomorder.ForSetPageRank(0.85, 0.05),
		"2147483647 walks of 2 steps wou": randomorder.ForReturn(2, 0.001),
	} {
		if err := options.Check(1 << 30); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%+v: %v", options, err)
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	edges := shuffled(1, lollipop.copies(1<<17))
	for b.Loop() {
		sample(b, randomorder.Options{Count: 1000, Length: 2}, edges)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(edges)), "ns/edge")
}
