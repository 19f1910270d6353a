package main

import (
	"math"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/bench/internal/plot"
)

// The trap must bite: the small live sketches alone lose the walks in it, and two-pass loses none.
func TestTheTrapExhaustsSmallSketches(t *testing.T) {
	for a, runsOut := range map[ask]bool{{walk.Sparse, 20, 400, 1, 4096}: true, {walk.TwoPass, 20, 400, 2, 0}: false} {
		if r, err := a.on(trapped(64, 4096)); err != nil || r.exhausted > 0 != runsOut {
			t.Errorf("%s: %d of %d exhausted; %v", a.algorithm, r.exhausted, r.walks, err)
		}
	}
}

func TestStitchPassesGrowAsTheRootOfTheLength(t *testing.T) {
	var points []plot.Point
	for _, length := range series(64, 4, 3) {
		r, err := ask{walk.Stitch, 1, length, 1000, 0}.on(regular(256, 256))
		if err != nil {
			t.Fatal(err)
		}
		points = append(points, plot.Point{X: float64(length), Y: passes.of(r)})
	}
	if slope := plot.Slope(points); math.Abs(slope-0.5) > 0.1 {
		t.Errorf("slope %.2f from %v", slope, points)
	}
}
