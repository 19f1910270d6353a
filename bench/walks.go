package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/bench/internal/exact"
	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

const (
	walkLength   = 80
	walkSteps    = 8_000_000
	checkedWalks = 1000
	// maxAliasEntries is 2.4 GB of PecanPy's tables, which hold the sum of the squared degrees.
	maxAliasEntries = 300_000_000
)

// law is node2vec's two parameters.
type law struct{ p, q float64 }

func (b *bench) uniformWalks() ([]table.Line, error) {
	return b.eachGraph(func(g *graphFile) ([]table.Line, error) {
		line := table.Line{Measure: "uniform walk steps", Input: g.name, Target: atLeast(5)}
		return b.compareWalks(line, exact.Undirected(g.edges), law{1, 1}, igraph, job{"steps": walkSteps})
	})
}

func (b *bench) node2vecWalks() ([]table.Line, error) {
	return b.eachGraph(func(g *graphFile) ([]table.Line, error) {
		undirected, entries := exact.Undirected(g.edges), 0
		for _, targets := range undirected {
			entries += len(targets) * len(targets)
		}
		line := table.Line{Measure: "node2vec steps", Input: g.name, Target: atLeast(2), Note: "PreComp, its tables not timed"}
		arguments := job{"mode": "PreComp", "steps": walkSteps / 2}
		if entries > maxAliasEntries {
			line.Note = fmt.Sprintf("SparseOTF; PreComp would take %.0f GB", 8*float64(entries)/1e9)
			arguments = job{"mode": "SparseOTF", "steps": walkSteps / 40}
		}
		return b.compareWalks(line, undirected, law{p: 0.5, q: 2}, pecanpy, arguments)
	})
}

// compareWalks uses an undirected graph, on which no walk ends early.
func (b *bench) compareWalks(line table.Line, g exact.Graph, l law, p peer, arguments job) ([]table.Line, error) {
	edges := g.Edges()
	ours, paths, err := b.ourWalks(edges, l)
	if err != nil {
		return nil, err
	}
	if err := g.CheckWalks(paths, l.p, l.q); err != nil {
		return nil, fmt.Errorf("%s: %w", ourName, err)
	}

	if arguments["edges"], err = b.writeEdges(edges); err != nil {
		return nil, err
	}
	arguments["length"], arguments["p"], arguments["q"], arguments["repeats"] = walkLength, l.p, l.q, *repeats
	run, err := b.runPeer(p, "walk", arguments)
	if err != nil {
		return nil, err
	}
	if paths, err = readWalks(run.out); err == nil {
		// PecanPy's single-precision sums now and then step past the end of a long row.
		all := len(paths)
		if paths = slices.DeleteFunc(paths, g.Strays); len(paths) < all {
			line.Note += fmt.Sprintf("; %d of its %d checked walks left the graph", all-len(paths), all)
		}
		if err = g.CheckWalks(paths, l.p, l.q); len(paths) < all*9/10 {
			err = fmt.Errorf("only %d of %d walks follow edges", len(paths), all)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	line.Unit, line.Ours, line.Beside = table.PerSecond, ours.rate("", walkSteps), run.inner.rate(p.name, run.count)
	// The peer may take fewer steps, so its CPU time is scaled to ours.
	for i := range line.Beside.CPU {
		line.Beside.CPU[i] *= walkSteps / float64(run.count)
	}
	return []table.Line{line}, nil
}

func (b *bench) ourWalks(edges []stream.Event, l law) (trials, [][]uint32, error) {
	loaded, err := b.inMemory(edges)
	if err != nil {
		return nil, nil, err
	}
	var walks *walk.Job
	all, err := alternate(quickRepeats(), func() (process.Usage, error) {
		return b.inProcess("steps", func() (err error) {
			options := walk.Options{Seed: 1, Count: walkSteps / walkLength, Length: walkLength, P: l.p, Q: l.q}
			if walks, err = walk.New(loaded.Snapshot.Cut, options); err == nil {
				walks.Advance(graph.Offer{})
			}
			return err
		})
	})
	if err != nil {
		return nil, nil, err
	}
	paths := make([][]uint32, checkedWalks)
	for i := range walks.Len() {
		path, end := walks.Walk(i)
		if len(path) != walkLength+1 {
			return nil, nil, fmt.Errorf("walk %d ended as %v after %d vertices", i, end, len(path))
		}
		if i >= checkedWalks {
			continue
		}
		var names []string
		for _, v := range path {
			names = append(names, loaded.Snapshot.Names.Name(v))
		}
		if paths[i], err = parseVertices(names); err != nil {
			return nil, nil, err
		}
	}
	return all[0], paths, nil
}

func readWalks(file string) (paths [][]uint32, err error) {
	text, err := os.ReadFile(file)
	for line := range strings.Lines(string(text)) {
		path, err := parseVertices(strings.Fields(line))
		if err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, err
}
