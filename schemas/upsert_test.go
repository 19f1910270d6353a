package schemas_test

import (
	"crypto/sha256"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
)

func TestRowsNamedByEnds(t *testing.T) {
	check(t, schemas.DecoderOptions{Upsert: true}, []record{
		{"any", `{"src":"a","dst":7,"weight":2}`, "set a+7 a>7 2"},
		{"", `{"op":"delete","src":"a","dst":"7","weight":-5}`, "remove a+7"},
		{"", `{"src":"a","dst":7,"weight":0}`, "remove a+7"},
		{`{"dst":7,"src":"a"}`, ``, "remove a+7"},
		{`{"dst":7,"src":"a"}`, `{"op":"delete"}`, "remove a+7"},
		{"a|7", ``, "!input.fields.id=@key"},
		{"", ``, "!neither a value nor a key"},
		{"", `{"src":"a","dst":null}`, "!dst is null"},
	})
}

func TestRowsNamedByID(t *testing.T) {
	r := registry{}
	check(t, schemas.DecoderOptions{Upsert: true, Fields: schemas.Fields{ID: "edge.id"}, Registry: r}, []record{
		{"", `{"edge":{"id":5},"src":"a","dst":"b"}`, "set 5 a>b 1"},
		{"", `{"edge":{"id":"5"},"op":"delete"}`, "remove 5"},
		{"", `{"edge":{"id":5},"src":"a","dst":null}`, "remove 5"},
		{"5", `{"op":"delete"}`, "remove 5"},
		{"5", ``, "remove 5"},
		{`"5"`, `null`, "remove 5"},
		{`{"edge":{"id":5}}`, ``, "remove 5"},
		{`{"id":5,"shard":1}`, ``, "remove 5"},
		{"\x00\x00\x00\x05", ``, "remove 5"},
		{"\x00\x00\x00\x00\x00\x00\x00\x05", ``, "remove 5"},
		{r.frame(t, `"long"`, 5), ``, "remove 5"},
		{r.frame(t, recordOf("id", `"int"`), object{"id": 5}), ``, "remove 5"},
		{`{"other":5}`, ``, "!tombstone: edge.id is missing"},
		{`{"id":`, ``, "!key: invalid JSON"},
		{"\xc3\x01fingerprint", ``, "!only through a registry"},
		{"5", `{"src":"a","dst":"b"}`, "!input.fields.id"},
		{"", `{"edge":{"id":5},"src":"a"}`, "!dst is missing"},
	})
	check(t, schemas.DecoderOptions{Fields: schemas.Fields{ID: "id"}}, []record{{"", `{"src":1,"dst":2}`, "1>2 1"}})
}

// Names are stored, so these spellings may never change.
func TestRowsNamedByKey(t *testing.T) {
	r, long := registry{}, strings.Repeat("k", schemas.MaxIDBytes+1)
	hash := sha256.Sum256([]byte(long))
	check(t, schemas.DecoderOptions{Upsert: true, Fields: schemas.Fields{ID: "@key"}, Registry: r}, []record{
		{"a|b", `{"src":"a","dst":"b"}`, "set a|b a>b 1"},
		{"a|b", ``, "remove a|b"},
		{"\xff\x01", ``, "remove ff01"},
		{long, ``, "remove \xfe" + string(hash[:])},
		{`{"id":12}`, ``, "remove 12"},
		{`{"key":"12"}`, ``, "remove 12"},
		{`{"b":"x","a":1}`, ``, "remove 1+x"},
		{` { "a" : "1", "b" : "\u0078" }`, ``, "remove 1+x"},
		{`{"schema":{"type":"struct"},"payload":{"a":1,"b":"x"}}`, ``, "remove 1+x"},
		{`{"schema":{"type":"int32"},"payload":12}`, ``, "remove 12"},
		{r.frame(t, recordOf("b", `"string"`, "a", `"int"`), object{"a": 1, "b": "x"}), ``, "remove 1+x"},
		{r.frame(t, `["null",`+recordOf("a", `["null","long"]`, "b", `"string"`)+`]`, object{"Row": object{"a": object{"long": 1}, "b": "x"}}), ``, "remove 1+x"},
		{`{"a":null,"b":""}`, ``, "remove (null)+"},
		{`{"a":[1]}`, ``, `!its part "a" is an array`},
		{`{}`, ``, "!no fields"},
		{"", `{"src":"a","dst":"b"}`, "!no key"},
	})
}

var commits = []record{
	{value: commit("graph.follow", `"create","record":{"subject":"did:b"}`), want: "set did:a/3k did:a>did:b 1"},
	{value: commit("graph.follow", `"update","record":{"subject":"did:c"}`), want: "set did:a/3k did:a>did:c 1"},
	{value: commit("graph.follow", `"delete"`), want: "remove did:a/3k"},
	{value: commit("graph.block", `"delete"`), want: "passed"},
	{value: `{"did":"did:a","kind":"identity","identity":{}}`, want: "passed"},
	{value: commit("graph.follow", `"create","record":{}`), want: "!commit.record.subject is missing"},
	{value: commit("graph.follow", `"smash"`), want: "!none of create"},
	{value: `{"src":1,"dst":2}`, want: "!no Jetstream event"},
}

func commit(collection, rest string) string {
	return `{"did":"did:a","time_us":1,"kind":"commit","commit":{"rkey":"3k","collection":"app.bsky.` + collection + `","operation":` + rest + `}}`
}

func TestJetstream(t *testing.T) {
	check(t, schemas.DecoderOptions{Format: "jetstream"}, commits)
	check(t, schemas.DecoderOptions{Format: "jetstream", Collection: "app.bsky.feed.like"}, []record{
		{value: commit("feed.like", `"create","record":{"subject":{"cid":"c","uri":"at://post"}}`), want: "set did:a/3k did:a>at://post 1"},
		{value: commits[0].value, want: "passed"},
	})
}
