// Command laws measures how each walk algorithm's cost grows, beside what its paper claims, and finds
// the size at which it first beats keeping the whole graph. It prints the tables of docs/algorithms.md.
//
// It counts bytes and passes, so its figures depend on the seed and not on the machine.
//
//	go run ./bench/laws -plots docs/img
package main

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"

	"github.com/dustin/go-humanize"

	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/bench/internal/plot"
	"github.com/edgewalk/edgewalk/internal/plan"
)

var (
	seed  = flag.Uint64("seed", 1, "seeds the sketches and the walks")
	plots = flag.String("plots", "", "write a plot of each law to this `folder`")
	only  = flag.String("only", "", "measure only the laws that match this `regexp`; first-wins names the second table")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "laws:", err)
		os.Exit(1)
	}
}

func run() error {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	fmt.Println("| algorithm | law | paper | measured | most passes | exhausted | graph and walks |\n| --- | --- | --- | --- | --- | --- | --- |")
	for _, l := range laws {
		if !wanted.MatchString(l.name) {
			continue
		}
		if err := l.report(); err != nil {
			return fmt.Errorf("%s: %w", l.name, err)
		}
	}
	if !wanted.MatchString("first-wins") {
		return nil
	}
	return reportFirstWins()
}

func (l law) report() error {
	var costs, memories, wholeGraphs, claims []plot.Point
	var walks, exhausted, mostPasses int
	for _, value := range l.values {
		r, err := l.read(value)
		if err != nil {
			return err
		}
		x := float64(value)
		costs, memories = append(costs, plot.Point{X: x, Y: l.cost.of(r)}), append(memories, plot.Point{X: x, Y: r.memory()})
		wholeGraphs = append(wholeGraphs, plot.Point{X: x, Y: r.wholeGraph})
		claims = append(claims, plot.Point{X: x, Y: costs[0].Y * math.Pow(x/costs[0].X, l.paper)})
		walks, exhausted, mostPasses = walks+r.walks, exhausted+r.exhausted, max(mostPasses, r.passes)
		fmt.Fprintf(os.Stderr, "%s, %s = %d: %+v\n", l.name, l.against, value, r)
	}
	measured := fmt.Sprintf("%.2f", plot.Slope(costs))
	chart := plot.Chart{
		Title: fmt.Sprintf("%s: %s against %s", l.name, l.cost.name, l.against),
		X:     plot.Axis{Label: l.against, Log: true}, Y: plot.Axis{Label: l.cost.name, Log: true},
		Series: []plot.Series{
			{Name: l.cost.name + ", slope " + measured, Points: costs},
			{Name: fmt.Sprintf("the paper's slope, %g", l.paper), Points: claims, Dashed: true},
		},
	}
	if l.cost.name != passes.name {
		chart.Y = plot.Axis{Label: "bytes", Log: true, Format: plot.Bytes}
		chart.Series = append(chart.Series, plot.Series{Name: "the whole graph", Points: wholeGraphs, Dashed: true})
	}
	if l.cost.name == gathered.name {
		measured += fmt.Sprintf(" (memory: %.2f)", plot.Slope(memories))
		chart.Series = append(chart.Series, plot.Series{Name: "with the live sketches", Points: memories})
	}
	fmt.Printf("| %s | %s against %s, %s to %s | %g | %s | %d | %d of %s | %s |\n", l.name, l.cost.name, l.against,
		comma(l.values[0]), comma(l.values[len(l.values)-1]), l.paper, measured, mostPasses, exhausted, comma(walks), l.graph)
	if *plots == "" {
		return nil
	}
	return chart.Save(filepath.Join(*plots, "law-"+l.name+".svg"))
}

// reportFirstWins grows a clique, on which every algorithm but random-order can run.
func reportFirstWins() error {
	const count, length, largestClique = 100, 80, 10_000
	fmt.Println("\n| algorithm | vertices | degree | edges | whole graph | passes | exhausted |\n| --- | --- | --- | --- | --- | --- | --- |")
	row := func(name string, vertices int, r reading) {
		edges := int(r.wholeGraph / edgeBytes)
		fmt.Printf("| %s | %s | %s | %s | %s | %d | %d of %d |\n",
			name, comma(vertices), comma(edges/vertices), comma(edges), plot.Bytes(r.wholeGraph), r.passes, r.exhausted, r.walks)
	}
	for _, algorithm := range []string{walk.Auto, walk.OnePass, walk.TwoPass, walk.Sparse, walk.Dense, walk.Undirected, walk.Stitch} {
		a := ask{algorithm: algorithm, count: count, length: length, maxPasses: 100}
		_, exactDegree := plan.Sketches(a.config())
		vertices, r, err := firstWin(exactDegree+2, largestClique, func(size int) (reading, error) { return a.on(cliqueAndStar(size, 0)) })
		if err != nil {
			return fmt.Errorf("%s: %w", algorithm, err)
		}
		row(algorithm, vertices, r)
	}
	vertices, r, err := firstWin(10_000, 10_000_000, func(size int) (reading, error) { return shuffledRing(size, count, 2) })
	if err != nil {
		return fmt.Errorf("random-order: %w", err)
	}
	row("random-order", vertices, r)
	return nil
}

func comma(n int) string { return humanize.Comma(int64(n)) }
