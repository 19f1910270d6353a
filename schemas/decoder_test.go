package schemas_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
)

func newDecoder(t testing.TB, options schemas.DecoderOptions) *schemas.Decoder {
	t.Helper()
	decoder, err := schemas.NewDecoder(options)
	if err != nil {
		t.Fatal(err)
	}
	return decoder
}

// show spells a batch: "a>b 1.5" for a turnstile event, and "set 7 a>b 1.5", "remove 7" or "truncate".
// The parts of a compound name are joined by "+".
func show(b *schemas.Batch) string {
	var events []string
	for i, weight := range b.Weights {
		edge := fmt.Sprintf("%s>%s %v", b.AppendID(nil, b.Ends[2*i]), b.AppendID(nil, b.Ends[2*i+1]), float64(weight)/schemas.Unit)
		if len(b.Ops) > 0 {
			name := showName(b.AppendID(nil, b.Rows[i]))
			edge = []string{"set " + name + " " + edge, "remove " + name, "truncate"}[b.Ops[i]]
		}
		events = append(events, edge)
	}
	return strings.Join(events, "; ")
}

func showName(name []byte) string {
	if len(name) == 0 || name[0] != 0xff {
		return string(name)
	}
	var parts []string
	for name = name[1:]; len(name) > 0; {
		part, size := "(null)", int(name[0])<<8|int(name[1])
		if name = name[2:]; size != 0xffff {
			part, name = string(name[:size]), name[size:]
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "+")
}

// A record, and what show makes of it; or "passed", or "!" and a part of the reason for its reject.
type record struct{ key, value, want string }

// check also holds that a refused record leaves a batch as it was, and a taken one allocates nothing.
func check(t *testing.T, options schemas.DecoderOptions, records []record) {
	t.Helper()
	decoder, ctx := newDecoder(t, options), context.Background()
	var kept schemas.Batch
	for _, r := range records {
		var b schemas.Batch
		key, value := []byte(r.key), []byte(r.value)
		err := decoder.Decode(ctx, &b, key, value)
		got := show(&b)
		if errors.Is(err, schemas.ErrPassedOver) {
			got = "passed"
		} else if err != nil {
			got = "!" + err.Error()
		}
		if got != r.want && (!strings.HasPrefix(r.want, "!") || err == nil || !strings.Contains(got, r.want[1:])) {
			t.Errorf("key %.60q, value %.200q:\n got %s\nwant %s", r.key, r.value, got, r.want)
		}
		before := snapshot(&kept)
		if decoder.Decode(ctx, &kept, key, value) != nil && !reflect.DeepEqual(before, snapshot(&kept)) {
			t.Errorf("%.200q changed the batch, though it was not taken", r.value)
		}
		if err == nil && testing.AllocsPerRun(5, func() { b.Reset(); _ = decoder.Decode(ctx, &b, key, value) }) > 0 {
			t.Errorf("key %.60q, value %.200q allocates", r.key, r.value)
		}
	}
}

func snapshot(b *schemas.Batch) string {
	return fmt.Sprintf("%v %v %x %v %v %v", b.Ends, b.Weights, b.Text, b.Ops, b.Rows, b.Stamps)
}

func TestJSONEvents(t *testing.T) {
	long := strings.Repeat("x", schemas.MaxIDBytes)
	check(t, schemas.DecoderOptions{}, []record{
		{value: `{"op":"insert","src":"ana","dst":"bo"}`, want: "ana>bo 1"},
		{value: `{"op":"delete","src":17,"dst":42,"weight":0.5}`, want: "17>42 -0.5"},
		{value: "\ufeff { \"dst\" : \"007\" , \"src\" : \"7\", \"op\": null, \"weight\": null }\r\n", want: "7>007 1"},
		{value: `{"src":18446744073709551615,"dst":-9223372036854775808}`, want: "18446744073709551615>-9223372036854775808 1"},
		{value: `{"\u0073rc":"Zo\u00eb\n","dst":"\ud83d\ude00é","weight":"1e-9"}`, want: "Zoë\n>😀é 1e-09"},
		{value: `{"op":"DELETE","src":-0,"dst":-1,"weight":1000000000,"x":{"src":[1,{"a":"\ud800"}]}}`, want: "0>-1 -1e+09"},
		{value: `{"src":"a","dst":"b","weight":0}`, want: ""},
		{value: `{"src":"` + long + `","dst":1}`, want: long + ">1 1"},
		{value: `{"src":"` + long + `x","dst":1}`, want: "!limit of 4096"},
		{value: `not an event`, want: "!no JSON object"},
		{value: ``, want: "!input.semantics=upsert"},
		{value: `{"src":"a","dst":`, want: "!ends at byte 17"},
		{value: `{"src":"a"}`, want: "!input.fields.dst"},
		{value: `{"src":"a","dst":null}`, want: "!dst is null"},
		{value: `{"src":"","dst":"b"}`, want: "!src is empty"},
		{value: `{"src":["a"],"dst":"b"}`, want: "!src is an array"},
		{value: `{"src":1.0,"dst":"b"}`, want: "!an id is an integer or a string"},
		{value: `{"src":"a","dst":"b","src":"c"}`, want: "!appears twice"},
		{value: `{"src":"a","dst":"b"} {}`, want: "!end of the record"},
		{value: "{\"src\":\"a\xff\",\"dst\":\"b\"}", want: "!not UTF-8"},
		{value: `{"src":"\ud800","dst":"b"}`, want: "!surrogate"},
		{value: `{"op":"smash","src":"a","dst":"b"}`, want: "!input.delete-words"},
		{value: `{"src":"a","dst":"b","weight":-2}`, want: "!negative"},
		{value: `{"src":"a","dst":"b","weight":1e300}`, want: "!above the limit"},
		{value: `{"src":"a","dst":"b","weight":1e-10}`, want: "!below the limit"},
		{value: `{"src":"a","dst":"b","weight":true}`, want: "!not a number"},
		{value: `{"src":` + strings.Repeat("[", 100_000), want: "!deeper than"},
		{value: strings.Repeat("\xfe", 800_000), want: "!no JSON object"},
		{value: "\xc3\x01" + strings.Repeat("\xff", 20), want: "!fingerprint"},
		{value: "\x00\x00\x00\x00\x07\x02a", want: "!registry.url"},
	})
}

func TestOwnFieldsAndWords(t *testing.T) {
	check(t, schemas.DecoderOptions{
		Fields:      schemas.Fields{Src: "user.id", Dst: "target.user.id", Weight: "amount", Op: "action"},
		InsertWords: []string{"follow", "true", "1"}, DeleteWords: []string{"unfollow", "false", "-1"},
	}, []record{
		{value: `{"action":"follow","user":{"id":1},"target":{"id":9,"user":{"id":2}},"amount":"2.50"}`, want: "1>2 2.5"},
		{value: `{"action":"Unfollow","user.id":1,"target.user.id":2,"weight":7}`, want: "1>2 -1"},
		{value: `{"action":false,"user.id":1,"target.user.id":2}`, want: "1>2 -1"},
		{value: `{"action":-1,"user.id":1,"target.user.id":2}`, want: "1>2 -1"},
		{value: `{"action":"delete","user.id":1,"target.user.id":2}`, want: "1>2 -1"},
		{value: `{"user":{"id":1},"user.id":3,"target.user.id":2}`, want: "!appears twice"},
		{value: `{"user":null,"target.user.id":2}`, want: "!user.id is missing (input.fields.src"},
		{value: `{"action":"block","user.id":1,"target.user.id":2}`, want: `!action "block"`},
	})
}

func TestFormatsExcludeEachOther(t *testing.T) {
	var b schemas.Batch
	b.Add(1, 2, schemas.Unit)
	avro, json := string(schemas.AppendEvent(nil, &b, 0)), string(schemas.AppendEventJSON(nil, &b, 0))
	check(t, schemas.DecoderOptions{Format: "json"}, []record{{"", json, "1>2 1"}, {"", avro, "!input.format is json"}})
	r := registry{}
	framed := record{value: r.frame(t, recordOf("src", `"long"`, "dst", `"long"`), object{"src": 1, "dst": 2}), want: "!input.format is json"}
	check(t, schemas.DecoderOptions{Format: "json", Registry: r}, []record{framed, framed})
	check(t, schemas.DecoderOptions{Format: "avro"}, []record{{"", avro, "1>2 1"}, {"", json, "!input.format is avro"}})
	check(t, schemas.DecoderOptions{Fields: schemas.Fields{Src: "from"}}, []record{{"", avro, "1>2 1"}})
	check(t, schemas.DecoderOptions{Format: "debezium"}, []record{{"1", avro, "set 1+2 1>2 1"}})
	for _, options := range []schemas.DecoderOptions{{Format: "xml"}, {Schema: `{"type":"record"}`}} {
		if _, err := schemas.NewDecoder(options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	var events schemas.Batch
	for i := range uint64(1024) {
		events.Add(i*i*2654435761%1000003, i*40503%100003, schemas.Unit)
	}
	options := schemas.DecoderOptions{Registry: registry{1: {Type: "AVRO", Text: recordOf("src", `"long"`, "dst", `"long"`)}}}
	for name, encode := range map[string]func([]byte, *schemas.Batch, int) []byte{
		"avro": schemas.AppendEvent,
		"json": schemas.AppendEventJSON,
		"registry": func(_ []byte, events *schemas.Batch, i int) []byte {
			return slices.Concat([]byte{0, 0, 0, 0, 1}, long(events.Ends[2*i]), long(events.Ends[2*i+1]))
		},
	} {
		var values [][]byte
		for i := range events.Len() {
			values = append(values, encode(nil, &events, i))
		}
		b.Run(name, func(b *testing.B) {
			decoder, ctx, batch := newDecoder(b, options), context.Background(), new(schemas.Batch)
			for i := 0; b.Loop(); i++ {
				if i%1024 == 0 {
					batch.Reset()
				}
				if err := decoder.Decode(ctx, batch, nil, values[i%1024]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
