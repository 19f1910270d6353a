package edgefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

// A batch is small enough to stay in cache between the parser and the caller.
const (
	// The last lines of a batch may add a few events more, for which it has room.
	batchRoom   = 8192
	batchEvents = batchRoom - 4
	batchText   = 256 << 10
	// batchLines ends a batch in a file that is mostly other traffic, so that it can be interrupted.
	batchLines = 1 << 17
)

func newBatch() schemas.Batch {
	return schemas.Batch{Ends: make([]uint64, 0, 2*batchRoom), Weights: make([]int64, 0, batchRoom), Offsets: make([]int64, 0, batchRoom)}
}

// A parser makes one pass over one file.
type parser struct {
	*file
	ctx    context.Context
	cfg    *config.Config
	upsert bool
	lines  *lines
	now    time.Time

	json *jsonLines

	splitter splitter
	decimals decimals
	words    map[string]int64
	// plain means that a line that opens with two integers is one edge and needs no more thought.
	plain      bool
	integerIDs bool
	doubts     int
	timeLayout int

	// Rows that open with a word such as Total: how many, and which was the last.
	totals, totalRow, totalLine int64

	rows            int64
	joined, scratch []byte
}

func newParser(ctx context.Context, f *file, cfg *config.Config) (p *parser, err error) {
	l := f.layout
	p = &parser{file: f, ctx: ctx, cfg: cfg, upsert: cfg.Upsert(), now: time.Now(), words: opWords(&cfg.Input)}
	p.splitter.delimiter = l.delimiter
	p.decimals = decimals{mark: l.decimal, named: cfg.Input.Decimal != "auto"}
	p.plain = l.json == "" && !p.upsert && !l.sides &&
		(l.columns == inOrder(srcRole, dstRole) || l.columns == inOrder(srcRole, dstRole, weightRole) && l.width > 2)
	p.integerIDs = cfg.Input.IDs == "integer"
	if f.wasRead || cfg.Input.IDs != "auto" {
		p.doubts = mostDoubts
	}
	if l.json != "" {
		if p.json, err = newJSONLines(cfg, l.json, f.say); err != nil {
			return nil, err
		}
	}
	if p.lines, err = openLines(f.source, cfg.Input.Encoding); err != nil {
		return nil, err
	}
	for p.lines.number < l.skip && err == nil {
		if _, err = p.lines.nextRaw(); err != nil {
			p.lines.close()
			return nil, f.errorAt(p.lines.number, err)
		}
	}
	return p, nil
}

// fill adds events until a batch from newBatch is full, and reports whether the file has more.
func (p *parser) fill(b *schemas.Batch) (more bool, err error) {
	for last := p.lines.number + batchLines; b.Len() < batchEvents && len(b.Text) < batchText && p.lines.number < last; {
		if p.plain {
			p.addIntegerPairs(b)
		}
		line, err := p.lines.nextRaw()
		if errors.Is(err, io.EOF) {
			return false, p.finish()
		}
		number := p.lines.number
		if err == nil {
			err = p.addLine(b, line)
		}
		if err != nil {
			return false, p.errorAt(number, p.blame(err))
		}
		for len(b.Offsets) < b.Len() {
			b.Offsets = append(b.Offsets, number)
		}
	}
	return true, nil
}

// blame prefers the archive's own fault, which may show only at its end, to the garbled line it made.
func (p *parser) blame(err error) error {
	if p.lines.compression == "" {
		return err
	}
	fault := p.lines.err
	if fault == nil {
		_, fault = io.CopyN(io.Discard, p.lines.text, 64<<20)
	}
	if fault != nil && !errors.Is(fault, io.EOF) {
		return fault
	}
	return err
}

func (p *parser) addLine(b *schemas.Batch, line []byte) (err error) {
	if isComment(line) && !p.isHashtagRow(line) {
		return nil
	}
	if line, err = p.lines.decoded(line); err != nil {
		return err
	}
	if p.json != nil {
		return p.json.add(p.ctx, b, trim(line), p.parseTime)
	}
	if isRule(line) {
		return nil
	}
	fields, err := p.splitter.split(line)
	if err != nil {
		if fields, err = p.splitOverLines(line, err); err != nil {
			return err
		}
	}
	return p.addRow(b, fields)
}

// isHashtagRow tells `#go,#rust` from a comment. Only a table with a header has such rows; elsewhere
// the line is more likely an edge that was commented out.
func (p *parser) isHashtagRow(line []byte) bool {
	if p.json != nil || len(line) < 2 || isBlank(line[0]) || isBlank(line[1]) || line[1] == line[0] {
		return false
	}
	fields, _ := p.splitter.split(line)
	if n := len(filled(fields)); n < 2 || n > max(p.layout.width, 2) || p.lines.number == 1 && p.layout.named {
		return false
	}
	if p.layout.header == nil || p.layout.delimiter == space {
		p.notice("taking line %d for a comment, like any that opens with # or %%; quote an id that does", p.lines.number)
		return false
	}
	p.notice("taking line %d for an edge, since it has the header's columns; a comment needs a space after its #", p.lines.number)
	return true
}

const (
	maxQuotedLines = 1000
	maxQuotedBytes = 1 << 20
)

// splitOverLines goes on with a quoted field that holds line ends, as CSV allows.
func (p *parser) splitOverLines(line []byte, err error) (fields [][]byte, _ error) {
	p.joined = append(p.joined[:0], line...)
	for n := 0; errors.Is(err, errOpenQuote) && p.layout.delimiter != space && n < maxQuotedLines && len(p.joined) < maxQuotedBytes; n++ {
		next, readErr := p.lines.next()
		if errors.Is(readErr, io.EOF) {
			break
		}
		if readErr != nil {
			return nil, readErr
		}
		p.joined = append(append(p.joined, '\n'), next...)
		fields, err = p.splitter.split(p.joined)
	}
	return fields, err
}

func (p *parser) finish() error {
	if p.lines.charset.name == nameWestern {
		p.notice("the text is not UTF-8 and was taken for Windows-1252; if its letters look wrong, set input.encoding")
	}
	if size := p.layout.matrix; size != nil && size.entries != p.rows {
		return fmt.Errorf("%s: the size line declares %d entries, but the file has %d: it is cut off or was edited", p.name, size.entries, p.rows)
	}
	if p.layout.declared > 0 && p.layout.declared == p.rows-1 {
		p.notice("the first row is taken for an edge, but may count the vertices and the %d edges; if so, set input.header=yes", p.layout.declared)
	}
	return p.checkTotal()
}
