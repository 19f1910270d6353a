package avro

import (
	"encoding/binary"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// variableScaleDecimal is how Debezium writes a NUMERIC column that has no declared scale.
const variableScaleDecimal = "io.debezium.data.VariableScaleDecimal"

var booleans = [][]byte{[]byte("false"), []byte("true")}

// Plan reads the records of one schema into one selection.
type Plan struct {
	wanted *field.Selection
	root   [1]step
}

// step reads one value of a type into out, or skips it if out is nil.
type step struct {
	kind  kind
	as    field.Kind // what bytes or a fixed stand for
	out   *field.Value
	of    *Type
	parts []step
	keys  []string // for a map: the key that each part reads; the last part skips the others
}

// Compile returns the plan that stores a value of type t in top, and its wanted fields in the selection.
func Compile(t *Type, wanted *field.Selection, top *field.Value) *Plan {
	return &Plan{wanted, [1]step{compile(t, &field.Node{Value: top, Children: wanted.Root.Children})}}
}

// compile ends on a recursive schema too, because it goes no deeper than the wanted paths.
func compile(t *Type, node *field.Node) step {
	s := step{kind: t.kind, of: t}
	if node == nil {
		return s
	}
	s.out = node.Value
	switch t.kind {
	case recordKind:
		if t.Name == variableScaleDecimal && slices.Equal(t.fields, []string{"scale", "value"}) &&
			t.parts[0].kind == intKind && t.parts[1].kind == bytesKind {
			s.as = field.Decimal
			break
		}
		for i, part := range t.parts {
			if child := node.Child([]byte(t.fields[i])); child != nil || !part.empty {
				s.parts = append(s.parts, compile(part, child))
			}
		}
	case unionKind:
		for _, part := range t.parts {
			s.parts = append(s.parts, compile(part, node))
		}
	case mapKind:
		for _, child := range node.Children {
			s.keys, s.parts = append(s.keys, child.Name), append(s.parts, compile(t.parts[0], child))
		}
		s.parts = append(s.parts, compile(t.parts[0], nil))
	case bytesKind, fixedKind:
		s.as = field.Binary
		if t.logical == "decimal" {
			s.as = field.Decimal
		} else if t.logical == "uuid" && t.size == 16 {
			s.as = field.UUID
		}
	}
	return s
}

// Schema returns the writer's schema.
func (p *Plan) Schema() *Type { return p.root[0].of }

// Read reads one record, which must fill data after a header of this size.
func (p *Plan) Read(data []byte, header int) error {
	p.wanted.Clear()
	if end := run(p.root[:], data, header); end != len(data) {
		return finish(data, end)
	}
	return nil
}

// run takes the steps in turn. The usual types need no call of their own.
func run(steps []step, data []byte, i int) int {
	for n := 0; n < len(steps) && i >= 0; n++ {
		s := &steps[n]
		if s.kind == unionKind && s.out != nil {
			branch := shortChoice(data, i)
			if branch < len(s.parts) {
				i++
			} else if branch, i = choice(data, i, len(s.parts)); i < 0 {
				break
			}
			s = &s.parts[branch]
		}
		switch out := s.out; {
		case s.kind == longKind || s.kind == intKind:
			if out == nil {
				i = skipLong(data, i)
			} else {
				out.Kind = field.Int
				out.Int, i = Long(data, i)
			}
		case out == nil:
			i = s.of.skip(data, i, 1)
		case s.kind == enumKind:
			symbol := shortChoice(data, i)
			if symbol < len(s.of.symbols) {
				i++
			} else if symbol, i = choice(data, i, len(s.of.symbols)); i < 0 {
				break
			}
			out.Kind, out.Bytes = field.Text, s.of.symbols[symbol]
		case s.kind == recordKind && s.as != field.Decimal:
			out.Kind, out.Bytes = field.Object, nil
			i = run(s.parts, data, i)
		case s.kind == stringKind:
			out.Kind = field.Text
			if out.Bytes, i = Bytes(data, i); !utf8.Valid(out.Bytes) {
				return badText
			}
		case s.kind == nullKind:
			out.Kind = field.Null
		default:
			i = s.readRare(data, i)
		}
	}
	return i
}

func (s *step) readRare(data []byte, i int) int {
	end := s.of.skip(data, i, 1)
	if end < 0 {
		return end
	}
	switch out := s.out; s.kind {
	case booleanKind:
		if data[i] > 1 {
			return badChoice
		}
		out.Kind, out.Bytes = field.Bool, booleans[data[i]]
	case floatKind:
		number := math.Float32frombits(binary.LittleEndian.Uint32(data[i:]))
		out.Kind, out.Int = field.Float, int64(math.Float64bits(float64(number)))
	case doubleKind:
		out.Kind, out.Int = field.Double, int64(binary.LittleEndian.Uint64(data[i:]))
	case fixedKind:
		out.Kind, out.Int, out.Bytes = s.as, s.of.scale, data[i:end]
	case bytesKind:
		out.Kind, out.Int = s.as, s.of.scale
		out.Bytes, _ = Bytes(data, i)
	case recordKind:
		out.Kind = field.Decimal
		out.Int, i = Long(data, i)
		out.Bytes, _ = Bytes(data, i)
	case arrayKind:
		out.Kind = field.Array
	case mapKind:
		out.Kind, out.Bytes = field.Object, nil
		return s.of.eachItem(data, i, func(key []byte, i int) int {
			part := 0
			for part < len(s.keys) && s.keys[part] != string(key) {
				part++
			}
			return run(s.parts[part:part+1], data, i)
		})
	}
	return end
}
