package schemas_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
)

var examples = []struct {
	record schemas.Record
	json   string
}{
	{&schemas.Walk{Epoch: 1, Index: 2, Path: []string{"a", "é\"\n["}, End: "dead_end"},
		`{"type":"walk","epoch":1,"index":2,"path":["a","é\"\u000a["],"end":"dead_end"}`},
	{&schemas.Rank{Epoch: 1, Vertex: "7", Score: 1e-7, Rank: 3}, `{"type":"rank","epoch":1,"vertex":"7","score":1e-07,"rank":3}`},
	{&schemas.Centrality{Epoch: 1, Vertex: "7", Score: 3, Low: 2, High: 4, Rank: 5},
		`{"type":"centrality","epoch":1,"vertex":"7","score":3,"low":2,"high":4,"rank":5}`},
	{&schemas.Hitter{Epoch: 1, Of: "edge", Src: "a", Dst: "b", Weight: 2.5, Error: 0.5},
		`{"type":"hitter","epoch":1,"kind":"edge","src":"a","dst":"b","weight":2.5,"error":0.5}`},
	{&schemas.Hitter{Epoch: 1, Of: "target", Dst: "b", Weight: 2}, `{"type":"hitter","epoch":1,"kind":"target","dst":"b","weight":2,"error":0}`},
	{&schemas.Estimate{Epoch: 1, Name: "conductance", Value: 0.2, Low: 0.1, High: 0.3},
		`{"type":"estimate","epoch":1,"name":"conductance","value":0.2,"low":0.1,"high":0.3}`},
	{&schemas.Mover{Epoch: 3, Vertex: "bot", Since: 2, Before: 0.1, After: 0.4, Error: 0.01},
		`{"type":"mover","epoch":3,"vertex":"bot","since":2,"before":0.1,"after":0.4,"error":0.01}`},
	{&schemas.Reject{Topic: "t", Partition: 1, Offset: 2, Reason: "why", Size: 3, Original: []byte("{\x00")},
		`{"type":"reject","topic":"t","partition":1,"offset":2,"reason":"why","size":3,"original":"{\u0000","original_encoding":"utf-8"}`},
	{&schemas.Reject{Topic: "t", Reason: "why", Size: 1, Original: []byte{0xfe}},
		`{"type":"reject","topic":"t","partition":0,"offset":0,"reason":"why","size":1,"original":"/g==","original_encoding":"base64"}`},
	{&schemas.Epoch{
		Epoch: 1, Time: 2, Offsets: []schemas.Offset{{Topic: "t", TopicID: "id", Partition: 3, Offset: 4}, {Topic: "u"}},
		Events: 1<<62 + 1, Rejected: 6, Vertices: 7, SketchedVertices: 8, StateBytes: 9, IDBytes: 10, GraphBytes: 11, WalkBytes: 12,
		Algorithm: "auto", IndependentWalks: true, Passes: 13, PassSource: "topic", ErrorBound: 0.5, Seconds: 1.5, Workers: 14,
		Counts: map[string]int64{"walk": 50, "rank": 10},
	}, `{"type":"epoch","epoch":1,"time":2,"offsets":[{"topic":"t","topic_id":"id","partition":3,"offset":4},` +
		`{"topic":"u","topic_id":"","partition":0,"offset":0}],"events":4611686018427387905,"rejected":6,"vertices":7,` +
		`"sketched_vertices":8,"state_bytes":9,"id_bytes":10,"graph_bytes":11,"walk_bytes":12,"algorithm":"auto",` +
		`"independent_walks":true,"passes":13,"pass_source":"topic","error_bound":0.5,"seconds":1.5,"workers":14,` +
		`"warnings":[],"counts":{"rank":10,"walk":50}}`},
}

// Records on topics name their schema by these. Before changing a schema, keep a copy as TYPE.N.avsc.
func TestFingerprints(t *testing.T) {
	want := map[string]uint64{
		"events": 0x47d7d6efe3d4a48f, "walks": 0xaa586fedef886771, "ranks": 0x87655cd898597ffb,
		"centrality": 0xc0a482398bdbc94a, "hitters": 0x7ac7653b17d31422, "estimates": 0xc768f0e5f050c150,
		"movers": 0xd0bd251913c6d0e6, "rejects": 0x0edeaf5b6eeecef4, "epochs": 0x30590d8eb5a3c599,
	}
	for _, kind := range append(schemas.Kinds(), "events") {
		if got := newCodec(t, schemas.Schema(kind)).Rabin; got != want[kind] {
			t.Errorf("the schema of %s now has the fingerprint %#016x", kind, got)
		}
	}
}

