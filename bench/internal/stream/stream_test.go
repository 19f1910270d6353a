package stream

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/broker"
)

func TestEventsAddUpToTheLiveEdges(t *testing.T) {
	for _, spec := range []Spec{{50_000, 10, 1}, {40_000, 100, 2}} {
		events, live, err := Generate(spec)
		if err != nil {
			t.Fatal(err)
		}
		held, degrees := map[Event]bool{}, map[uint32]int{}
		for i, event := range events {
			edge := Event{Src: event.Src, Dst: event.Dst}
			if held[edge] != event.Delete {
				t.Fatalf("%v: event %d inserts a live edge or deletes a dead one", spec, i)
			}
			held[edge] = !event.Delete
		}
		for _, edge := range live {
			if degrees[edge.Src]++; !held[edge] {
				t.Fatalf("%v: %v is not live", spec, edge)
			}
		}
		if len(events) != spec.Events || len(live) != spec.Events*8/10 {
			t.Errorf("%v: %d events leave %d edges", spec, len(events), len(live))
		}
		if most := slices.Max(slices.Collect(maps.Values(degrees))); most < spec.Vertices()/5 {
			t.Errorf("%v: the largest degree is only %d", spec, most)
		}
		if again, _, _ := Generate(spec); !slices.Equal(again, events) {
			t.Errorf("%v: the same seed gave another stream", spec)
		}
	}
}

func TestTooDenseAStreamIsRefused(t *testing.T) {
	if _, _, err := Generate(Spec{Events: 10_000, Degree: 1000}); err == nil {
		t.Error("8 vertices were given 8,000 edges")
	}
}

func TestATopicHoldsOneEventARecord(t *testing.T) {
	embedded, err := broker.Start("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer embedded.Close()
	events, _, _ := Generate(Spec{20_000, 10, 1})
	encoding := Encoding{JSON, Text}
	if err := encoding.Produce(t.Context(), []string{embedded.Addr()}, "edges", events); err != nil {
		t.Fatal(err)
	}
	client, err := kgo.NewClient(kgo.SeedBrokers(embedded.Addr()), kgo.ConsumeTopics("edges"))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	var got []string
	for len(got) < len(events) {
		fetches := client.PollFetches(t.Context())
		if err := fetches.Err(); err != nil {
			t.Fatal(err)
		}
		fetches.EachRecord(func(r *kgo.Record) { got = append(got, string(r.Value)) })
	}
	var file strings.Builder
	if err := encoding.Write(&file, events); err != nil {
		t.Fatal(err)
	}
	want := strings.Fields(file.String())
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Error("the topic and the file hold different events")
	}
}
