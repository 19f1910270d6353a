package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/edgewalk/edgewalk/bench/internal/plot"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
	"github.com/edgewalk/edgewalk/config"
)

// plots gives no lines. Nothing in it depends on the machine's speed.
func (b *bench) plots() ([]table.Line, error) {
	dir := *cacheDir
	if *writeDocs {
		dir = filepath.Join(b.root, "docs", "img")
	}
	for name, draw := range map[string]func() (plot.Chart, error){"memory-by-edges.svg": b.memoryByEdges, "error-by-passes.svg": b.errorByPasses} {
		chart, err := draw()
		if err != nil {
			return nil, err
		}
		if err := chart.Save(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
		fmt.Fprintln(os.Stderr, "wrote", filepath.Join(dir, name))
	}
	return nil, nil
}

func (b *bench) memoryByEdges() (plot.Chart, error) {
	const vertices = 6000
	cfg := config.Default()
	cfg.Epoch.MaxPasses = 1
	state, csr := plot.Series{Name: "state_bytes"}, plot.Series{Name: "CSR at 4 bytes an edge", Dashed: true}
	for _, degree := range []int{5, 10, 20, 50, 100, 200, 500, 1000, 2000} {
		spec := stream.Spec{Events: vertices * degree * 10 / 8, Degree: degree, Seed: 1}
		events, err := cachedEvents(spec)
		if err != nil {
			return plot.Chart{}, err
		}
		results, err := b.oneEpoch(cfg, events)
		if err != nil {
			return plot.Chart{}, err
		}
		edges := float64(liveEdges(spec))
		state.Points = append(state.Points, plot.Point{X: edges, Y: float64(results.Epoch.StateBytes)})
		csr.Points = append(csr.Points, plot.Point{X: edges, Y: 4 * (edges + vertices)})
	}
	return plot.Chart{
		Title: "Memory against edges, on 6,000 vertices",
		X:     plot.Axis{Label: "live edges", Log: true}, Y: plot.Axis{Label: "memory", Log: true, Format: plot.Bytes},
		Series: []plot.Series{state, csr},
	}, nil
}

func (b *bench) errorByPasses() (plot.Chart, error) {
	const passes, tolerance = 8, 1e-9
	graphs, err := b.graphFiles()
	if err != nil {
		return plot.Chart{}, err
	}
	g := graphs[0]
	bound, actual, power := plot.Series{Name: "certified bound"}, plot.Series{Name: "true error"}, plot.Series{Name: "power iteration"}
	powerErrors := g.ranks.PowerErrors(tolerance, false)
	for pass := 1; pass <= min(passes, len(powerErrors)); pass++ {
		cfg := config.Default()
		cfg.Epoch.MaxPasses, cfg.PageRank.Tolerance = pass, tolerance
		results, err := b.oneEpoch(cfg, g.edges)
		if err != nil {
			return plot.Chart{}, err
		}
		judge := newReferee(g.ranks, results.Epoch.ErrorBound)
		if err := judge.check(ourName, scoresOf(results, results.Scores)); err != nil {
			return plot.Chart{}, fmt.Errorf("after %d passes: %w", pass, err)
		}
		bound.Points = append(bound.Points, plot.Point{X: float64(pass), Y: results.Epoch.ErrorBound})
		actual.Points = append(actual.Points, plot.Point{X: float64(pass), Y: judge.errors[ourName]})
		power.Points = append(power.Points, plot.Point{X: float64(pass), Y: powerErrors[pass-1]})
	}
	return plot.Chart{
		Title: "PageRank's error against passes, on " + g.name,
		X:     plot.Axis{Label: "passes, the live one included"}, Y: plot.Axis{Label: "L1 error", Log: true},
		Series: []plot.Series{bound, actual, power},
	}, nil
}