// goavro reads each record by its schema, and RecordDecoder then goes by the fields' names.
func TestRecordsRoundTrip(t *testing.T) {
	r, ids := registry{}, map[string]int{}
	for i, kind := range schemas.Kinds() {
		ids[kind], r[i+1] = i+1, schemas.WriterSchema{Type: "AVRO", Text: schemas.Schema(kind)}
	}
	decoder := schemas.NewRecordDecoder(r)
	for _, example := range examples {
		record, text := example.record, schemas.NewEncoder("json", ids).Append([]byte("x"), example.record)[1:]
		if string(text) != example.json {
			t.Errorf("got  %s\nwant %s", text, example.json)
		}
		single := schemas.NewEncoder("avro", nil).Append(nil, record)
		native, rest, err := newCodec(t, schemas.Schema(record.Kind())).NativeFromSingle(single)
		if err != nil || len(rest) > 0 {
			t.Fatalf("goavro cannot read %s: %v", text, err)
		}
		values := readJSON(t, text)
		for _, name := range slices.Collect(maps.Keys(native.(object))) {
			if _, ok := values[name]; !ok && native.(object)[name] != nil {
				t.Errorf("%s lacks %s", text, name)
			}
		}
		framed := schemas.NewEncoder("avro", ids).Append(nil, record)
		if string(framed) != header(ids[record.Kind()])+string(single[10:]) {
			t.Errorf("%s is framed as %x", text, framed)
		}
		for _, value := range [][]byte{text, single, framed} {
			if got, err := decoder.Decode(t.Context(), value); err != nil || !reflect.DeepEqual(got, record) {
				t.Errorf("%q: got %+v, %v; want %+v", value, got, err, record)
			}
		}
	}
}

func TestExamplesSetEveryField(t *testing.T) {
	set := map[string]bool{"Epoch.Warnings": true} // left empty, to show that it is never null
	for _, example := range examples {
		value := reflect.ValueOf(example.record).Elem()
		for i := range value.NumField() {
			name := value.Type().Name() + "." + value.Type().Field(i).Name
			set[name] = set[name] || !value.Field(i).IsZero()
		}
	}
	for name, ok := range set {
		if !ok {
			t.Errorf("no example shows that %s is encoded", name)
		}
	}
}

func TestJSONStaysValid(t *testing.T) {
	encoder := schemas.NewEncoder("json", nil)
	got := readJSON(t, encoder.Append(nil, &schemas.Estimate{Name: "\xff", Value: math.NaN(), High: math.Inf(1)}))
	if got["value"] != nil || fmt.Sprint(got["high"]) != fmt.Sprint(math.MaxFloat64) {
		t.Errorf("got %v", got)
	}
	got = readJSON(t, encoder.Append(nil, &schemas.Reject{Original: bytes.Repeat([]byte("x"), 1<<20)}))
	if size := len(got["original"].(string)); size != schemas.MaxRejectBytes {
		t.Errorf("a reject keeps %d bytes", size)
	}
}

func TestRecordsOfOtherReleases(t *testing.T) {
	r := registry{}
	for value, want := range map[string]string{
		`{"type":"rank","vertex":"a","new":[1]}`: "&{0 a 0 0}",
		r.frame(t, namedRecord("edgewalk.Rank", "new", `"int"`, "vertex", `"string"`), object{"new": 1, "vertex": "a"}): "&{0 a 0 0}",
		r.frame(t, recordOf(), object{}): "none of edgewalk's records",
		`{"type":"rank","rank":"first"}`: "wrong type",
		`{"type":"rank"}}`:               "more follows",
		`{"type":"poem"}`:                "no type of output record",
		"\xc3\x01from the future":        "fingerprint",
		"":                               "no Avro header",
		string(schemas.NewEncoder("avro", nil).Append(nil, &schemas.Walk{})[:12]) + "\xfe\xff\xff\x07": "out of range",
	} {
		if got := fmt.Sprint(schemas.NewRecordDecoder(r).Decode(t.Context(), []byte(value))); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", value, got, want)
		}
	}
}

func TestEncodingDoesNotAllocate(t *testing.T) {
	buffer := make([]byte, 0, 1024)
	for _, format := range []string{"avro", "json"} {
		encoder := schemas.NewEncoder(format, nil)
		for _, example := range examples[:7] {
			if testing.AllocsPerRun(10, func() { encoder.Append(buffer, example.record) }) > 0 {
				t.Errorf("a %s in %s allocates", example.record.Type(), format)
			}
		}
	}
}

func FuzzRecordDecoder(f *testing.F) {
	for _, example := range examples {
		f.Add([]byte(example.json))
		f.Add(schemas.NewEncoder("avro", nil).Append(nil, example.record))
	}
	decoder, encoder := schemas.NewRecordDecoder(nil), schemas.NewEncoder("json", nil)
	f.Fuzz(func(t *testing.T, value []byte) {
		if record, err := decoder.Decode(t.Context(), value); err == nil {
			readJSON(t, encoder.Append(nil, record))
		}
	})
}
