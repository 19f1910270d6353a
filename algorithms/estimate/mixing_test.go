package estimate_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

func mix(t *testing.T, m matrix, how walk.Options, net bool, limit int) (result estimate.MixingResult, passes int) {
	t.Helper()
	cut, source := m.sketched(how.Seed, net)
	job, err := estimate.NewMixing(cut, how, 0, 0.01)
	passes = run(t, source, limit, job, err)
	return job.Result(), passes
}

// A budget of one byte makes each step a pass.
func TestMixingTimeIsExactAndConductanceIsBracketed(t *testing.T) {
	for flags := range 16 {
		how, net := walk.Options{Undirected: flags&1 != 0, Weighted: flags&2 != 0, Budget: int64(flags >> 2 & 1)}, flags&8 != 0
		t.Run(fmt.Sprintf("undirected %t weighted %t budget %d net %t", how.Undirected, how.Weighted, how.Budget, net), func(t *testing.T) {
			for how.Seed = range 8 {
				m := randomGraph(how.Seed, 10, how.Undirected)
				result, passes := mix(t, m, how, net, 10_000)
				steps, byWeight := m, !how.Weighted && how.Budget > 0 && !net
				if !how.Weighted && !byWeight {
					steps = m.unweighted()
				}
				if truth := steps.mixingTime(0, 0.01); result.Time == nil || *result.Time != (estimate.Interval{Value: truth, Low: truth, High: truth}) {
					t.Fatalf("seed %d: time %v, truly %g; %q", how.Seed, result.Time, truth, result.Notes)
				}
				if len(result.Notes) > 0 != byWeight || how.Budget == 0 && passes != 1 {
					t.Fatalf("seed %d: %d passes; %q", how.Seed, passes, result.Notes)
				}
				found, truth := *result.Conductance, m.conductance()
				if !covers(found, truth) || how.Undirected && (found.High > 2*truth || how.Budget == 0 && found.Low < truth/8) {
					t.Fatalf("seed %d: conductance %+v, truly %g", how.Seed, found, truth)
				}
			}
		})
	}
}

// The walk from 0 mixes without feeling the two vertices that hang by a light edge.
func TestConductanceSeesABottleneckThatTheWalkDoesNot(t *testing.T) {
	m := undirected(0, 1, 1, 2, 2, 0, 2, 3, 3, 4)
	m[0][1], m[1][0], m[1][2], m[2][1], m[0][2], m[2][0], m[3][4], m[4][3] = 1e6, 1e6, 1e6, 1e6, 1e6, 1e6, 100, 100
	result, _ := mix(t, m, walk.Options{Undirected: true, Weighted: true}, true, 1)
	if truth := 1.0 / 201; result.Time.Value > 10 || !covers(*result.Conductance, truth) || result.Conductance.High > 1.001*truth {
		t.Errorf("time %+v, conductance %+v", result.Time, result.Conductance)
	}
}

func TestAWalkThatNeverMixesGetsAPlainAnswer(t *testing.T) {
	cycle := newMatrix(5)
	for v := range cycle {
		cycle[v][(v+1)%5] = 1
	}
	for _, test := range []struct {
		graph     matrix
		symmetric bool
		words     string
	}{
		{undirected(0, 1), true, "bipartite"},
		{undirected(0, 1, 0, 2, 0, 3, 3, 4, 4, 1), true, "bipartite"},
		{undirected(0, 1, 1, 2, 2, 0, 0, 3, 4, 5), true, "disconnected, and the walk reaches 4 of its 6 vertices"},
		{undirected(0, 1, 0, 2, 0, 3), false, "periodic"},
		{cycle, false, "periodic"},
	} {
		for budget := range int64(2) {
			result, passes := mix(t, test.graph, walk.Options{Undirected: test.symmetric, Budget: budget}, true, 10_000)
			if result.Time != nil || !strings.Contains(strings.Join(result.Notes, "\n"), test.words) || passes > 30 ||
				!covers(*result.Conductance, test.graph.conductance()) {
				t.Errorf("%v: %v, %v, %q after %d passes", test.graph, result.Time, result.Conductance, result.Notes, passes)
			}
		}
	}
}

func TestMixingSaysHowFarItsPassesCame(t *testing.T) {
	m := randomGraph(1, 10, true)
	for limit, words := range map[int]string{0: "is above 0:", 1: "is above 0:", 2: "is above 0:", 5: "is above 3:"} {
		result, passes := mix(t, m, walk.Options{Undirected: true, Budget: 1}, true, limit)
		if result.Time != nil || passes != limit || !strings.Contains(result.Notes[0], words) {
			t.Errorf("%d passes of %d: %v, %q", passes, limit, result.Time, result.Notes)
		}
		if found := result.Conductance; (found != nil) != (limit >= 2) || found != nil && !covers(*found, m.conductance()) {
			t.Errorf("%d passes: conductance %v", limit, found)
		}
	}
}
