package tail_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/report"
	"github.com/edgewalk/edgewalk/internal/tail"
	"github.com/edgewalk/edgewalk/schemas"
)

var (
	must, mustSay = kafkatest.Must, kafkatest.MustSay
	avro          = schemas.NewEncoder("avro", nil)
	untilEnd      = tail.Options{UntilEnd: true}
)

// An output is one prefix on a cluster.
type output struct {
	*kafkatest.Cluster
	t   *testing.T
	cfg *config.Config
}

func newOutput(t *testing.T, kinds ...string) *output {
	t.Parallel()
	c := kafkatest.New(t)
	o := &output{c, t, c.Config()}
	for _, kind := range kinds {
		c.Create(o.topic(kind), 2)
	}
	return o
}

func (o *output) topic(kind string) string { return o.cfg.Output.Prefix + "." + kind }

func (o *output) record(encoder *schemas.Encoder, r schemas.Record) *kgo.Record {
	return &kgo.Record{Topic: o.topic(r.Kind()), Value: encoder.Append(nil, r)}
}

func (o *output) walk(encoder *schemas.Encoder, path ...string) *kgo.Record {
	return o.record(encoder, &schemas.Walk{Epoch: 1, Path: path, End: "complete"})
}

func (o *output) print(kind, format string, options tail.Options) (string, error) {
	var text strings.Builder
	writer, err := report.New(&text, format)
	must(o.t, err)
	err = tail.Print(kafkatest.Context(o.t), o.cfg, kind, options, writer)
	return text.String(), err
}

func (o *output) mustPrint(kind, format string, options tail.Options, want string) {
	o.t.Helper()
	if got, err := o.print(kind, format, options); err != nil || got != want {
		o.t.Fatalf("got %q and %v, want %q", got, err, want)
	}
}

func TestPrintsOnlyWhatIsCommitted(t *testing.T) {
	o := newOutput(t, "walks")
	o.mustPrint("walks", "json", untilEnd, "")
	o.Begin(o.walk(avro, "a", "b"), &kgo.Record{Topic: o.topic("walks"), Key: []byte("tombstone")})(true)
	o.Begin(o.walk(avro, "aborted"))(false)
	o.Begin(o.walk(schemas.NewEncoder("json", nil), "c d", "e"))(true)
	o.Begin(o.walk(avro, "open"))
	o.mustPrint("walks", "corpus", untilEnd, "a b\nc%20d e\n")
	o.mustPrint("walks", "json", untilEnd, `{"type":"walk","epoch":1,"index":0,"path":["a","b"],"end":"complete"}
{"type":"walk","epoch":1,"index":0,"path":["c d","e"],"end":"complete"}
`)
}

func TestReadsARegistrysFramingAndWaitsForIt(t *testing.T) {
	o := newOutput(t, "walks")
	var requests atomic.Int32
	registry := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1) == 1 || r.URL.Path != "/schemas/ids/7" {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		_ = json.NewEncoder(w).Encode(map[string]string{"schema": schemas.Schema("walks")})
	}))
	defer registry.Close()
	o.Produce(o.walk(schemas.NewEncoder("avro", map[string]int{"walks": 7}), "a", "b"))
	_, err := o.print("walks", "corpus", untilEnd)
	mustSay(t, err, "could not be read", "registry.url")
	o.cfg.Registry.URL = registry.URL
	o.mustPrint("walks", "corpus", untilEnd, "a b\n")
}

func TestAnUnreadableRecordFailsOnlyAtTheEnd(t *testing.T) {
	o := newOutput(t, "walks")
	o.Produce(&kgo.Record{Topic: o.topic("walks"), Value: []byte("junk")}, o.walk(avro, "a"))
	got, err := o.print("walks", "corpus", untilEnd)
	if mustSay(t, err, "1 of the records", "offset 0"); got != "a\n" {
		t.Fatalf("got %q", got)
	}
}

func TestAMissingTopicIsNamed(t *testing.T) {
	o := newOutput(t)
	_, err := o.print("ranks", "json", untilEnd)
	mustSay(t, err, o.topic("ranks"), "does not exist")
}

func TestLastEpochIsInOrderAndCounted(t *testing.T) {
	o, last := newOutput(t, "ranks", "epochs"), tail.Options{LastEpoch: true}
	_, err := o.print("ranks", "csv", last)
	mustSay(t, err, "no epoch")
	for epoch := range int64(2) {
		records := []*kgo.Record{o.record(avro, &schemas.Epoch{Epoch: epoch + 1, Counts: map[string]int64{"rank": 3}})}
		for _, rank := range []int64{3, 1, 2} {
			records = append(records, o.record(avro, &schemas.Rank{Epoch: epoch + 1, Vertex: fmt.Sprint("v", rank), Rank: rank}))
		}
		o.Begin(records...)(true)
	}
	got, err := o.print("ranks", "csv", last)
	must(t, err)
	if rows := strings.Fields(got)[1:]; !slices.Equal(rows, []string{"rank,2,1,,v1,,0,,,", "rank,2,2,,v2,,0,,,", "rank,2,3,,v3,,0,,,"}) {
		t.Fatalf("got %q", rows)
	}
	o.Expire(o.topic("ranks"), 0, 5)
	_, err = o.print("ranks", "csv", last)
	mustSay(t, err, "had 3 records", "but 2 can be read")
}

// flushed shows each write that reaches it.
type flushed chan string

func (f flushed) Write(p []byte) (int, error) {
	f <- string(p)
	return len(p), nil
}

func TestFollowsUntilInterrupted(t *testing.T) {
	for _, onlyNew := range []bool{false, true} {
		t.Run(fmt.Sprint("new=", onlyNew), func(t *testing.T) {
			o := newOutput(t, "walks")
			o.Produce(o.walk(avro, "old"))
			ctx, interrupt := context.WithCancel(kafkatest.Context(t))
			defer interrupt()
			written, ended := make(flushed, 10_000), make(chan error)
			writer, err := report.New(written, "corpus")
			must(t, err)
			go func() { ended <- tail.Print(ctx, o.cfg, "walks", tail.Options{OnlyNew: onlyNew}, writer) }()
			var got string
			kafkatest.Until(t, "a new walk", func() bool {
				for o.Produce(o.walk(avro, "new")); len(written) > 0; {
					got += <-written
				}
				return strings.Contains(got, "new")
			})
			interrupt()
			if must(t, <-ended); strings.Contains(got, "old") == onlyNew {
				t.Fatalf("got %q", got)
			}
		})
	}
}
