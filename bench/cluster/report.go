package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

const (
	megabyte = 1e6
	// The most that a group of four may take, as ratios to one process.
	stateTarget, ingestTarget = 0.35, 2.5
)

type row struct {
	name  string
	value func(result) float64
	// compared rows give the ratio to one process, which for four workers must not be above target.
	compared bool
	target   float64
}

func (b *bench) rows() []row {
	return []row{
		{"state of the largest worker, MB", func(r result) float64 { return r.State / megabyte }, true, stateTarget},
		{"its peak resident memory, MB", func(r result) float64 { return r.Peak / megabyte }, true, 0},
		{"ingest, CPU seconds", func(r result) float64 { return r.IngestCPU }, true, ingestTarget},
		{"bytes through Kafka for an event", func(r result) float64 { return r.ChangeBytes / float64(b.events) }, false, 0},
		{"first epoch and snapshot, CPU seconds", func(r result) float64 { return r.EpochCPU }, true, 0},
		{"first epoch and snapshot, seconds", func(r result) float64 { return r.EpochSeconds }, false, 0},
		{"links, millions", func(r result) float64 { return r.Links / 1e6 }, false, 0},
		{"MB through Kafka for the epoch", func(r result) float64 { return r.MailBytes / megabyte }, false, 0},
		{"MB through Kafka for the snapshot", func(r result) float64 { return r.SavedBytes / megabyte }, false, 0},
		{"playback on all disks, MB", func(r result) float64 { return r.Playback / megabyte }, false, 0},
		{"from a death's detection to new answers, seconds", func(r result) float64 { return r.Recovery }, false, 0},
	}
}

func (r row) median(results []result) float64 {
	var values []float64
	for _, one := range results {
		values = append(values, r.value(one))
	}
	return table.Median(values)
}

// report writes a Markdown table, and returns the targets that were missed.
func (b *bench) report(w io.Writer, setups []setup, results [][]result) (missed error) {
	vertices := results[0][0].Vertices
	fmt.Fprintf(w, "%d events, %d live edges, %.0f vertices, %s ids; medians of %d; %s\n\n|", b.events, *edges, vertices, *ids, *repeats, process.Hardware())
	for i, s := range setups {
		fmt.Fprintf(w, " | %v", s)
		if got := results[i][0].Vertices; got != vertices {
			missed = errors.Join(missed, fmt.Errorf("%v has %.0f vertices, and one process %.0f", s, got, vertices))
		}
	}
	fmt.Fprintf(w, " |\n|%s\n", strings.Repeat(" --- |", 1+len(setups)))
	for _, r := range b.rows() {
		fmt.Fprint(w, "| ", r.name)
		for i, s := range setups {
			value := r.median(results[i])
			ratio := value / r.median(results[0])
			switch {
			case value == 0:
				fmt.Fprint(w, " |")
			case r.compared && i > 0:
				fmt.Fprintf(w, " | %.1f (%.2f×)", value, ratio)
			default:
				fmt.Fprintf(w, " | %.1f", value)
			}
			if s.workers == 4 && r.target > 0 && ratio > r.target {
				missed = errors.Join(missed, fmt.Errorf("%v: %s is %.2f× one process's, above %g×", s, r.name, ratio, r.target))
			}
		}
		fmt.Fprintln(w, " |")
	}
	return missed
}
