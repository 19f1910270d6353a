package edgefile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/config"
)

// A detector works out a file's layout. It drops from its sample the rows that prove to be no edges.
type detector struct {
	*file
	*sample
	in     *config.Input
	wanted [roles]string
}

func (f *file) inspect(cfg *config.Config) error {
	text, err := openLines(f.source, cfg.Input.Encoding)
	if err != nil {
		return err
	}
	defer text.close()
	d := &detector{file: f, in: &cfg.Input, wanted: fieldSettings(cfg.Input.Fields)}
	if d.sample, err = readSample(text); err != nil {
		return f.errorAt(text.number, err)
	}
	if !cfg.Upsert() {
		d.wanted[idRole] = ""
	}
	if cfg.Input.Window == 0 {
		d.wanted[timeRole] = ""
	}
	for _, detect := range []func() (*layout, error){d.detectMatrixMarket, d.detectKONECT, d.detectJSON, d.detectTable} {
		if f.layout == nil {
			if f.layout, err = detect(); err != nil {
				return err
			}
		}
	}
	l := f.layout
	if l.json == "" {
		if err := d.settleColumns(l); err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
	}
	// With graph.undirected the engine mirrors every event.
	l.gephi = l.json == "" && l.columns.has(directionRole) && !cfg.Graph.Undirected
	l.mirror = l.mirror && !cfg.Graph.Undirected

	f.notice("%s", l.describe(text.compression, text.charset.name))
	if ignored := l.ignored(); len(ignored) > 0 {
		f.notice(ignoring, strings.Join(ignored, ", "))
	}
	if len(d.comments) > 0 && strings.HasPrefix(d.comments[0].text, "# Undirected") && !cfg.Graph.Undirected {
		f.notice("its comment calls the graph undirected, but edges count one way unless graph.undirected is set")
	}
	return nil
}

const ignoring = "ignoring %s; input.columns or input.fields.* can give a column a use, such as weight"

func (d *detector) detectTable() (*layout, error) {
	l := &layout{format: "table", delimiter: space, columns: inOrder(srcRole, dstRole)}
	candidates := delimiters
	for delimiter, name := range delimiterNames {
		if name == d.in.Delimiter {
			candidates = []byte{delimiter}
		}
	}
	// Excel's way of naming the delimiter.
	if len(d.rows) > 0 {
		if named, ok := strings.CutPrefix(strings.ToLower(strings.Trim(d.rows[0].text, `"`)), "sep="); ok && named != "" && slices.Contains(delimiters, named[0]) {
			candidates, l.skip, d.rows = []byte{named[0]}, d.rows[0].number, d.rows[1:]
		}
	}
	at := absent
	if d.in.Header != "no" {
		at, l.delimiter = d.findNamedHeader(candidates)
	}
	hasHeader := at != absent
	var err error
	if hasHeader {
		err = d.checkTitles(at, l.delimiter)
	} else {
		l.delimiter = guessDelimiter(d.rows, candidates)
		at = d.countTitles(l.delimiter)
	}
	if at > 0 && err == nil {
		d.notice("taking all up to line %d for a title", d.rows[at-1].number)
		l.skip, d.rows = d.rows[at-1].number, d.rows[at:]
	}
	if !hasHeader && len(d.rows) > 0 {
		hasHeader, err = d.opensWithHeader(l.delimiter)
	}
	if err != nil {
		return nil, err
	}
	if l.delimiter == space || len(d.rows) == 0 {
		l.format, l.delimiter = "an edge list", space
	}
	if hasHeader {
		line := d.rows[0]
		l.header, l.skip, l.named, d.rows = cells(line.text, l.delimiter), line.number, true, d.rows[1:]
		if err := d.useHeader(l); err != nil {
			return nil, d.errorAt(line.number, err)
		}
	} else if found, ok := d.commentHeader(l.delimiter, table(d.rows, l.delimiter)); ok {
		l.columns, l.named = found, true
	}
	return l, nil
}
