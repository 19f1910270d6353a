package consumer_test

// These tests need a broker that misbehaves on demand, so they always use the fake.

import (
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

// answerFetches lets a function answer for a topic's one partition, if it returns true.
func answerFetches(c *kafkatest.Cluster, answer func(kmsg.FetchRequestTopicPartition, *kmsg.FetchResponseTopicPartition) bool) {
	c.Fake.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		c.Fake.KeepControl()
		asked, partition := request.(*kmsg.FetchRequest).Topics[0], kmsg.NewFetchResponseTopicPartition()
		handled := answer(asked.Partitions[0], &partition)
		response := request.ResponseKind().(*kmsg.FetchResponse)
		response.Topics = []kmsg.FetchResponseTopic{{TopicID: asked.TopicID, Partitions: []kmsg.FetchResponseTopicPartition{partition}}}
		return response, nil, handled
	})
}

func TestLeadersMoveAndConnectionsDrop(t *testing.T) {
	t.Parallel()
	c := kafkatest.Fake(t)
	topic := c.Topic(4)
	var down atomic.Bool
	c.Fake.ControlKey(kmsg.Fetch.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		c.Fake.KeepControl()
		return nil, errors.New("dropped"), down.Load()
	})
	y := open(t, options(c, topic))
	for round := range 4 {
		down.Store(true)
		c.Produce(numbers(topic, int32(round), round*100, round*100+100)...)
		c.Fake.ShufflePartitionLeaders()
		kafkatest.Until(t, "the trouble to show", func() bool { return y.Connected() != nil })
		down.Store(false)
		y.await(round*100 + 100)
	}
	kafkatest.Until(t, "the trouble to pass", func() bool { return y.Connected() == nil })
	mustBeRange(t, y.seen, 0, 400)
	y.mustRewind()
}

func TestALogCutBackAndWrittenAnew(t *testing.T) {
	t.Parallel()
	c := kafkatest.Fake(t)
	topic := c.Topic(1)
	c.Produce(numbers(topic, 0, 0, 10)...)
	o := options(c, topic)
	o.From = readAll(t, o).cut
	c.Produce(numbers(topic, 0, 10, 20)...)
	answerFetches(c, func(asked kmsg.FetchRequestTopicPartition, answer *kmsg.FetchResponseTopicPartition) bool {
		answer.DivergingEpoch.Epoch, answer.DivergingEpoch.EndOffset = 0, 6
		return asked.LastFetchedEpoch == 0
	})
	mustBe(t, failure(t, o), consumer.ErrLost, "truncated to offset 6")
}

func TestNothingUpToTheEndIsAGapOnlyIfCompacted(t *testing.T) {
	t.Parallel()
	c := kafkatest.Fake(t)
	compacted, plain := c.Topic(1, "cleanup.policy=compact"), c.Topic(1)
	c.Produce(append(numbers(compacted, 0, 0, 10), numbers(plain, 0, 0, 10)...)...)
	answerFetches(c, func(_ kmsg.FetchRequestTopicPartition, answer *kmsg.FetchResponseTopicPartition) bool {
		answer.HighWatermark, answer.LastStableOffset = 10, 10
		return true
	})
	if position := readAll(t, options(c, compacted)).cut.Positions[0]; position.Next != 10 {
		t.Fatalf("stopped at %+v", position)
	}
	o := options(c, plain)
	o.Patience = briefly
	mustSay(t, failure(t, o), "sends no records")
}

func TestBeingDeniedIsNotRetried(t *testing.T) {
	t.Parallel()
	c := kafkatest.Fake(t)
	topic := c.Topic(1)
	answerFetches(c, func(_ kmsg.FetchRequestTopicPartition, answer *kmsg.FetchResponseTopicPartition) bool {
		answer.ErrorCode = kerr.TopicAuthorizationFailed.Code
		return true
	})
	mustBe(t, open(t, options(c, topic)).drain(), kerr.TopicAuthorizationFailed, topic, "not authorised")
}

// fetchedBytes counts what a client receives.
type fetchedBytes struct{ atomic.Int64 }

func (f *fetchedBytes) OnBrokerE2E(_ kgo.BrokerMetadata, _ int16, e kgo.BrokerE2E) {
	f.Add(int64(e.BytesRead))
}

func TestASlowCallerHoldsBackFetchingAndPartitionsTakeTurns(t *testing.T) {
	t.Parallel()
	const partitions, each, size = 8, 8, 900_000
	c := kafkatest.Fake(t, kfake.NumBrokers(1))
	topic, padding := c.Topic(partitions), make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(padding)
	for partition := range int32(partitions) {
		records := numbers(topic, partition, 0, each)
		for _, r := range records {
			r.Key = padding
		}
		c.Produce(records...)
	}
	var fetched fetchedBytes
	o := options(c, topic)
	o.Client = append(o.Client, kgo.WithHooks(&fetched))
	y := open(t, o)
	// The lag follows a new record only at the next look, by when fetching has long come to rest.
	kafkatest.Until(t, "a full queue", func() bool { return len(y.Deliveries()) == cap(y.Deliveries()) })
	for extra := range int64(2) {
		c.Produce(numbers(topic, 0, 0, 1)...)
		kafkatest.Until(t, "the lag to grow", func() bool { return y.Lag() == partitions*each+extra+1 })
	}
	if total := int64(partitions * each * size); fetched.Load() > total*3/4 {
		t.Fatalf("fetched %d of %d bytes with nobody taking them", fetched.Load(), total)
	}
	y.await(partitions * each * 3 / 4)
	for _, p := range y.cut.Positions {
		if p.Next == 0 {
			t.Fatalf("partition %d has had no turn: %+v", p.Partition, y.cut)
		}
	}
}
