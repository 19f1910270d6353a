// Package kafkatest gives tests a cluster: the one named by EDGEWALK_TEST_BROKERS, or else a fake.
package kafkatest

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Patience ends hangs. It measures nothing.
const Patience = 90 * time.Second

// Cluster is a test's view of a cluster. Its methods fail the test on an error.
type Cluster struct {
	Brokers []string
	// Fake is nil on a real cluster.
	Fake  *kfake.Cluster
	Admin *kadm.Client

	t testing.TB
}

// New returns the real cluster if one is named, and otherwise a fake with three brokers.
func New(t testing.TB) *Cluster {
	if brokers := os.Getenv("EDGEWALK_TEST_BROKERS"); brokers != "" {
		return At(t, strings.Split(brokers, ",")...)
	}
	return Fake(t)
}

// Fake always returns a fake, for tests that inject faults into the broker.
func Fake(t testing.TB, options ...kfake.Opt) *Cluster {
	fake, err := kfake.NewCluster(append([]kfake.Opt{kfake.DefaultNumPartitions(4)}, options...)...)
	Must(t, err)
	t.Cleanup(fake.Close)
	c := At(t, fake.ListenAddrs()...)
	c.Fake = fake
	return c
}

// At returns the cluster at these addresses.
func At(t testing.TB, brokers ...string) *Cluster {
	c := &Cluster{Brokers: brokers, t: t}
	c.Admin = kadm.NewClient(c.Client())
	return c
}

// Options says how to reach the cluster.
func (c *Cluster) Options() []kgo.Opt { return []kgo.Opt{kgo.SeedBrokers(c.Brokers...)} }

// Client returns a client that lasts as long as the test. Records go to the partition they name.
func (c *Cluster) Client(options ...kgo.Opt) *kgo.Client {
	base := append(c.Options(), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.MetadataMinAge(10*time.Millisecond),
		kgo.RetryBackoffFn(func(int) time.Duration { return 50 * time.Millisecond }), kgo.UnknownTopicRetries(100))
	client, err := kgo.NewClient(append(base, options...)...)
	Must(c.t, err)
	c.t.Cleanup(client.Close)
	return client
}

// Name returns a name that no other test uses.
func Name() string { return "test-" + strings.ToLower(rand.Text()[:10]) }

// Topic creates a topic with settings such as "cleanup.policy=compact", and returns its name.
func (c *Cluster) Topic(partitions int32, settings ...string) string {
	name := Name()
	c.Create(name, partitions, settings...)
	return name
}

// Create creates a topic and waits until it serves.
func (c *Cluster) Create(topic string, partitions int32, settings ...string) {
	c.t.Helper()
	configs := map[string]*string{}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		configs[name] = &value
	}
	_, err := c.Admin.CreateTopic(Context(c.t), partitions, -1, configs, topic)
	Must(c.t, err)
	c.awaitPartitions(topic, int(partitions))
}

// Recreate deletes a topic and creates an empty one of the same name.
func (c *Cluster) Recreate(topic string, partitions int32) {
	c.t.Helper()
	_, err := c.Admin.DeleteTopic(Context(c.t), topic)
	Must(c.t, err)
	c.Create(topic, partitions)
}

// Grow adds partitions until the topic has so many.
func (c *Cluster) Grow(topic string, partitions int) {
	c.t.Helper()
	grown, err := c.Admin.UpdatePartitions(Context(c.t), partitions, topic)
	Must(c.t, err)
	Must(c.t, grown.Error())
	c.awaitPartitions(topic, partitions)
}

func (c *Cluster) awaitPartitions(topic string, partitions int) {
	Until(c.t, "the partitions of "+topic, func() bool {
		ends, err := c.Admin.ListEndOffsets(Context(c.t), topic)
		return err == nil && ends.Error() == nil && len(ends[topic]) == partitions
	})
}

// Produce sends the records and waits for them.
func (c *Cluster) Produce(records ...*kgo.Record) {
	c.t.Helper()
	client := c.Client()
	defer client.Close()
	Must(c.t, client.ProduceSync(Context(c.t), records...).FirstErr())
}

// Begin sends the records in a transaction, and returns the function that commits or aborts it.
// That waits for the markers, so transactions on one topic must end in the order they began.
func (c *Cluster) Begin(records ...*kgo.Record) (end func(commit bool)) {
	c.t.Helper()
	client := c.Client(kgo.TransactionalID(Name()))
	Must(c.t, client.BeginTransaction())
	Must(c.t, client.ProduceSync(Context(c.t), records...).FirstErr())
	return func(commit bool) {
		c.t.Helper()
		Must(c.t, client.EndTransaction(Context(c.t), kgo.TransactionEndTry(commit)))
		var stable kadm.ListedOffsets
		for _, r := range records {
			Until(c.t, "the transaction's markers", func() bool {
				if end, _ := stable.Lookup(r.Topic, r.Partition); end.Offset > r.Offset {
					return true
				}
				stable, _ = c.Admin.ListCommittedOffsets(Context(c.t), r.Topic)
				return false
			})
		}
	}
}

// Expire removes what lies below the offset, as retention would; with -1, everything.
func (c *Cluster) Expire(topic string, partition int32, offset int64) {
	c.t.Helper()
	var offsets kadm.Offsets
	offsets.AddOffset(topic, partition, offset, -1)
	deleted, err := c.Admin.DeleteRecords(Context(c.t), offsets)
	Must(c.t, err)
	Must(c.t, deleted.Error())
}

// Each calls visit with every committed record that a topic now holds, through the ordinary client.
func (c *Cluster) Each(topic string, visit func(*kgo.Record)) {
	c.t.Helper()
	ctx := Context(c.t)
	var starts, ends kadm.ListedOffsets
	Until(c.t, "the ends of "+topic, func() bool {
		starts, _ = c.Admin.ListStartOffsets(ctx, topic)
		ends, _ = c.Admin.ListCommittedOffsets(ctx, topic)
		return len(ends[topic]) > 0 && len(starts[topic]) > 0 && starts.Error() == nil && ends.Error() == nil
	})
	left := map[int32]int64{}
	ends.Each(func(end kadm.ListedOffset) {
		if end.Offset > starts[topic][end.Partition].Offset {
			left[end.Partition] = end.Offset
		}
	})
	client := c.Client(kgo.ConsumeTopics(topic), kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords(),
		kgo.FetchMaxWait(100*time.Millisecond), kgo.DisableFetchSessions())
	defer client.Close()
	for len(left) > 0 {
		fetches := client.PollFetches(ctx)
		if ctx.Err() != nil {
			c.t.Fatalf("reading %s: still short of %v", topic, left)
		}
		fetches.EachRecord(func(r *kgo.Record) {
			if r.Offset < left[r.Partition] && !r.Attrs.IsControl() {
				visit(r)
			}
			if r.Offset+1 >= left[r.Partition] {
				delete(left, r.Partition)
			}
		})
	}
}

// Context ends with the test, or when patience runs out.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	t.Cleanup(cancel)
	return ctx
}

// Until waits for a condition.
func Until(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v for %s", Patience, what)
		}
	}
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// MustSay fails the test unless the message, an error or a text, holds all the words.
func MustSay(t testing.TB, message any, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(fmt.Sprint(message), word) {
			t.Fatalf("no %q in: %v", word, message)
		}
	}
}
