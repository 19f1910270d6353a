package schemas

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/edgewalk/edgewalk/schemas/internal/decimal"
	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// column is one wanted field, with what an error should call it.
type column struct {
	*field.Value
	role, path string
	// named is true if a setting gave the path, and lacked once a record has come without it.
	named, lacked bool
}

// fault words a complaint about a field, such as "is missing".
func (c *column) fault(complaint error) error {
	if c.path == c.role && c.Kind != field.Missing {
		return fmt.Errorf("%s %w", c.role, complaint)
	}
	return fmt.Errorf("%s %w (input.fields.%s names the field)", c.path, complaint, c.role)
}

func validID(id []byte) bool {
	return len(id) > 0 && len(id) <= MaxIDBytes && (isLongASCII(id) || utf8.Valid(id))
}

// isLongASCII reports whether text is eight or more ASCII bytes. utf8.Valid takes an id's tail byte by byte.
func isLongASCII(text []byte) bool {
	if len(text) < 8 {
		return false
	}
	union := binary.LittleEndian.Uint64(text[len(text)-8:])
	for ; len(text) > 8; text = text[8:] {
		union |= binary.LittleEndian.Uint64(text)
	}
	return union&0x8080808080808080 == 0
}

// packID returns the word for a vertex or a row's id.
func (d *Decoder) packID(b *Batch, c *column) (uint64, error) {
	id := c.Bytes
	switch c.Kind {
	case field.Int:
		return b.packInt(c.Int), nil
	case field.Text:
	case field.Number, field.Decimal, field.Binary, field.UUID:
		if c.Kind == field.Number && !isInteger(id) {
			return 0, c.fault(fmt.Errorf("is %s, but an id is an integer or a string", excerpt(id)))
		}
		var err error
		if d.scratch, err = appendSpelling(d.scratch[:0], c.Value); err != nil {
			return 0, c.fault(err)
		}
		id = d.scratch
	case field.Missing, field.Null:
		return 0, c.fault(fmt.Errorf("is %s", c.Kind))
	default:
		return 0, c.fault(fmt.Errorf("is %s, but an id is an integer or a string", c.Kind))
	}
	switch {
	case len(id) == 0:
		return 0, c.fault(errors.New("is empty"))
	case len(id) > MaxIDBytes:
		return 0, c.fault(fmt.Errorf("has %d bytes, above the limit of %d", len(id), MaxIDBytes))
	}
	return b.Pack(id), nil
}

func isInteger(number []byte) bool {
	for _, c := range number {
		if c == '.' || c|0x20 == 'e' {
			return false
		}
	}
	return true
}

// appendSpelling appends the text of a single value, which is the same in JSON and in Avro.
func appendSpelling(buffer []byte, v *field.Value) ([]byte, error) {
	switch v.Kind {
	case field.Int:
		return strconv.AppendInt(buffer, v.Int, 10), nil
	case field.Text, field.Number, field.Bool:
		return append(buffer, v.Bytes...), nil
	case field.Double, field.Float:
		return strconv.AppendFloat(buffer, math.Float64frombits(uint64(v.Int)), 'g', -1, floatBits(v)), nil
	case field.Decimal:
		return decimal.AppendBinary(buffer, v.Bytes, v.Int)
	case field.Binary:
		return hex.AppendEncode(buffer, v.Bytes), nil
	case field.UUID:
		for i := range v.Bytes {
			if i == 4 || i == 6 || i == 8 || i == 10 {
				buffer = append(buffer, '-')
			}
			buffer = hex.AppendEncode(buffer, v.Bytes[i:i+1])
		}
		return buffer, nil
	}
	return buffer, fmt.Errorf("is %s", v.Kind)
}

func floatBits(v *field.Value) int {
	if v.Kind == field.Float {
		return 32
	}
	return 64
}

// weightOf returns the weight in a field, or 1 if there is none.
func (d *Decoder) weightOf(c *column) (weight int64, err error) {
	switch c.Kind {
	case field.Missing, field.Null:
		if c.Kind == field.Missing && !c.lacked {
			d.noticeLack(c)
		}
		return Unit, nil
	case field.Int:
		weight, err = decimal.FromInt(c.Int)
	case field.Number, field.Text:
		weight, err = decimal.Parse(c.Bytes)
	case field.Double, field.Float:
		weight, err = decimal.FromFloat(math.Float64frombits(uint64(c.Int)), floatBits(c.Value))
	case field.Decimal:
		if d.scratch, err = appendSpelling(d.scratch[:0], c.Value); err == nil {
			weight, err = decimal.Parse(d.scratch)
		}
	default:
		return 0, c.fault(fmt.Errorf("is %s, not a number", c.Kind))
	}
	if err == nil {
		return weight, nil
	}
	if d.changes != nil && c.Kind == field.Text && errors.Is(err, decimal.ErrSyntax) {
		err = fmt.Errorf("%w; a decimal in base64 needs its schema, or the connector's decimal.handling.mode=string", err)
	}
	return 0, c.fault(fmt.Errorf("%s %w", describe(c.Value), err))
}

// describe shows a value in an error.
func describe(v *field.Value) string {
	text, err := appendSpelling(nil, v)
	if err != nil {
		return "(" + v.Kind.String() + ")"
	}
	return excerpt(text)
}

// excerpt quotes the start of some input, so that an error stays short.
func excerpt(text []byte) string {
	const most = 40
	if len(text) > most {
		return strconv.Quote(string(text[:most])) + "..."
	}
	return strconv.Quote(string(text))
}
