package report

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/edgewalk/edgewalk/schemas"
)

// A table is for reading, so it ends long lists with a count. The other formats leave nothing out.
const (
	mostRows  = 1000
	mostWalks = 10
	mostSteps = 40
)

// table puts ids last on their lines, so that columns align with no need to look ahead.
type table struct {
	out *bufio.Writer

	title         string // of the list being written
	epoch         int64
	rows, omitted int
}

func (t *table) Write(record schemas.Record) error {
	switch r := record.(type) {
	case *schemas.Rank:
		if t.shows("PageRank", r.Epoch, mostRows, "  rank       score  vertex") {
			fmt.Fprintf(t.out, "%6d  %10s  %s\n", r.Rank, score(r.Score), ID(r.Vertex))
		}
	case *schemas.Centrality:
		if t.shows("Path centrality", r.Epoch, mostRows, "  rank       score         low        high  vertex") {
			fmt.Fprintf(t.out, "%6d  %10.4g  %10.4g  %10.4g  %s\n", r.Rank, r.Score, r.Low, r.High, ID(r.Vertex))
		}
	case *schemas.Walk:
		if t.shows("Walks", r.Epoch, mostWalks, "  walk  path") {
			fmt.Fprintf(t.out, "%6d  %s\n", r.Index, path(r))
		}
	case *schemas.Hitter:
		if t.shows("Heaviest "+printable(r.Of)+"s", r.Epoch, mostRows, "      weight     ± error  "+printable(r.Of)) {
			name := ID(r.Dst)
			if r.Of == "edge" {
				name = ID(r.Src) + " → " + name
			}
			fmt.Fprintf(t.out, "%12.8g  %10.4g  %s\n", r.Weight, r.Error, name)
		}
	case *schemas.Estimate:
		if t.shows("Estimates", r.Epoch, mostRows, "       value         low        high  name") {
			fmt.Fprintf(t.out, "%12.5g  %10.5g  %10.5g  %s\n", r.Value, r.Low, r.High, printable(r.Name))
		}
	case *schemas.Mover:
		if t.shows("Movers", r.Epoch, mostRows, "      before       after  since epoch  vertex") {
			fmt.Fprintf(t.out, "%12s  %10s  %11d  %s\n", score(r.Before), score(r.After), r.Since, ID(r.Vertex))
		}
	case *schemas.Reject:
		// Rejects have no epoch that would begin the list again, so none is left out.
		t.rows = 0
		t.shows("Rejects", 0, 1, "  topic/partition@offset: reason")
		fmt.Fprintf(t.out, "  %s/%d@%d: %s\n", printable(r.Topic), r.Partition, r.Offset, printable(r.Reason))
	case *schemas.Epoch:
		t.begin("", r.Epoch)
		t.summarise(r)
		t.title = "summary"
	}
	_, err := t.out.Write(nil) // the buffer remembers a failed write
	return err
}

// shows begins the row's list if need be, and reports whether the list has room for the row.
func (t *table) shows(title string, epoch int64, room int, columns string) bool {
	if title != t.title || epoch != t.epoch {
		t.begin(title, epoch)
		if epoch > 0 {
			title += fmt.Sprintf(", epoch %d", epoch)
		}
		fmt.Fprintf(t.out, "%s\n%s\n", title, columns)
	}
	if t.rows++; t.rows > room {
		t.omitted++
	}
	return t.rows <= room
}

func (t *table) begin(title string, epoch int64) {
	t.countOmitted()
	if t.title != "" {
		fmt.Fprintln(t.out)
	}
	t.title, t.epoch, t.rows = title, epoch, 0
}

func (t *table) countOmitted() {
	if t.omitted > 0 {
		fmt.Fprintf(t.out, "     …  %s more; --format csv or --json lists all\n", grouped(int64(t.omitted)))
	}
	t.omitted = 0
}

func (t *table) summarise(e *schemas.Epoch) {
	fmt.Fprintf(t.out, "Epoch %d, in %.2f s\n", e.Epoch, e.Seconds)
	line := func(name, format string, values ...any) {
		fmt.Fprintf(t.out, "  %-9s %s\n", name, printable(fmt.Sprintf(format, values...)))
	}
	line("events", "%s taken, %s rejected", grouped(e.Events), grouped(e.Rejected))
	line("vertices", "%s, of which %s sketched", grouped(e.Vertices), grouped(e.SketchedVertices))
	line("state", "%s (%s with every edge kept)", Bytes(e.StateBytes), Bytes(e.GraphBytes))
	if e.Passes > 1 {
		line("passes", "%d, from the %s", e.Passes, e.PassSource)
	} else {
		line("passes", "%d", e.Passes)
	}
	line("ranks", "L1 error at most %.3g", e.ErrorBound)
	if walks := e.Counts["walk"]; walks > 0 {
		sharing := "sharing samples"
		if e.IndependentWalks {
			sharing = "independent"
		}
		line("walks", "%s by %s, %s", grouped(walks), e.Algorithm, sharing)
	}
	if e.Workers > 1 {
		line("workers", "%d", e.Workers)
	}
	for _, warning := range e.Warnings {
		line("warning", "%s", warning)
	}
}

func path(walk *schemas.Walk) string {
	var words []string
	for _, id := range walk.Path[:min(len(walk.Path), mostSteps+1)] {
		words = append(words, ID(id))
	}
	if rest := len(walk.Path) - len(words); rest > 0 {
		words = append(words, "… "+grouped(int64(rest))+" more")
	}
	if walk.End != "complete" {
		words = append(words, "("+printable(strings.ReplaceAll(walk.End, "_", " "))+")")
	}
	return strings.Join(words, " ")
}

func (t *table) Flush() error {
	t.countOmitted()
	return t.out.Flush()
}
