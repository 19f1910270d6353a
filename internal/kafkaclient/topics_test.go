package kafkaclient_test

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestEveryCodecInAndOut(t *testing.T) {
	for codec, name := range []string{"none", "gzip", "snappy", "lz4", "zstd"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := kafkatest.New(t)
			u := newUser(t, c, "--kafka.compression", name, "--walks.count=200")
			u.mustWork()
			for _, topic := range []string{u.cfg.Input.Topics[0], u.cfg.Output.Prefix + ".walks"} {
				// A batch that compression would not shrink is sent as it is.
				var found uint8
				c.Each(topic, func(r *kgo.Record) { found = max(found, r.Attrs.CompressionType()) })
				if int(found) != codec {
					t.Errorf("topic %s has codec %d, not %d", topic, found, codec)
				}
			}
		})
	}
}

func TestCreatedTopicsHaveThePartitionsAndReplicasAskedFor(t *testing.T) {
	t.Parallel()
	c := kafkatest.Fake(t)
	u := newUser(t, c, "--output.partitions=5", "--output.replication=2")
	u.mustWork()
	want := map[string]int{u.cfg.Input.Topics[0]: 5, u.cfg.Input.Topics[0] + ".loads": 1}
	for _, kind := range schemas.Kinds() {
		want[u.cfg.Output.Prefix+"."+kind] = 5
	}
	want[u.cfg.Output.Prefix+".epochs"] = 1
	topics, err := c.Admin.ListTopics(u.ctx)
	must(t, err)
	for name, topic := range topics {
		if len(topic.Partitions) != want[name] || topic.Partitions.NumReplicas() != 2 {
			t.Errorf("topic %s has %d partitions with %d replicas", name, len(topic.Partitions), topic.Partitions.NumReplicas())
		}
	}
	if len(topics) != len(want) {
		t.Errorf("the topics are %v", topics.Names())
	}
	u.cfg.Output.Prefix, u.cfg.Output.Replication, u.cfg.State.Dir = "other", 4, t.TempDir()
	mustSay(t, u.run(), "output.replication")
}

func TestTheGroupShowsNoLagAfterARun(t *testing.T) {
	t.Parallel()
	c, name := kafkatest.New(t), kafkatest.Name()
	u := newUser(t, c, "--kafka.group", name)
	u.mustWork()
	committed, err := c.Admin.FetchOffsets(u.ctx, name)
	must(t, err)
	ends, err := c.Admin.ListEndOffsets(u.ctx, u.cfg.Input.Topics[0])
	must(t, err)
	var total int64
	ends.Each(func(end kadm.ListedOffset) {
		if at, _ := committed.Lookup(end.Topic, end.Partition); at.At != end.Offset {
			t.Errorf("partition %d is committed at %d of %d", end.Partition, at.At, end.Offset)
		}
		total += end.Offset
	})
	if total == 0 {
		t.Error("the topic is empty")
	}
}
