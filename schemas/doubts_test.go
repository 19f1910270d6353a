package schemas_test

import (
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/schemas"
)

func TestDoubtfulRecordsAreNoticedOnce(t *testing.T) {
	type options = schemas.DecoderOptions
	const update = `{"op":"u","before":null,"after":{"id":1,"src":1,"dst":2}}`
	for _, c := range []struct {
		options          options
		key, value, want string
	}{
		{options{}, "", `{"src":1,"dst":2,"time":5}`, ""},
		{options{}, "", `{"src":1,"dst":2,"action":"unfollow"}`, `"action" is ignored`},
		{options{}, "", `{"src":1,"dst":2,"__deleted":"true"}`, `"__deleted" is ignored`},
		{options{}, "", `{"src":1,"dst":2,"Weight":3}`, `"Weight" is ignored`},
		{options{Fields: schemas.Fields{Dst: "event"}}, "", `{"src":1,"event":2}`, ""},
		{options{Fields: schemas.Fields{Op: "acton"}}, "", `{"src":1,"dst":2,"action":"delete"}`, `no field "acton"`},
		{options{Fields: schemas.Fields{Weight: "amount"}}, "", `{"src":1,"dst":2}`, `no field "amount"`},
		{options{Fields: schemas.Fields{Weight: "amount"}}, "", `{"src":1,"dst":2,"amount":null}`, ""},
		{options{Format: "debezium"}, `{"id":1}`, update, ""},
		{options{Format: "debezium"}, "", update, "no key"},
		{options{Format: "debezium", Fields: schemas.Fields{ID: "id"}}, "", update, ""},
		{options{Format: "debezium", Fields: schemas.Fields{Weight: "amount"}}, `{"id":1}`, update, `no field "amount"`},
	} {
		var notices []string
		c.options.Notice = func(text string) { notices = append(notices, text) }
		decoder := newDecoder(t, c.options)
		for range 2 {
			if err := decoder.Decode(t.Context(), new(schemas.Batch), []byte(c.key), []byte(c.value)); err != nil {
				t.Fatal(c.value, err)
			}
		}
		if len(notices) != min(len(c.want), 1) || !strings.Contains(strings.Join(notices, ""), c.want) {
			t.Errorf("%+v, %s: got %q, want %q", c.options.Fields, c.value, notices, c.want)
		}
	}
}

func TestRejectsPointToTheFormat(t *testing.T) {
	check(t, schemas.DecoderOptions{}, []record{
		{"", `{"op":"c","before":null,"after":{"src":1,"dst":2}}`, "!input.format=debezium"},
		{"", `{"schema":{},"payload":{"src":1,"dst":2}}`, "!input.format=debezium"},
		{"", `{"source":1,"target":2}`, `!has "source, target"`},
		{"", `{"did":"did:plc:a","time_us":1,"kind":"commit"}`, "!input.format=jetstream"},
	})
}

func TestATombstoneThatCannotMatchIsNoticed(t *testing.T) {
	for key, want := range map[string]int{"7": 0, `{"id":7}`: 0, "edge-7": 1} {
		notices := 0
		decoder := newDecoder(t, schemas.DecoderOptions{Upsert: true, Fields: schemas.Fields{ID: "id"}, Notice: func(string) { notices++ }})
		for _, value := range []string{`{"id":7,"src":1,"dst":2}`, "", ""} {
			if err := decoder.Decode(t.Context(), new(schemas.Batch), []byte(key), []byte(value)); err != nil {
				t.Fatal(err)
			}
		}
		if notices != want {
			t.Errorf("key %s: %d notices, want %d", key, notices, want)
		}
	}
}

func TestPostsWithoutTheChosenTargetHoldNoEdge(t *testing.T) {
	post := func(operation, record string) string {
		return `{"did":"a","kind":"commit","commit":{"collection":"post","rkey":"1","operation":"` + operation + `","record":` + record + `}}`
	}
	check(t, schemas.DecoderOptions{Format: "jetstream", Collection: "post", Fields: schemas.Fields{Dst: "commit.record.reply.parent.uri"}}, []record{
		{"", post("create", `{"reply":{"parent":{"uri":"at://b"}}}`), "set a/1 a>at://b 1"},
		{"", post("create", `{"text":"hi"}`), "passed"},
		{"", post("update", `{"text":"hi"}`), "remove a/1"},
	})
}
