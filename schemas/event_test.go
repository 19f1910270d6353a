package schemas_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/linkedin/goavro/v2"

	"github.com/edgewalk/edgewalk/schemas"
)

func randomEvents(count int) *schemas.Batch {
	random, b := rand.New(rand.NewPCG(1, 2)), new(schemas.Batch)
	id := func() uint64 {
		if random.IntN(2) == 0 {
			return b.Pack(strconv.AppendInt(nil, int64(random.Uint64())>>random.IntN(64), 10))
		}
		return b.Pack([]byte([]string{"ana", "007", "Zoë \"\\\n", "18446744073709551615", "42"}[random.IntN(5)]))
	}
	for range count {
		weight := []int64{schemas.Unit, 1, 1e18, 1 + random.Int64N(1e18>>random.IntN(59))}[random.IntN(4)]
		b.Add(id(), id(), weight*int64(1-2*random.IntN(2)))
	}
	return b
}

// exactly spells event i from values that another library read.
func exactly(op, src, dst, weight any) string {
	units, _ := new(big.Rat).SetString(fmt.Sprint(weight))
	if weight == nil {
		units = big.NewRat(1, 1)
	}
	return fmt.Sprint(op, " ", src, " ", dst, " ", units.Mul(units, big.NewRat(schemas.Unit, 1)).RatString())
}

func branch(union any) any {
	if union, ok := union.(object); ok {
		for _, value := range union {
			return value
		}
	}
	return nil
}

func TestEventsRoundTrip(t *testing.T) {
	events, codec := randomEvents(5000), newCodec(t, schemas.Schema("events"))
	decoder := newDecoder(t, schemas.DecoderOptions{})
	spell := func(b *schemas.Batch, i int) string {
		op := map[bool]string{true: "insert", false: "delete"}[b.Weights[i] > 0]
		return fmt.Sprintf("%s %s %s %d", op, b.AppendID(nil, b.Ends[2*i]), b.AppendID(nil, b.Ends[2*i+1]), max(b.Weights[i], -b.Weights[i]))
	}
	for i := range events.Len() {
		want, avro, text := spell(events, i), schemas.AppendEvent(nil, events, i), schemas.AppendEventJSON(nil, events, i)
		native, rest, err := codec.NativeFromSingle(avro)
		if err != nil || len(rest) > 0 {
			t.Fatalf("goavro cannot read %s: %v", want, err)
		}
		e := native.(object)
		got := []string{exactly(e["op"], branch(e["src"]), branch(e["dst"]), branch(e["weight"]))}
		e = readJSON(t, text)
		got = append(got, exactly(e["op"], e["src"], e["dst"], e["weight"]))
		for _, value := range [][]byte{avro, text} {
			var b schemas.Batch
			if err := decoder.Decode(t.Context(), &b, nil, value); err != nil {
				t.Fatalf("%s: %v", want, err)
			}
			got = append(got, spell(&b, 0))
		}
		if !reflect.DeepEqual(got, []string{want, want, want, want}) {
			t.Fatalf("want %q; goavro, encoding/json and the two decoders read %q", want, got)
		}
	}
	buffer := make([]byte, 0, 1024)
	if testing.AllocsPerRun(1, func() {
		for i := range events.Len() {
			schemas.AppendEventJSON(schemas.AppendEvent(buffer, events, i), events, i)
		}
	}) > 0 {
		t.Error("encoding an event allocates")
	}
}

func readJSON(t *testing.T, text []byte) (values object) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&values); err != nil || !json.Valid(text) || !utf8.Valid(text) {
		t.Fatalf("%q: %v", text, err)
	}
	return values
}

