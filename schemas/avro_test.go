package schemas_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/linkedin/goavro/v2"

	"github.com/edgewalk/edgewalk/schemas"
)

type registry map[int]schemas.WriterSchema

const idWhileDown = 503

func (r registry) SchemaByID(_ context.Context, id int) (schemas.WriterSchema, error) {
	schema, ok := r[id]
	switch {
	case ok:
		return schema, nil
	case id == idWhileDown:
		return schema, schemas.ErrUnavailable
	}
	return schema, errors.New("unknown id")
}

func header(id int) string { return string(binary.BigEndian.AppendUint32([]byte{0}, uint32(id))) }

// frame registers a schema, and has goavro encode a value of it.
func (r registry) frame(t testing.TB, schema string, native any) string {
	t.Helper()
	id := len(r) + 1
	r[id] = schemas.WriterSchema{Type: "AVRO", Text: schema}
	return header(id) + bare(t, schema, native)
}

func bare(t testing.TB, schema string, native any) string {
	t.Helper()
	body, err := newCodec(t, schema).BinaryFromNative(nil, native)
	if err != nil {
		t.Fatal(err)
	}
	return string(body)
}

func newCodec(t testing.TB, schema string) *goavro.Codec {
	t.Helper()
	codec, err := goavro.NewCodec(schema)
	if err != nil {
		t.Fatal(err)
	}
	return codec
}

type object = map[string]any

func long(number uint64) []byte { return binary.AppendVarint(nil, int64(number)) }

// recordOf takes names and types in turn.
func recordOf(fields ...string) string { return namedRecord("Row", fields...) }

func namedRecord(name string, fields ...string) string {
	var list []string
	for i := 0; i < len(fields); i += 2 {
		list = append(list, fmt.Sprintf(`{"name":%q,"type":%s}`, fields[i], fields[i+1]))
	}
	return fmt.Sprintf(`{"type":"record","name":%q,"fields":[%s]}`, name, strings.Join(list, ","))
}

func TestAvroShapes(t *testing.T) {
	r := registry{}
	weighted := func(weightType string, weight any) string {
		return r.frame(t, recordOf("src", `"int"`, "dst", `"string"`, "weight", weightType), object{"src": 1, "dst": "b", "weight": weight})
	}
	from := func(srcType string, src any) string {
		return r.frame(t, recordOf("dst", `"long"`, "src", srcType), object{"src": src, "dst": -2})
	}
	withOp := func(opType string, op any) string {
		return r.frame(t, recordOf("src", `"int"`, "op", opType, "dst", `"int"`), object{"src": 1, "dst": 2, "op": op})
	}
	const money = `{"type":"bytes","logicalType":"decimal","precision":38,"scale":18}`
	variable := namedRecord("io.debezium.data.VariableScaleDecimal", "scale", `"int"`, "value", `"bytes"`)
	records := []record{
		{value: weighted(`"float"`, float32(0.1)), want: "1>b 0.1"},
		{value: weighted(`["null","double"]`, goavro.Union("double", 0.3)), want: "1>b 0.3"},
		{value: weighted(`["double","null"]`, nil), want: "1>b 1"},
		{value: weighted(`"long"`, 3), want: "1>b 3"},
		{value: weighted(money, big.NewRat(12345, 100)), want: "1>b 123.45"},
		{value: weighted(money, big.NewRat(-1, 2)), want: "!negative"},
		{value: weighted(variable, object{"scale": 2, "value": []byte{4, 0xd2}}), want: "1>b 12.34"},
		{value: from(`{"type":"string","logicalType":"uuid"}`, "a-b"), want: "a-b>-2 1"},
		{value: from(`{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}`, []byte("0123456789abcdef")), want: "30313233-3435-3637-3839-616263646566>-2 1"},
		{value: from(`"bytes"`, []byte{0xff, 1}), want: "ff01>-2 1"},
		{value: from(money, big.NewRat(170, 1)), want: "170>-2 1"},
		{value: from(`["null","long"]`, nil), want: "!src is null"},
		{value: from(`"double"`, 1.0), want: "!an id is an integer or a string"},
		{value: from(`"string"`, "\xff"), want: "!not UTF-8"},
		{value: from(`"long"`, 1) + "x", want: "!more bytes follow"},
		{value: withOp(`{"type":"enum","name":"E","symbols":["INSERT","DELETE"]}`, "DELETE"), want: "1>2 -1"},
		{value: withOp(`"boolean"`, true), want: "1>2 -1"},
		{value: withOp(`"boolean"`, false), want: "!input.insert-words"},
		{value: r.frame(t, `"string"`, "x"), want: "!has no fields"},
		{value: header(100) + `{"src":1,"dst":2}`, want: "1>2 1"},
		{value: header(101) + "\x00", want: "!PROTOBUF"},
		{value: header(102) + "\x02\x04", want: "1>2 1"},
		{value: header(103), want: "!invalid Avro schema"},
		{value: header(104), want: "!schema 104: unknown id"},
	}
	r[100], r[101], r[103] = schemas.WriterSchema{Type: "JSON"}, schemas.WriterSchema{Type: "PROTOBUF"}, schemas.WriterSchema{Type: "AVRO", Text: "{"}
	r[102] = schemas.WriterSchema{Type: "AVRO", Text: `"x.Edge"`, References: []string{namedRecord("x.Edge", "src", `"int"`, "dst", `"int"`)}}
	check(t, schemas.DecoderOptions{Registry: r, DeleteWords: []string{"true"}}, records)
}

