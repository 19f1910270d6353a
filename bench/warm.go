package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/exact"
	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/engine"
)

// warm holds back the stream's last events. Each trial is a new engine's first epoch, and then the
// epoch that takes those events in.
func (b *bench) warm() (lines []table.Line, err error) {
	events, live, err := stream.Generate(sparse(*small))
	if err != nil {
		return nil, err
	}
	ranks := exact.PageRank(live)
	for _, tolerance := range []float64{feedTolerance, fileTolerance} {
		var colds, warms trials
		var passes [2]int64
		for range quickRepeats() {
			usage, results, err := b.coldThenWarm(events, len(live)/1000, tolerance)
			if err != nil {
				return nil, err
			}
			if err := newReferee(ranks, tolerance).check(ourName, scoresOf(results[1], results[1].Scores)); err != nil {
				return nil, err
			}
			colds, warms = append(colds, usage[0]), append(warms, usage[1])
			passes = [2]int64{results[0].Epoch.Passes, results[1].Epoch.Passes}
		}
		lines = append(lines, table.Line{
			Measure: "epoch after a 0.1% change, at " + strings.Replace(fmt.Sprint(tolerance), "e-0", "e-", 1),
			Input:   describe(sparse(*small)), Unit: table.Seconds, Target: timesLess(3),
			Ours: warms.seconds(""), Beside: colds.seconds("cold epoch"), Note: fmt.Sprintf("passes %d / %d", passes[1], passes[0]),
		})
	}
	return lines, nil
}

func (b *bench) coldThenWarm(events []stream.Event, changes int, tolerance float64) (usage [2]process.Usage, results [2]*engine.Results, err error) {
	cfg := config.Default()
	cfg.PageRank.Tolerance = tolerance
	e, err := b.openEngine(cfg, events)
	if err != nil {
		return usage, results, err
	}
	defer e.close()
	if err := cmp.Or(e.ingestUpTo(len(events)-changes), e.settle()); err != nil {
		return usage, results, err
	}
	for i, end := range []int{e.taken, len(events)} {
		usage[i], err = b.inProcess([]string{"cold", "warm"}[i], func() (err error) {
			if err = e.ingestUpTo(end); err == nil {
				results[i], err = e.epoch(b.ctx)
			}
			return err
		})
		if err != nil {
			break
		}
	}
	return usage, results, err
}
