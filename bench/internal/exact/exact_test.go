package exact

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

func TestPageRankOfOneEdge(t *testing.T) {
	// With 2 a dead end and 1 unused, x0 = (1-α)/2 + α·x2/2 and x0 + x2 = 1, so x0 = 1/(2+α).
	ranks := PageRank([]stream.Event{{Src: 0, Dst: 2}})
	if want := 1 / (2 + Damping); math.Abs(ranks.Scores[0]-want) > 1e-11 || ranks.Vertices != 2 {
		t.Errorf("got %v over %d vertices, want %g first", ranks.Scores, ranks.Vertices, want)
	}
	if got := ranks.Error([]float64{1, 7, 1 + Damping}); got > 1e-11 {
		t.Errorf("the right answer at another scale is off by %g", got)
	}
	if got := ranks.Error([]float64{1, 0, 1}); got < 0.29 {
		t.Errorf("the uniform vector is off by only %g", got)
	}
	if errors := ranks.PowerErrors(1e-9, true); len(errors) != 2 {
		t.Errorf("a path of one edge is solved in two steps that leak, not %v", errors)
	}
}

func TestCheckWalksTellsLawsApart(t *testing.T) {
	_, edges, _ := stream.Generate(stream.Spec{Events: 5000, Degree: 10, Seed: 1})
	g := Undirected(edges)
	rng := rand.New(rand.NewPCG(1, 1))
	walk := func(share float64) [][]uint32 {
		path := []uint32{edges[0].Src}
		for range checkedSteps {
			targets := g[path[len(path)-1]]
			path = append(path, targets[int(rng.Float64()*share*float64(len(targets)))])
		}
		return [][]uint32{path}
	}
	if err := g.CheckWalks(walk(1), 1, 1); err != nil {
		t.Errorf("a uniform walk: %v", err)
	}
	for name, err := range map[string]error{
		"a uniform walk as node2vec's":     g.CheckWalks(walk(1), 0.5, 2),
		"a walk that shuns a tenth":        g.CheckWalks(walk(0.9), 1, 1),
		"a walk with a step off the graph": g.CheckWalks(append(walk(1), []uint32{3, 3}), 1, 1),
		"no walk":                          g.CheckWalks(nil, 1, 1),
	} {
		if err == nil {
			t.Errorf("%s passed", name)
		}
	}
}
