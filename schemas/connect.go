package schemas

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
	"github.com/edgewalk/edgewalk/schemas/internal/jsonscan"
)

// maxConnectSchemas bounds the cache of wrappers' schemas, which the records themselves supply.
const maxConnectSchemas = 64

// connectWrapper undoes what Kafka Connect's JSON converter does: it may put a value inside
// {"schema":...,"payload":...}, and it writes bytes and decimals in base64.
type connectWrapper struct {
	schema, payload *field.Value
	// current is the schema of the last value, or nil if it had none.
	current *connectSchema
	known   map[string]*connectSchema

	decoded []byte
	scanner jsonscan.Scanner
	members []jsonscan.Member
}

type connectSchema struct {
	Type, Name, Field string
	Parameters        struct{ Scale string }
	Fields            []*connectSchema
}

func (w *connectWrapper) want(wanted *field.Selection) {
	w.schema, w.payload = wanted.Want("schema"), wanted.Want("payload")
	w.known = map[string]*connectSchema{}
}

func (w *connectWrapper) forget() { w.current, w.decoded = nil, w.decoded[:0] }

// unwrap reads the payload in place of the JSON that r has just read, if that was a wrapper.
func (w *connectWrapper) unwrap(r *reader) error {
	w.forget()
	isJSON := r.top.Kind == field.Object && len(r.top.Bytes) > 0
	if !isJSON || w.schema.Kind != field.Object && w.schema.Kind != field.Null || w.payload.Kind == field.Missing {
		return nil
	}
	if w.schema.Kind == field.Object {
		if w.current = w.known[string(w.schema.Bytes)]; w.current == nil {
			schema := new(connectSchema)
			if err := json.Unmarshal(w.schema.Bytes, schema); err != nil {
				return errors.New("the wrapper's schema is not one of Kafka Connect's")
			}
			if len(w.known) == maxConnectSchemas {
				clear(w.known)
			}
			w.current, w.known[string(w.schema.Bytes)] = schema, schema
		}
	}
	if w.payload.Kind == field.Object {
		return r.readJSON(w.payload.Bytes)
	}
	r.top = *w.payload
	return nil
}

func (s *connectSchema) child(name string) *connectSchema {
	if s == nil || name == "" {
		return s
	}
	for _, child := range s.Fields {
		if child != nil && child.Field == name {
			return child
		}
	}
	for i := range len(name) {
		if name[i] == '.' {
			return s.child(name[:i]).child(name[i+1:])
		}
	}
	return nil
}

// decodeRow decodes the columns of the row that lies under a name, or at the top if that is empty.
func (w *connectWrapper) decodeRow(r *row, under string) error {
	for _, c := range r.columns() {
		if err := w.decode(c.Value, under, c.path); err != nil {
			return err
		}
	}
	return nil
}

// decode replaces base64 with the decimal or the bytes that it stands for, as Avro would give them.
func (w *connectWrapper) decode(v *field.Value, under, path string) error {
	if v.Kind == field.Object && len(v.Bytes) > 0 {
		w.decodeVariableScale(v)
	}
	if v.Kind != field.Text || w.current == nil {
		return nil
	}
	schema := w.current.child(under).child(path)
	if schema == nil || schema.Type != "bytes" {
		return nil
	}
	ok := w.decodeBase64(v, field.Binary, v.Bytes)
	if schema.Name == "org.apache.kafka.connect.data.Decimal" {
		scale, err := strconv.ParseInt(schema.Parameters.Scale, 10, 32)
		v.Kind, v.Int, ok = field.Decimal, scale, ok && err == nil
	}
	if !ok {
		return fmt.Errorf("%s is not the base64 that its schema describes", excerpt([]byte(path)))
	}
	return nil
}

// decodeVariableScale reads {"scale":2,"value":"BNI="}, and leaves any other object as it is.
func (w *connectWrapper) decodeVariableScale(v *field.Value) {
	var top field.Value
	if w.scanner.Members(v.Bytes, &w.members, &top) != nil || len(w.members) != 2 {
		return
	}
	scale, value := &w.members[0], &w.members[1]
	if bytes.Compare(scale.Name, value.Name) > 0 {
		scale, value = value, scale
	}
	if string(scale.Name) == "scale" && scale.Value.Kind == field.Int && string(value.Name) == "value" &&
		value.Value.Kind == field.Text && w.decodeBase64(v, field.Decimal, value.Value.Bytes) {
		v.Int = scale.Value.Int
	}
}

func (w *connectWrapper) decodeBase64(v *field.Value, kind field.Kind, text []byte) bool {
	decoded, err := base64.StdEncoding.AppendDecode(w.decoded, text)
	if err == nil {
		v.Kind, v.Bytes, w.decoded = kind, decoded[len(w.decoded):], decoded
	}
	return err == nil
}
