package load

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

var must, mustSay = kafkatest.Must, kafkatest.MustSay

// A trial is one input topic on a cluster.
type trial struct {
	*kafkatest.Cluster
	t     *testing.T
	cfg   *config.Config
	topic string
	again bool
}

func newTrial(t *testing.T, cluster func(testing.TB) *kafkatest.Cluster, flags ...string) *trial {
	t.Parallel()
	c := cluster(t)
	cfg := c.Config(flags...)
	return &trial{Cluster: c, t: t, cfg: cfg, topic: cfg.Input.Topics[0]}
}

func fake(t testing.TB) *kafkatest.Cluster { return kafkatest.Fake(t) }

// try loads in the smallest transactions, and returns the notices.
func (r *trial) try(ctx context.Context, paths ...string) (string, error) {
	var notices strings.Builder
	err := Files(ctx, r.cfg, paths, Options{Again: r.again, Notices: &notices, transactionEvents: 1})
	return notices.String(), err
}

func (r *trial) load(paths ...string) string {
	r.t.Helper()
	notices, err := r.try(kafkatest.Context(r.t), paths...)
	must(r.t, err)
	return notices
}

// numbered writes a file of several batches, whose edge i leads to vertex i.
func numbered(t *testing.T) string {
	var text strings.Builder
	for i := range numberedEvents {
		fmt.Fprintln(&text, i%100, i)
	}
	return kafkatest.File(t, text.String())
}

const numberedEvents = 20_000

// each visits the topic's committed records, each with its event.
func (r *trial) each(visit func(*kgo.Record, *schemas.Batch)) {
	r.t.Helper()
	decoder, err := schemas.NewDecoder(schemas.DecoderOptions{Format: "avro"})
	must(r.t, err)
	var batch schemas.Batch
	r.Each(r.topic, func(record *kgo.Record) {
		batch.Reset()
		must(r.t, decoder.Decode(r.t.Context(), &batch, record.Key, record.Value))
		visit(record, &batch)
	})
}

// mustHoldNumbered checks that the topic holds each event of a numbered file so many times.
func (r *trial) mustHoldNumbered(times int) {
	r.t.Helper()
	counts := make([]int, numberedEvents)
	r.each(func(_ *kgo.Record, event *schemas.Batch) { counts[event.Ends[1]]++ })
	for i, count := range counts {
		if count != times {
			r.t.Fatalf("event %d is there %d times, not %d", i, count, times)
		}
	}
}
