package schemas_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/linkedin/goavro/v2"

	"github.com/edgewalk/edgewalk/schemas"
)

func envelope(op, before, after string) string {
	return fmt.Sprintf(`{"before":%s,"after":%s,"source":{"table":"follows"},"op":%q,"ts_ms":1}`, before, after, op)
}

const (
	rowAB = `{"id":1,"src":"a","dst":"b"}`
	rowAC = `{"id":1,"src":"a","dst":"c","weight":2}`
	key1  = `{"id":1}`
)

func TestDebeziumEnvelopes(t *testing.T) {
	check(t, schemas.DecoderOptions{Format: "debezium"}, []record{
		{key1, envelope("c", "null", rowAB), "set 1 a>b 1"},
		{key1, envelope("r", "null", rowAB), "set 1 a>b 1"},
		{key1, envelope("u", rowAB, rowAC), "set 1 a>c 2"},
		{key1, envelope("u", "null", `{"id":1,"src":"a","dst":null}`), "remove 1"},
		{key1, envelope("d", `{"id":1,"src":0,"dst":0}`, "null"), "remove 1"},
		{key1, `{"op":"d"}`, "remove 1"},
		{key1, ``, "remove 1"},
		{"", `{"source":{},"op":"t"}`, "truncate"},
		{`{"prefix":"p"}`, `{"op":"m","source":{},"message":{}}`, "passed"},
		{`{"serverName":"db"}`, `{"ts_ms":1}`, "passed"},
		{`{"id":"571"}`, `{"status":"BEGIN","id":"571","ts_ms":1}`, "passed"},
		{"", `{"source":{},"ddl":"DROP TABLE x"}`, "passed"},
		{key1, `{"ts_ms":1,"from":1,"to":2}`, "!input.fields.src"},
		{key1, envelope("c", "null", `{"from":1}`), "!input.fields.src"},
		{key1, envelope("c", "null", "null"), "!no row in after"},
		{key1, envelope("x", "null", rowAB), "!none of Debezium's"},
		{key1, envelope("c", "null", `{"src":1,"dst":2,"weight":"BNI="}`), "!decimal.handling.mode"},

		// A table without a key.
		{"", envelope("u", rowAB, rowAC), "remove a+b; set a+c a>c 2"},
		{"", envelope("u", rowAB, rowAB), "set a+b a>b 1"},
		{"", envelope("u", rowAB, `{"src":"a","dst":null}`), "remove a+b"},
		{"", envelope("u", rowAB, `{"src":"a","dst":"c","weight":-1}`), "!negative"},
		{"", envelope("c", "null", `{"src":"a","dst":null}`), "passed"},
		{"", envelope("d", `{"src":"a","dst":null}`, "null"), "passed"},
		{"", envelope("d", rowAB, "null"), "remove a+b"},
		{"", envelope("d", key1, "null"), "!input.fields.id"},
		{"", ``, "passed"},
	})
	check(t, schemas.DecoderOptions{Format: "debezium", Fields: schemas.Fields{ID: "id"}}, []record{
		{"", envelope("u", `{"id":2}`, rowAC), "remove 2; set 1 a>c 2"},
		{"", envelope("u", rowAB, rowAC), "set 1 a>c 2"},
		{"", envelope("d", key1, "null"), "remove 1"},
		{key1, envelope("d", "null", "null"), "remove 1"},
		{key1, ``, "remove 1"},
	})
}

func TestDebeziumFlattened(t *testing.T) {
	check(t, schemas.DecoderOptions{Format: "debezium"}, []record{
		{key1, rowAB, "set 1 a>b 1"},
		{key1, `{"src":1,"dst":2,"op":"a column","payload":{},"__op":"u","__deleted":"false"}`, "set 1 1>2 1"},
		{key1, `{"src":0,"dst":0,"__deleted":"true"}`, "remove 1"},
		{key1, `{"__deleted":true}`, "remove 1"},
		{key1, `{"id":1,"__op":"d"}`, "remove 1"},
		{"", `{"__op":"t"}`, "truncate"},
	})
	check(t, schemas.DecoderOptions{
		Format: "debezium", Fields: schemas.Fields{Op: "active"}, InsertWords: []string{"true"}, DeleteWords: []string{"false"},
	}, []record{
		{key1, envelope("u", "null", `{"src":1,"dst":2,"active":false}`), "remove 1"},
		{key1, `{"src":1,"dst":2,"active":true}`, "set 1 1>2 1"},
	})
}