func TestAvroNestedPaths(t *testing.T) {
	r := registry{}
	schema := recordOf("from", `["null",`+namedRecord("User", "name", `"string"`, "id", `"long"`)+`]`, "tags", `{"type":"map","values":"User"}`)
	tags := object{"cc": object{"name": "", "id": 3}, "to": object{"name": "bo", "id": 2}}
	check(t, schemas.DecoderOptions{Registry: r, Fields: schemas.Fields{Src: "from.id", Dst: "tags.to.name"}}, []record{
		{value: r.frame(t, schema, object{"from": goavro.Union("User", object{"name": "ana", "id": 1}), "tags": tags}), want: "1>bo 1"},
		{value: r.frame(t, schema, object{"from": nil, "tags": tags}), want: "!from.id is missing"},
	})
}

func TestSchemaFile(t *testing.T) {
	schema := recordOf("src", `"long"`, "dst", `"string"`)
	single, err := newCodec(t, schema).SingleFromNative(nil, object{"src": 1, "dst": "b"})
	if err != nil {
		t.Fatal(err)
	}
	r := registry{}
	check(t, schemas.DecoderOptions{Schema: schema, Registry: r}, []record{
		{value: string(single), want: "1>b 1"},
		{value: bare(t, schema, object{"src": 0, "dst": "looks framed"}), want: "0>looks framed 1"},
		{value: bare(t, schema, object{"src": -62, "dst": "looks like JSON"}), want: "-62>looks like JSON 1"},
		{value: r.frame(t, schema, object{"src": 5, "dst": "b"}), want: "5>b 1"},
		{value: `{"src":1,"dst":2}`, want: "1>2 1"},
		{value: "\x02\x08a", want: "!ends before"},
	})
}

func TestRegistryThatIsDownIsAskedAgain(t *testing.T) {
	r := registry{}
	decoder, b := newDecoder(t, schemas.DecoderOptions{Format: "debezium", Registry: r}), new(schemas.Batch)
	key := []byte(header(idWhileDown) + "\x02")
	if err := decoder.Decode(t.Context(), b, key, nil); !errors.Is(err, schemas.ErrUnavailable) {
		t.Fatalf("got %v, want ErrUnavailable", err)
	}
	r[idWhileDown] = schemas.WriterSchema{Type: "AVRO", Text: `"long"`}
	if err := decoder.Decode(t.Context(), b, key, nil); err != nil || show(b) != "remove 1" {
		t.Fatalf("got %q, %v", show(b), err)
	}
}
