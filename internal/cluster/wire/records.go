package wire

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"

	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// Kind is the second byte of a record of the changes and state topics.
type Kind byte

// The kinds of record.
const (
	// KindEdges is signed changes to edges.
	KindEdges Kind = 'e'
	// KindRows is events of one input topic for a row store.
	KindRows Kind = 'r'
	// KindNewest is the newest time that any worker has read, which moves the window.
	KindNewest Kind = 'n'
	// KindReject is one reject.
	KindReject Kind = 'x'
	// KindMark says nothing. It gives a reader a known offset to read up to.
	KindMark Kind = 'm'
)

// The bits of an event's first byte. With neither minusOne nor otherWeight the weight is 1.
const (
	minusOne = 1 << iota
	otherWeight
	sameSource
	hasRow
	hasTime
	opShift = iota
)

// Batch builds a record of edges or of rows. The zero Batch is empty.
type Batch struct {
	data []byte
	// source is where the last event's source is in data.
	source [2]int
	time   int64
}

// Len returns the size of the record so far.
func (b *Batch) Len() int { return len(b.data) }

// Take returns the record, and empties the batch.
func (b *Batch) Take() []byte {
	record := bytes.Clone(b.data)
	*b = Batch{data: b.data[:0]}
	return record
}

// AddEdge adds a change to a batch of edges. Each id comes with the text that it points into.
func (b *Batch) AddEdge(src uint64, srcText []byte, dst uint64, dstText []byte, weight int64) {
	if len(b.data) == 0 {
		b.data = append(b.data, Version, byte(KindEdges))
	}
	b.add(0, src, srcText, dst, dstText, weight)
}

func (b *Batch) add(flags byte, src uint64, srcText []byte, dst uint64, dstText []byte, weight int64) {
	head := len(b.data)
	data := AppendID(append(b.data, 0), src, srcText)
	if last := data[b.source[0]:b.source[1]]; len(last) > 0 && last[0] == data[head+1] && bytes.Equal(last, data[head+1:]) {
		flags, data = flags|sameSource, data[:head+1]
	} else {
		b.source = [2]int{head + 1, len(data)}
	}
	data = AppendID(data, dst, dstText)
	switch weight {
	case schemas.Unit:
	case -schemas.Unit:
		flags |= minusOne
	default:
		flags, data = flags|otherWeight, binary.AppendVarint(data, weight)
	}
	data[head], b.data = flags, data
}

// AddRow adds event i to a batch of rows, all of which must be of one table.
func (b *Batch) AddRow(table string, in *rows.Events, i int) {
	if len(b.data) == 0 {
		b.data = AppendBytes(append(b.data, Version, byte(KindRows)), []byte(table))
	}
	var flags, op byte
	if len(in.Ops) > 0 {
		op = in.Ops[i]
		flags |= hasRow | op<<opShift
	}
	if len(in.Times) > 0 && in.Times[i] != 0 {
		flags |= hasTime
	}
	if op == rows.Set {
		b.add(flags, in.Ends[2*i], in.Text, in.Ends[2*i+1], in.Text, in.Weights[i])
	} else {
		b.add(flags, 0, nil, 0, nil, schemas.Unit)
	}
	if flags&hasRow != 0 && op != rows.Truncate {
		b.data = AppendID(b.data, in.Rows[i], in.Text)
	}
	if flags&hasTime != 0 {
		b.data, b.time = binary.AppendVarint(b.data, in.Times[i]-b.time), in.Times[i]
	}
}

// Mark returns a record of KindMark.
func Mark() []byte { return []byte{Version, byte(KindMark)} }

// Newest returns a record of KindNewest.
func Newest(time int64) []byte { return binary.AppendVarint([]byte{Version, byte(KindNewest)}, time) }

// Reject returns a record of KindReject.
func Reject(reject *schemas.Reject) []byte {
	return schemas.NewEncoder("avro", nil).Append([]byte{Version, byte(KindReject)}, reject)
}

// Record is a decoded record. Its kind says which fields are set.
type Record struct {
	Kind   Kind
	Table  string
	Events rows.Events
	Newest int64
	Reject *schemas.Reject

	rejects *schemas.RecordDecoder
}

// Decode replaces the record, and reuses its memory. Its ids point into value.
func (d *Record) Decode(value []byte) error {
	r, err := Open(value)
	if err != nil {
		return err
	}
	switch d.Kind = Kind(r.Byte()); d.Kind {
	case KindRows:
		d.Table = string(r.Bytes())
		d.readEvents(r)
	case KindEdges:
		d.readEvents(r)
	case KindNewest:
		d.Newest = r.Varint()
	case KindReject:
		if d.rejects == nil {
			d.rejects = schemas.NewRecordDecoder(nil)
		}
		record, err := d.rejects.Decode(context.Background(), r.Rest())
		if d.Reject, _ = record.(*schemas.Reject); err != nil || d.Reject == nil {
			return ErrDamaged
		}
	case KindMark:
	default:
		return ErrDamaged
	}
	return r.Err()
}

func (d *Record) readEvents(r *Reader) {
	e := &d.Events
	*e = rows.Events{Ends: e.Ends[:0], Weights: e.Weights[:0], Text: r.Data, Ops: e.Ops[:0], Rows: e.Rows[:0], Times: e.Times[:0]}
	var src uint64
	var time int64
	// named says whether the first event names a row. All others must be alike.
	var named byte
	for r.More() {
		flags, first := r.Byte(), len(e.Weights) == 0
		if first && d.Kind == KindRows {
			named = flags & hasRow
		}
		if flags&hasRow != named || flags>>opShift > rows.Truncate || first && flags&sameSource != 0 {
			r.fail()
		}
		if flags&sameSource == 0 {
			src = r.ID()
		}
		e.Ends = append(e.Ends, src, r.ID())
		weight := schemas.Unit - 2*schemas.Unit*int64(flags&minusOne)
		if flags&otherWeight != 0 {
			weight = r.Varint()
		}
		e.Weights = append(e.Weights, weight)
		if op := flags >> opShift; flags&hasRow != 0 && op == rows.Truncate {
			e.Ops, e.Rows = append(e.Ops, op), append(e.Rows, 0)
		} else if flags&hasRow != 0 {
			e.Ops, e.Rows = append(e.Ops, op), append(e.Rows, r.ID())
		}
		if flags&hasTime != 0 && d.Kind == KindRows {
			time += r.Varint()
			e.Times = append(e.Times, time)
		} else if d.Kind == KindRows {
			e.Times = append(e.Times, 0)
		}
	}
}

// Marshal returns the version and then the value as JSON.
func Marshal(value any) ([]byte, error) {
	data, err := json.Marshal(value)
	return append([]byte{Version}, data...), err
}

// Unmarshal reads what Marshal wrote.
func Unmarshal(data []byte, value any) error {
	r, err := Open(data)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(r.Rest(), value); err != nil {
		return errors.Join(ErrDamaged, err)
	}
	return nil
}
