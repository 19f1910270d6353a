package producer_test

import (
	"iter"
	"maps"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
)

var must, mustSay = kafkatest.Must, kafkatest.MustSay

// An output is one prefix on a cluster.
type output struct {
	*kafkatest.Cluster
	t       *testing.T
	options producer.Options
}

func newOutput(t *testing.T, cluster func(testing.TB) *kafkatest.Cluster) *output {
	t.Parallel()
	c := cluster(t)
	return &output{c, t, producer.Options{
		Client: c.Options(), Output: config.Output{Prefix: kafkatest.Name(), Partitions: 2},
		Encoder: schemas.NewEncoder("avro", nil), Decoder: schemas.NewRecordDecoder(nil),
	}}
}

func fake(t testing.TB) *kafkatest.Cluster { return kafkatest.Fake(t) }

func (o *output) topic(kind string) string { return o.options.Output.Prefix + "." + kind }

func (o *output) open() *producer.Publisher {
	o.t.Helper()
	p, err := producer.Open(kafkatest.Context(o.t), o.options)
	must(o.t, err)
	o.t.Cleanup(p.Close)
	return p
}

func (o *output) publish(p *producer.Publisher, number int64, vertices ...string) {
	o.t.Helper()
	must(o.t, p.Publish(kafkatest.Context(o.t), epoch(number, vertices...)))
}

// epoch has one walk, and ranks the vertices in both rankings.
func epoch(number int64, vertices ...string) iter.Seq[schemas.Record] {
	records := []schemas.Record{&schemas.Walk{Epoch: number, Path: []string{"a"}, End: "complete"}}
	for _, vertex := range vertices {
		records = append(records, &schemas.Rank{Epoch: number, Vertex: vertex}, &schemas.Centrality{Epoch: number, Vertex: vertex})
	}
	return slices.Values(append(records, &schemas.Epoch{Epoch: number}))
}

// mustHold checks that exactly these epochs were published, each whole, once and in order.
func (o *output) mustHold(numbers ...int64) {
	o.t.Helper()
	var epochs, walks []int64
	for _, kind := range []string{"epochs", "walks"} {
		o.Each(o.topic(kind), func(r *kgo.Record) {
			record, err := schemas.NewRecordDecoder(nil).Decode(o.t.Context(), r.Value)
			must(o.t, err)
			if walk, ok := record.(*schemas.Walk); ok {
				walks = append(walks, walk.Epoch)
			} else {
				epochs = append(epochs, record.(*schemas.Epoch).Epoch)
			}
		})
	}
	if slices.Sort(walks); !slices.Equal(epochs, numbers) || !slices.Equal(walks, numbers) {
		o.t.Fatalf("epochs %v and walks of %v, want %v", epochs, walks, numbers)
	}
}

// mustRank checks the keys that compaction would leave in both rankings.
func (o *output) mustRank(vertices ...string) {
	o.t.Helper()
	for _, kind := range []string{"ranks", "centrality"} {
		live := map[string]bool{}
		o.Each(o.topic(kind), func(r *kgo.Record) {
			if r.Value != nil {
				live[string(r.Key)] = true
			} else if !live[string(r.Key)] {
				o.t.Errorf("a needless tombstone for %s", r.Key)
			} else {
				delete(live, string(r.Key))
			}
		})
		if got := slices.Sorted(maps.Keys(live)); !slices.Equal(got, slices.Sorted(slices.Values(vertices))) {
			o.t.Fatalf("%s holds %d keys, not %d: %.200v", kind, len(got), len(vertices), got[:min(len(got), 10)])
		}
	}
}
