package forecast

import (
	"bytes"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
)

// Print writes the plan as a table.
func (p Plan) Print(w io.Writer) error {
	var text bytes.Buffer
	count := func(n int) string { return humanize.Comma(int64(n)) }
	size := func(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
	fmt.Fprintf(&text, "graph: %s vertices, %s edges, out-degrees from %s to %s\n",
		count(p.Graph.Vertices), humanize.Comma(p.Graph.Edges), count(p.Graph.MinDegree), count(p.Graph.MaxDegree))
	fmt.Fprintf(&text, "walks: %s of %s steps, whose paths take a further %s\n\n", count(p.Walks), count(p.Length), size(p.PathBytes))

	table, overBudget := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0), false
	fmt.Fprintln(table, "ALGORITHM\tMEMORY\tSTATE\tGATHERED\tPASSES\tGUARANTEE")
	for _, c := range p.Choices {
		if c.Unsuited != "" {
			fmt.Fprintf(table, "%s\t-\t-\t-\t-\t%s\n", c.Algorithm, c.Unsuited)
			continue
		}
		memory := size(c.StateBytes + c.WalkBytes)
		if c.OverBudget {
			memory, overBudget = memory+" !", true
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%s\n", c.Algorithm, memory, size(c.StateBytes), size(c.WalkBytes), c.Passes, c.Guarantee)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintf(&text, "\nauto takes %s: %s.\n", p.Auto, p.Why)
	if overBudget {
		fmt.Fprintln(&text, "! is over state.budget: sketches would shrink and walks take more passes, and a state that still does not fit stops the run.")
	}
	_, err := text.WriteTo(w)
	return err
}
