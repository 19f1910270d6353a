package demo

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/report"
	"github.com/edgewalk/edgewalk/schemas"
)

const shownRanks, shownWalks, shownSteps, shownMovers, barWidth = 8, 3, 7, 3, 30

// view prints each epoch in a few lines.
type view struct {
	out, notices io.Writer
	json         bool
	broker       string
}

func (v *view) start(url string) {
	fmt.Fprintf(v.notices, "Kafka broker at %s, live page at %s (Ctrl-C stops the demo)\n", v.broker, url)
}

// show lets a failed write pass: the page still has the results.
func (v *view) show(results *engine.Results) {
	w := bufio.NewWriter(v.out)
	defer w.Flush()
	if v.json {
		encoder := schemas.NewEncoder("json", nil)
		for record := range results.Records {
			_, _ = w.Write(append(encoder.Append(w.AvailableBuffer(), record), '\n'))
		}
		return
	}

	e := &results.Epoch
	fmt.Fprintf(w, "\nepoch %d: %s events, %s vertices, %s of them sketched\n",
		e.Epoch, humanize.Comma(e.Events), humanize.Comma(e.Vertices), humanize.Comma(e.SketchedVertices))
	passes := "the live pass alone"
	if e.Passes > 1 {
		passes = fmt.Sprintf("%d passes (the live one, then %d from the %s)", e.Passes, e.Passes-1, strings.Replace(e.PassSource, "playback", "playback store", 1))
	}
	fmt.Fprintf(w, "  error   at most %.2g in L1, after %s\n", e.ErrorBound, passes)
	fmt.Fprintf(w, "  state   %s; the whole graph would take %s\n", humanize.IBytes(uint64(e.StateBytes)), humanize.IBytes(uint64(e.GraphBytes)))

	ranks := engine.First[schemas.Rank](results, shownRanks)
	for _, rank := range ranks {
		bar := strings.Repeat("▇", int(barWidth*rank.Score/ranks[0].Score))
		fmt.Fprintf(w, "  rank %-2d %-20s %.5f %s\n", rank.Rank, report.ID(rank.Vertex), rank.Score, bar)
	}
	for _, walk := range engine.First[schemas.Walk](results, shownWalks) {
		steps := walk.Path[:min(len(walk.Path), shownSteps)]
		for i := range steps {
			steps[i] = report.ID(steps[i])
		}
		if len(steps) < len(walk.Path) {
			steps = append(steps, "…")
		}
		fmt.Fprintf(w, "  walk    %s\n", strings.Join(steps, " → "))
	}
	for _, mover := range engine.First[schemas.Mover](results, shownMovers) {
		fmt.Fprintf(w, "  mover   %s, from %.5f to %.5f\n", report.ID(mover.Vertex), mover.Before, mover.After)
	}
	for _, reject := range engine.First[schemas.Reject](results, 1) {
		fmt.Fprintf(w, "  reject  offset %d of partition %d: %s\n", reject.Offset, reject.Partition, reject.Reason)
	}
	for _, warning := range e.Warnings {
		fmt.Fprintf(w, "  warning %s\n", warning)
	}
}
