package walk

import (
	"fmt"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// complete joins all vertices to all, by edges of one weight in multiples of 1e-9.
func complete(vertices graph.Vertex, weight int64, seed uint64) (*graph.Cut, graph.Source) {
	var changes graph.Changes
	for i := range vertices * vertices {
		changes.Add(graph.EdgeKey(i/vertices, i%vertices), weight)
	}
	return graph.FromEdges(changes, graph.Options{Seed: seed, Samples: 4, ExactDegree: 4})
}

func TestAPromiseIsJudgedClosely(t *testing.T) {
	const degree = 200
	// Plain edges are counted by the hubs' totals. Others are judged by the samples.
	for weight, slack := range map[int64]int{graph.Unit: 1, graph.Unit / 3: degree / 2, 3 * graph.Unit: degree / 2} {
		for seed := range uint64(5) {
			cut, source := complete(degree, weight, seed)
			for promise, broken := range map[int]bool{degree: false, degree + slack: true} {
				job, _ := draw(t, cut, source, 1, Options{Algorithm: Sparse, Count: 1, Length: 9, MinDegree: promise})
				if strings.Contains(fmt.Sprint(job.Warnings()), "promise") != broken {
					t.Errorf("weight %d, seed %d, promised %d: warnings %q", weight, seed, promise, job.Warnings())
				}
			}
		}
	}
}

// A bias of the samples that is harmless at a few hubs would add up to a false alarm at many.
func TestAKeptPromiseIsNotReportedAtManyHubs(t *testing.T) {
	const hubs, degree = 2000, 150
	for _, samples := range []int{2, 10, 40} {
		live, all := graph.NewSet(hubs), make([]graph.Hub, hubs)
		for v := range graph.Vertex(hubs) {
			live.Add(v)
			all[v] = graph.NewHub(v, graph.Options{Samples: samples})
			for target := range graph.Vertex(degree) {
				all[v].Update(target, 3*graph.Unit)
			}
		}
		cut := graph.NewCut(hubs, live, make([]graph.Block, hubs/graph.BlockSize+1), all)
		for promise, broken := range map[int]bool{degree: false, degree * 4 / 3: true} {
			job, _ := New(cut, Options{MinDegree: promise})
			if job.minDegree(); len(job.Warnings()) > 0 != broken {
				t.Errorf("%d samples, promised %d: warnings %q", samples, promise, job.Warnings())
			}
		}
	}
}

// A long walk meets enough sketches that 2L/d samples would leave most walks exhausted.
func TestSparseFinishesLongWalksInOnePass(t *testing.T) {
	const degree = 400
	o := Options{Algorithm: Sparse, Count: 1, Length: 2000, MinDegree: degree}
	exhausted := func(samples int) (count int) {
		for seed := range uint64(6) {
			live, hubs := graph.NewSet(degree), make([]graph.Hub, degree)
			for v := range graph.Vertex(degree) {
				live.Add(v)
				hubs[v] = graph.NewHub(v, graph.Options{Seed: seed, Samples: samples})
				for target := range graph.Vertex(degree) {
					hubs[v].Update(target, graph.Unit)
				}
			}
			job, _ := New(graph.NewCut(degree, live, make([]graph.Block, degree/graph.BlockSize+1), hubs), o)
			job.Advance(graph.Offer{})
			_, end := job.Walk(0)
			count += bit(end == Exhausted)
		}
		return count
	}
	if alone, refilled := exhausted(Samples(o, 0)), exhausted(Samples(o, 1)); alone > 1 || refilled < 3 {
		t.Errorf("of 6 walks, %d ran out on sketches sized for one pass, and %d on those sized for more", alone, refilled)
	}
}

func TestTheLeastDegreeIsFound(t *testing.T) {
	cut, _ := complete(200, graph.Unit, 1)
	if job, _ := New(cut, Options{}); job.minDegree() != 200 {
		t.Errorf("found %d, not 200", job.minDegree())
	}
}