const connectRow = `"type":"struct","fields":[
	{"field":"id","type":"bytes","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"0"}},
	{"field":"src","type":"string"},{"field":"dst","type":"bytes"},
	{"field":"weight","type":"bytes","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"2"}}]`

func wrap(schema, payload string) string {
	return `{"schema":` + schema + `,"payload":` + payload + `}`
}

var (
	wrappedKey     = wrap(`{`+connectRow+`}`, `{"id":"AQ=="}`)
	envelopeSchema = `{"type":"struct","fields":[{"field":"after",` + connectRow + `}]}`
	wrappedChanges = []record{
		{wrappedKey, wrap(envelopeSchema, envelope("c", "null", `{"src":"AQ==","dst":"/wE=","weight":"BNI="}`)), "set 1 AQ==>ff01 12.34"},
		{wrappedKey, wrap(`{`+connectRow+`}`, `{"src":"\u00e9","dst":2,"weight":12.5}`), "set 1 é>2 12.5"},
		{`{"id":{"scale":1,"value":"Cg=="}}`, `{"src":1,"dst":2,"weight":{"scale":3,"value":"BNI="}}`, "set 1 1>2 1.234"},
		{wrappedKey, wrap("null", "null"), "remove 1"},
		{key1, wrap(`{}`, `{"ts_ms":1}`), "passed"},
		{key1, wrap(`{`+connectRow+`}`, `{"src":1,"dst":2,"weight":"?"}`), "!base64"},
		{key1, wrap(`{"fields":1}`, rowAB), "!not one of Kafka Connect's"},
		{key1, wrap(`{}`, `"text"`), "!has no fields"},
	}
)

func TestDebeziumWrapped(t *testing.T) {
	check(t, schemas.DecoderOptions{Format: "debezium"}, wrappedChanges)
}

func avroChanges(t testing.TB, r registry) []record {
	value := namedRecord("db.Value", "id", `"int"`, "src", `"long"`, "dst", `["null","string"]`)
	schema := namedRecord("db.Envelope", "before", `["null",`+value+`]`, "after", `["null","Value"]`,
		"source", namedRecord("Source", "table", `"string"`), "op", `"string"`)
	row := goavro.Union("db.Value", object{"id": 1, "src": 5, "dst": goavro.Union("string", "b")})
	change := func(op string, before, after any) string {
		return r.frame(t, schema, object{"before": before, "after": after, "source": object{"table": "t"}, "op": op})
	}
	key := r.frame(t, recordOf("id", `"int"`), object{"id": 1})
	return []record{
		{key, change("c", nil, row), "set 1 5>b 1"},
		{key1, change("u", row, row), "set 1 5>b 1"},
		{key, change("d", row, nil), "remove 1"},
		{key, "", "remove 1"},
		{"", change("t", nil, nil), "truncate"},
		{key, r.frame(t, value, row.(object)["db.Value"]), "set 1 5>b 1"},
		{key, r.frame(t, recordOf("ts_ms", `"long"`), object{"ts_ms": 1}), "passed"},
	}
}

func TestDebeziumAvro(t *testing.T) {
	r := registry{}
	check(t, schemas.DecoderOptions{Format: "debezium", Registry: r}, avroChanges(t, r))
}

func TestChangesAreStampedWithTheConnectorsTime(t *testing.T) {
	decoder := newDecoder(t, schemas.DecoderOptions{Format: "debezium"})
	var b schemas.Batch
	for _, value := range []string{
		`{"op":"c","after":{"src":1,"dst":2},"source":{"ts_us":1},"ts_ms":5,"ts_us":5007}`,
		``,
		`{"op":"c","after":{"src":1},"ts_us":5500}`,
		`{"op":"t","source":{},"ts_ms":6}`,
		`{"src":1,"dst":2,"ts_ms":7}`,
	} {
		_ = decoder.Decode(t.Context(), &b, []byte(`{"id":1}`), []byte(value)) // The third is refused.
	}
	if want := []int64{5007, 0, 6000, 0}; !slices.Equal(b.Stamps, want) {
		t.Errorf("got %v, want %v", b.Stamps, want)
	}
}