func TestEventsFromGoavro(t *testing.T) {
	codec := newCodec(t, schemas.Schema("events"))
	event := func(src string, weight any) string {
		value, err := codec.SingleFromNative(nil, object{
			"op": "delete", "src": goavro.Union("string", src), "dst": goavro.Union("long", int64(math.MinInt64)), "weight": weight,
		})
		if err != nil {
			t.Fatal(err)
		}
		return string(value)
	}
	dst, plain := strconv.Itoa(math.MinInt64), event("a", nil)
	check(t, schemas.DecoderOptions{}, []record{
		{value: plain, want: "a>" + dst + " -1"},
		{value: event("a", goavro.Union("double", 0.1)), want: "a>" + dst + " -0.1"},
		{value: event("a", goavro.Union("double", 0.0)), want: ""},
		{value: event("a", goavro.Union("double", math.NaN())), want: "!not a number"},
		{value: event("a", goavro.Union("string", "-1")), want: "!negative"},
		{value: event("", nil), want: "!src is empty"},
		{value: event("\xc3", nil), want: "!not UTF-8"},
		{value: plain + "\x00", want: "!more bytes follow"},
		{value: plain[:len(plain)-1], want: "!ends before"},
		{value: plain[:10] + "\x04" + plain[11:], want: "!no such choice"},
	})
	for length := 1; length < 70; length++ {
		id := strings.Repeat("x", length)
		records := []record{{value: event(id, nil), want: id + ">" + dst + " -1"}}
		for i := range id {
			records = append(records, record{value: event(id[:i]+"\x80"+id[i+1:], nil), want: "!not UTF-8"})
		}
		check(t, schemas.DecoderOptions{}, records)
	}
}

// FuzzDecode holds that any record gives a sound batch or changes nothing, in every format.
func FuzzDecode(f *testing.F) {
	events, r := randomEvents(6), registry{}
	for i := range events.Len() {
		f.Add([]byte(`"k"`), schemas.AppendEvent(nil, events, i))
		f.Add([]byte(`{"id":1}`), schemas.AppendEventJSON(nil, events, i))
	}
	for _, c := range append(append(avroChanges(f, r), wrappedChanges...), commits...) {
		f.Add([]byte(c.key), []byte(c.value))
	}
	var decoders []*schemas.Decoder
	for _, options := range []schemas.DecoderOptions{
		{}, {Upsert: true}, {Upsert: true, Fields: schemas.Fields{ID: "id"}}, {Format: "jetstream"}, {Format: "debezium"},
		{Format: "debezium", Fields: schemas.Fields{ID: "id", Op: "gone"}}, {Schema: recordOf("src", `"long"`, "dst", `"string"`)},
	} {
		options.Registry = r
		decoders = append(decoders, newDecoder(f, options))
	}
	f.Fuzz(func(t *testing.T, key, value []byte) {
		for _, decoder := range decoders {
			var b, again schemas.Batch
			err := decoder.Decode(t.Context(), &b, key, value)
			if err != nil && (snapshot(&b) != snapshot(&again) || len(err.Error()) > 1000) {
				t.Fatalf("refused with %q, and left %s", err, snapshot(&b))
			}
			// Workers and rewinds must agree, whatever each decoder has read before.
			if _ = decoder.Decode(t.Context(), &again, key, value); snapshot(&b) != snapshot(&again) {
				t.Fatalf("read %s, then %s", snapshot(&b), snapshot(&again))
			}
			for i, weight := range b.Weights {
				if len(b.Ops) > 0 && (len(b.AppendID(nil, b.Rows[i])) > schemas.MaxIDBytes || b.Ops[i] == schemas.Set && weight < 0) {
					t.Fatalf("unsound row in %s", snapshot(&b))
				}
				if len(b.Ops) > 0 && b.Ops[i] != schemas.Set {
					continue
				}
				for _, end := range b.Ends[2*i : 2*i+2] {
					id := b.AppendID(nil, end)
					if len(id) == 0 || len(id) > schemas.MaxIDBytes || !utf8.Valid(id) || weight == 0 || max(weight, -weight) > 1e18 {
						t.Fatalf("unsound event in %s", snapshot(&b))
					}
				}
			}
		}
	})
}
