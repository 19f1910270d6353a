package main

import (
	"fmt"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/pagerank"
	"github.com/edgewalk/edgewalk/bench/internal/exact"
	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

// The L1 errors at which contestants are compared. edgewalk must prove that it is within them. A
// peer is told in advance the fewest steps that truly get it there.
const (
	feedTolerance = 0.01
	fileTolerance = 1e-6
)

func (b *bench) feed() ([]table.Line, error) {
	spec := sparse(*feedEvents)
	t, err := b.topic(spec, stream.Encoding{Format: stream.JSON, IDs: stream.Integers})
	if err != nil {
		return nil, err
	}
	_, live, err := stream.Generate(spec)
	if err != nil {
		return nil, err
	}
	judge := newReferee(exact.PageRank(live), feedTolerance)
	steps := len(judge.ranks.PowerErrors(feedTolerance, true))
	all, err := alternate(*repeats, func() (process.Usage, error) {
		d := b.deploy(t)
		defer d.remove()
		args := d.run("127.0.0.1:0", "--once", "--pagerank.top", "0", "--pagerank.tolerance", fmt.Sprint(feedTolerance))
		usage, _, err := process.Measure(b.ctx, nil, b.edgewalk("once", args...)...)
		if err != nil {
			return usage, err
		}
		records, err := b.published(d, "ranks")
		if err != nil {
			return usage, err
		}
		return usage, judge.check(ourName, rankRecords(records))
	}, func() (process.Usage, error) {
		run, err := b.runPeer(pathway, "rank", job{"brokers": t.address, "topic": t.name, "steps": steps})
		if err != nil {
			return run.whole, err
		}
		return run.whole, judge.check(pathway.name, changeLog(run.out))
	})
	if err != nil {
		return nil, err
	}
	return []table.Line{{
		Measure: "feed to PageRank at 0.01", Input: describe(spec), Unit: table.Seconds, Target: timesLess(10),
		Ours: all[0].seconds(""), Beside: all[1].seconds(pathway.name), Note: fmt.Sprintf("%s; %d steps", judge.note(pathway.name), steps),
	}, {
		Measure: "its peak memory", Input: describe(spec), Unit: table.Bytes, Target: timesLess(10),
		Ours: all[0].peak(""), Beside: all[1].peak(pathway.name),
	}}, nil
}

var libraries = []peer{networkit, igraph}

// libraryRanker returns a function that has a library solve a graph some times, and checks its answer.
func (b *bench) libraryRanker(g *graphFile, judge *referee) func(p peer, solves int) (peerRun, error) {
	steps := len(g.ranks.PowerErrors(judge.tolerance, false))
	return func(p peer, solves int) (peerRun, error) {
		run, err := b.runPeer(p, "rank", job{"edges": g.path, "steps": steps, "repeats": solves})
		if err != nil {
			return run, err
		}
		return run, judge.check(p.name, rawScores(run.out))
	}
}

// besideFaster compares our times with those of the faster library, and notes the other's.
func besideFaster(line table.Line, judge *referee, ofLibraries []trials) (_ table.Line, faster int) {
	median := func(i int) float64 { return table.Median(ofLibraries[i].seconds("").Values) }
	if median(1) < median(0) {
		faster = 1
	}
	line.Unit, line.Beside = table.Seconds, ofLibraries[faster].seconds(libraries[faster].name)
	line.Note = fmt.Sprintf("%s; %s %.3g s", judge.note(libraries[faster].name), libraries[1-faster].name, median(1-faster))
	return line, faster
}

func (b *bench) file() ([]table.Line, error) {
	return b.eachGraph(func(g *graphFile) ([]table.Line, error) {
		judge := newReferee(g.ranks, fileTolerance)
		analyze := []string{"analyze", g.path, "--json", "--pagerank.tolerance", fmt.Sprint(fileTolerance)}
		// The same seed gives the same ranks, so one run that prints them all speaks for the timed ones.
		records, err := process.Output(process.Command(b.ctx, slices.Concat([]string{*binaryPath}, analyze, []string{"--pagerank.top", "0"})...))
		if err != nil {
			return nil, err
		}
		if err := judge.check(ourName, rankRecords(records)); err != nil {
			return nil, err
		}
		contestants := []func() (process.Usage, error){func() (process.Usage, error) {
			usage, _, err := process.Measure(b.ctx, nil, b.edgewalk("analyze", analyze...)...)
			return usage, err
		}}
		rank := b.libraryRanker(g, judge)
		for _, p := range libraries {
			contestants = append(contestants, func() (process.Usage, error) {
				run, err := rank(p, 1)
				return run.whole, err
			})
		}
		all, err := alternate(quickRepeats(), contestants...)
		if err != nil {
			return nil, err
		}
		timed := table.Line{Measure: "file to PageRank at 1e-6", Input: g.name, Target: timesLess(2), Ours: all[0].seconds("")}
		timed, faster := besideFaster(timed, judge, all[1:])
		return []table.Line{timed, {
			Measure: "its peak memory", Input: g.name, Unit: table.Bytes, Target: timesLess(3),
			Ours: all[0].peak(""), Beside: all[1+faster].peak(libraries[faster].name),
			Note: fmt.Sprintf("%s %.0f MB", libraries[1-faster].name, table.Median(all[2-faster].peak("").Values)/1e6),
		}}, nil
	})
}

func (b *bench) solve() ([]table.Line, error) {
	return b.eachGraph(func(g *graphFile) ([]table.Line, error) {
		loaded, err := b.inMemory(g.edges)
		if err != nil {
			return nil, err
		}
		judge := newReferee(g.ranks, fileTolerance)
		var scores []float64
		ours, err := alternate(quickRepeats(), func() (process.Usage, error) {
			return b.inProcess("ranks", func() error {
				solver := pagerank.New(loaded.Snapshot.Cut, pagerank.Options{Damping: exact.Damping, Tolerance: fileTolerance}, nil)
				solver.Advance(graph.Offer{})
				scores = solver.Result().Scores
				return nil
			})
		})
		if err != nil {
			return nil, err
		}
		if err := judge.check(ourName, scoresOf(loaded, scores)); err != nil {
			return nil, err
		}
		rank := b.libraryRanker(g, judge)
		var theirs []trials
		for _, p := range libraries {
			run, err := rank(p, quickRepeats())
			if err != nil {
				return nil, err
			}
			theirs = append(theirs, run.inner)
		}
		line := table.Line{Measure: "in-memory solve at 1e-6", Input: g.name, Target: timesLess(1), Ours: ours[0].seconds("")}
		line, _ = besideFaster(line, judge, theirs)
		return []table.Line{line}, nil
	})
}
