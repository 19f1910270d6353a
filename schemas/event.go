package schemas

import (
	"fmt"
	"sync"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
	"github.com/edgewalk/edgewalk/schemas/internal/decimal"
	"github.com/edgewalk/edgewalk/schemas/internal/jsonscan"
)

// The symbols and union branches of event.avsc, as their one byte on the wire.
const (
	opInsert, opDelete                   = 0, 2
	idLong, idString                     = 0, 2
	weightNull, weightDouble, weightText = 0, 2, 4
)

var eventSchema = sync.OnceValue(func() *ownSchema { return published("event") })

// ParseWeight reads decimal text, such as 0.5 or 2e3, and rounds it to the nearest multiple of 1e-9.
// It refuses a weight that is neither 0 nor between 1e-9 and 1e9.
func ParseWeight(text []byte) (int64, error) {
	weight, err := decimal.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("weight %s %w", excerpt(text), err)
	}
	return weight, nil
}

// AppendEvent appends event i of a batch in the single-object encoding of event.avsc.
// The schema has no place for a row's name: a Remove becomes a delete of the event's two ends.
func AppendEvent(buffer []byte, b *Batch, i int) []byte {
	weight, deletes := b.change(i)
	op := byte(opInsert)
	if deletes {
		op = opDelete
	}
	buffer = append(eventSchema().appendHeader(buffer), op)
	for _, id := range b.Ends[2*i : 2*i+2] {
		if id < textFlag {
			buffer = avro.AppendLong(append(buffer, idLong), int64(id))
		} else {
			buffer = avro.AppendBytes(append(buffer, idString), b.text(id))
		}
	}
	if weight == Unit {
		return append(buffer, weightNull)
	}
	double := float64(weight) / Unit
	if same, err := decimal.FromFloat(double, 64); err == nil && same == weight {
		return avro.AppendDouble(append(buffer, weightDouble), double)
	}
	var digits [32]byte
	return avro.AppendBytes(append(buffer, weightText), decimal.AppendWeight(digits[:0], weight))
}

// AppendEventJSON is AppendEvent for JSON.
func AppendEventJSON(buffer []byte, b *Batch, i int) []byte {
	weight, deletes := b.change(i)
	op := `{"op":"insert"`
	if deletes {
		op = `{"op":"delete"`
	}
	buffer = append(buffer, op...)
	for end, name := range [...]string{`,"src":`, `,"dst":`} {
		buffer = append(buffer, name...)
		if id := b.Ends[2*i+end]; id < textFlag {
			buffer = b.AppendID(buffer, id)
		} else {
			buffer = jsonscan.AppendQuoted(buffer, b.text(id))
		}
	}
	if weight != Unit {
		buffer = decimal.AppendWeight(append(buffer, `,"weight":`...), weight)
	}
	return append(buffer, '}')
}

// change returns the size and the sign of event i.
func (b *Batch) change(i int) (weight int64, deletes bool) {
	if len(b.Ops) > 0 && b.Ops[i] != Set {
		return Unit, true
	}
	return max(b.Weights[i], -b.Weights[i]), b.Weights[i] < 0
}

// addPlainEvent is the short cut for the usual record of event.avsc: a weight of 1 between two valid
// ids. It reports false for any other, and the schema's plan then reads it or says what is wrong.
func addPlainEvent(b *Batch, value []byte) bool {
	i := singleObjectHeader
	if len(value) <= i || value[i]&^opDelete != opInsert {
		return false
	}
	weight := Unit - Unit*int64(value[i]) // opDelete is 2
	i++
	var ends [2]uint64
	for end := range ends {
		switch {
		case uint(i) >= uint(len(value)):
			return false
		case value[i] == idLong:
			var number int64
			number, i = avro.Long(value, i+1)
			if ends[end] = uint64(number); number < 0 {
				ends[end] = b.packInt(number)
			}
		case value[i] == idString:
			var text []byte
			if text, i = avro.Bytes(value, i+1); !validID(text) {
				return false
			}
			ends[end] = b.Pack(text)
		default:
			return false
		}
	}
	if i != len(value)-1 || value[i] != weightNull {
		return false
	}
	b.Add(ends[0], ends[1], weight)
	return true
}
