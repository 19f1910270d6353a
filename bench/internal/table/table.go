package table

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
)

// Table is all that was measured on one machine.
type Table struct {
	Machine string
	Lines   []Line
}

// Load reads a table. A missing file is an empty one.
func Load(path string) (*Table, error) {
	t := &Table{}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return t, nil
	} else if err == nil {
		err = json.Unmarshal(data, t)
	}
	if err != nil {
		return nil, fmt.Errorf("the results in %s: %w", path, err)
	}
	return t, nil
}

// Save writes the table as JSON.
func (t *Table) Save(path string) error {
	data, err := json.MarshalIndent(t, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(data, '\n'), 0o644)
}

// Replace puts lines in the place of those that a row had on a broker.
func (t *Table) Replace(row, broker string, lines []Line) {
	t.Lines = slices.DeleteFunc(t.Lines, func(l Line) bool { return l.Row == row && l.Broker == broker })
	for i := range lines {
		lines[i].Row, lines[i].Broker = row, broker
	}
	t.Lines = append(t.Lines, lines...)
}

// Print writes lines in columns.
func Print(w io.Writer, lines []Line) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, strings.Join(heading, "\t"))
	for _, line := range lines {
		fmt.Fprintln(columns, strings.Join(line.cells(), "\t"))
	}
	return columns.Flush()
}

const (
	opening = "<!-- table: written by go run ./bench -docs -->\n"
	closing = "<!-- end of table -->\n"
)

// Render returns a Markdown page with the table between its two markers.
func (t *Table) Render(page string) (string, error) {
	before, rest, _ := strings.Cut(page, opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		return "", fmt.Errorf("the page lacks the lines %q and %q", opening, closing)
	}
	rows := [][]string{heading, slices.Repeat([]string{"---"}, len(heading))}
	for _, line := range t.Lines {
		rows = append(rows, line.cells())
	}
	text := before + opening + t.Machine + "\n\n"
	for _, cells := range rows {
		text += "| " + strings.Join(cells, " | ") + " |\n"
	}
	return text + closing + after, nil
}
