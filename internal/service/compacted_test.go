package service

import (
	"errors"
	"os"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// lostAfterCompaction has published three records, all in partition 0, of which two are left. Each
// partition has since had two more, which must not make up for that. Broker i leads partition i.
func lostAfterCompaction(t *testing.T) pipeline {
	p := newFakePipeline(t)
	p.Topic = p.Cluster.Topic(2, "cleanup.policy=compact", "segment.ms=1")
	p.Set("input.topics=" + p.Topic)
	send := func(partition int32, key, value string) {
		p.Produce(&kgo.Record{Topic: p.Topic, Partition: partition, Key: []byte(key), Value: []byte(value)})
	}
	const event = `{"src":1,"dst":2}`
	for _, key := range []string{"a", "b", "b"} {
		send(0, key, event)
	}
	p.once()
	for partition := range int32(2) {
		must(t, p.Fake.MoveTopicPartition(p.Topic, partition, partition))
		send(partition, "c", event)
		send(partition, "d", "garbage")
	}
	p.Fake.Compact()
	must(t, os.RemoveAll(p.Dir()))
	return p
}

func TestAFolderLostAfterCompactionIsRefusedUntilReset(t *testing.T) {
	p := lostAfterCompaction(t)
	for _, err := range []error{p.tryOnce(), p.serve(Options{}).wait(), p.tryOnce()} {
		mustSay(t, err, "covered 3 records", "only 2", "compaction", "state reset")
	}
	must(t, Reset(p.Dir()))
	p.once()
	p.once()
	if epochs := p.Read("epochs").Epochs; len(epochs) != 3 || !isPartial(epochs[1]) || !isPartial(epochs[2]) || epochs[2].Events != 4 {
		t.Fatal("the two epochs after the reset should have what is left, and the warning")
	}
}

func TestARestartOnTheWayBackHidesNoCompaction(t *testing.T) {
	p := lostAfterCompaction(t)
	input := p.Fake.TopicInfo(p.Topic).TopicID
	var back atomic.Bool
	p.Fake.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		p.Fake.KeepControl()
		if topics := request.(*kmsg.FetchRequest).Topics; !back.Load() && p.Fake.CurrentNode() == 0 && len(topics) > 0 && topics[0].TopicID == input {
			return nil, errors.New("down"), true
		}
		return nil, nil, false
	})
	r := p.serve(Options{})
	r.until("partition 1 is read", func() bool { return r.metric("rejects_total") == 1 })
	if must(t, r.stop()); p.checkpointed() != 2 {
		t.Fatalf("%d records are saved", p.checkpointed())
	}
	back.Store(true)
	mustSay(t, p.tryOnce(), "covered 3 records", "only 2")
}
