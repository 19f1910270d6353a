package schemas

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/edgewalk/edgewalk/schemas/internal/avro"
	"github.com/edgewalk/edgewalk/schemas/internal/field"
	"github.com/edgewalk/edgewalk/schemas/internal/jsonscan"
)

// reader undoes a value's framing and reads its wanted fields, from JSON or from Avro.
type reader struct {
	wanted field.Selection
	// top is the value as a whole.
	top     field.Value
	scanner jsonscan.Scanner
	members []jsonscan.Member
	// plan read the last Avro value.
	plan *avro.Plan

	takesJSON, takesAvro bool
	registry             SchemaSource
	writers              map[uint32]*writerPlan
	last                 *writerPlan
	// given reads the schema of input.schema-file, if there is one.
	given            *avro.Plan
	givenFingerprint uint64
}

// writerPlan is what a registry's id stands for: JSON if it has neither a schema nor an error.
type writerPlan struct {
	id     uint32
	schema *avro.Type
	plan   *avro.Plan
	err    error
}

func (r *reader) compile(schema *avro.Type) *avro.Plan {
	return avro.Compile(schema, &r.wanted, &r.top)
}

// read fills the wanted fields from a value that is not empty.
func (r *reader) read(ctx context.Context, value []byte) error {
	switch last := r.last; {
	case r.given != nil:
		return r.readGiven(ctx, value)
	case last != nil && last.plan != nil && r.takesAvro && isRegistered(value) && schemaIDOf(value) == last.id:
		return r.readAvro(last.plan, value, registryHeader)
	}
	return r.readMarked(ctx, value)
}

// readGiven has to try, because bare Avro can begin with any byte.
func (r *reader) readGiven(ctx context.Context, value []byte) error {
	if isSingleObject(value) && fingerprintOf(value) == r.givenFingerprint {
		return r.readAvro(r.given, value, singleObjectHeader)
	}
	if r.takesJSON && isJSONObject(value) && bytes.IndexByte(value, '}') > 0 && r.readJSON(value) == nil {
		return nil
	}
	err := r.readAvro(r.given, value, 0)
	if err != nil && (isSingleObject(value) || isRegistered(value) && r.registry != nil || isJSONObject(value)) {
		return r.readMarked(ctx, value)
	}
	return err
}

func (r *reader) readMarked(ctx context.Context, value []byte) error {
	switch {
	case isRegistered(value):
		writer, err := r.writer(ctx, schemaIDOf(value))
		switch {
		case err != nil:
			return err
		case writer.plan == nil:
			return r.readJSON(value[registryHeader:])
		case !r.takesAvro:
			return errors.New("the record is Avro, but input.format is json")
		}
		return r.readAvro(writer.plan, value, registryHeader)
	case isJSONObject(value):
		return r.readJSON(value)
	case !isSingleObject(value):
		return errors.New("the record is no JSON object, and has no Avro header (bare Avro needs input.schema-file)")
	case !r.takesAvro:
		return errors.New("the record is Avro, but input.format is json")
	}
	return fmt.Errorf("no known Avro schema has the fingerprint %016x: give it in input.schema-file", fingerprintOf(value))
}

func (r *reader) readAvro(plan *avro.Plan, value []byte, header int) error {
	r.plan = plan
	return plan.Read(value, header)
}

func (r *reader) readJSON(text []byte) error {
	if !r.takesJSON {
		return errors.New("the record is JSON, but input.format is avro")
	}
	if len(text) > 0 && text[0] != '{' {
		text = bytes.TrimPrefix(text, byteOrderMark)
	}
	return r.scanner.Scan(text, &r.wanted, &r.top)
}

var byteOrderMark = []byte("\ufeff")

func isJSONObject(value []byte) bool {
	if len(value) > 0 && value[0] == '{' {
		return true
	}
	value = bytes.TrimLeft(bytes.TrimPrefix(value, byteOrderMark), " \t\r\n")
	return len(value) > 0 && value[0] == '{'
}

// writer asks the registry about an id until it has had a schema for it.
func (r *reader) writer(ctx context.Context, id uint32) (*writerPlan, error) {
	if r.last != nil && r.last.id == id {
		return r.last, r.last.err
	}
	writer := r.writers[id]
	if writer == nil {
		schema, err := fetchSchema(ctx, r.registry, id)
		if err != nil {
			return nil, err
		}
		writer = &writerPlan{id: id}
		switch schema.Type {
		case "JSON":
		case "AVRO":
			if writer.schema, err = avro.Parse(schema.Text, schema.References...); err == nil {
				writer.plan = r.compile(writer.schema)
			}
		default:
			err = fmt.Errorf("it is %s, and only Avro and JSON are read", schema.Type)
		}
		if err != nil {
			writer.err = fmt.Errorf("schema %d: %w", id, err)
		}
		r.writers[id] = writer
	}
	r.last = writer
	return writer, writer.err
}

// hasOneField reports whether the object just read has a single field.
func (r *reader) hasOneField() bool {
	if len(r.top.Bytes) == 0 {
		return len(r.plan.Schema().RecordFields()) == 1
	}
	return r.scanner.Members(r.top.Bytes, &r.members, &r.top) == nil && len(r.members) == 1
}
