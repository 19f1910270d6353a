package service

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestRetentionOfUnreadEventsStopsItUntilAllowed(t *testing.T) {
	p := newPipeline(t)
	p.step(500)
	p.Feed(500)
	p.ExpireAll()
	p.Forget(500, 1000)
	p.Feed(500)
	for _, err := range []error{p.tryOnce(), p.serve(Options{}).wait()} {
		if mustSay(t, err, "retention", p.Topic, "input.skip-lost", "edgewalk state reset"); !errors.Is(err, consumer.ErrLost) {
			t.Fatalf("got %v", err)
		}
	}
	p.once("input.skip-lost=true")
	p.step(100)
	if epochs := p.Audit().Epochs; len(epochs) != 3 || isPartial(epochs[0]) || !isPartial(epochs[1]) || !isPartial(epochs[2]) {
		t.Fatal("the epochs after the loss, and only those, should carry the warning")
	}
}

func TestAFirstStartWithoutTheBeginningIsExactForTheRest(t *testing.T) {
	p := newPipeline(t)
	p.Feed(2000)
	p.ExpireAll()
	p.Forget(0, 2000)
	p.step(1500)
	p.step(500)
	mustSay(t, p.Audit().Last().Warnings, partialWarning, "no matching insert")
}

func (p pipeline) feedInserts(count int) {
	p.Send(slices.DeleteFunc(p.Make(count), func(r servicetest.Record) bool { return r.Weight < 0 })...)
}

func TestARewindThatFindsOtherRecordsCertifiesNothingFromThem(t *testing.T) {
	for _, source := range []string{"auto", "topic"} {
		t.Run(source, func(t *testing.T) {
			p := newPipeline(t, "passes.source="+source)
			p.feedInserts(2000)
			if p.once(); p.Audit().Last().PassSource != "topic" {
				t.Fatal("it did not rewind, so the test shows nothing")
			}
			p.Expire(p.Topic, 1, 5)
			p.feedInserts(500)
			if p.once(); source == "topic" {
				p.Set("pagerank.tolerance=2")
			}
			last := p.Audit().Last()
			if source == "topic" {
				mustSay(t, last.Warnings, "no longer holds")
			} else if last.PassSource != "playback" {
				t.Fatalf("passes came from %s", last.PassSource)
			}
		})
	}
}

func TestARecreatedTopicIsNeverMixedIn(t *testing.T) {
	p := newPipeline(t, "state.checkpoint-interval=1h")
	r := p.serve(Options{})
	for range 2 {
		p.Feed(500)
		r.catchUp()
	}
	p.Audit()
	p.Recreate(p.Topic, p.Partitions)
	for _, err := range []error{r.wait(), p.tryOnce()} {
		mustSay(t, err, "re-created", p.Topic, "state reset")
	}
	if p.checkpointed() != p.Sent() {
		t.Fatal("what was read before the input failed is not saved")
	}

	p.Forget(0, p.Sent())
	p.Reconnect()
	must(t, Reset(p.Dir()))
	p.step(300)
	p.Audit()
}

func TestAnotherClusterOrTopicIsNeverMixedIn(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	other := kafkatest.Fake(t, kfake.ClusterID("another"))
	other.Create(p.Topic, p.Partitions)
	mustSay(t, p.tryOnce("kafka.brokers="+other.Brokers[0]), "cluster another", "state reset")
	mustSay(t, p.tryOnce("input.topics="+p.Cluster.Topic(1)), p.Topic, "input.topics", "state reset")
}

func TestAddedPartitionsAreRead(t *testing.T) {
	p := newPipeline(t)
	grow := func() {
		p.Partitions++
		p.Grow(p.Topic, int(p.Partitions))
		p.Reconnect()
		p.Feed(300)
	}
	p.step(300)
	grow()
	r := p.serve(Options{})
	r.catchUp()
	grow()
	if offsets := r.finish().Last().Offsets; len(offsets) != 5 {
		t.Fatalf("the cut is %v", offsets)
	}
}

func TestInputThatEndsInMarkersAndAbortedData(t *testing.T) {
	p := newPipeline(t, "passes.source=topic")
	for _, commit := range []bool{true, false, true, false} {
		p.SendInTransaction(commit, slices.DeleteFunc(p.Make(400), func(r servicetest.Record) bool { return r.Weight < 0 })...)
		p.once()
	}
	p.Audit()
}

func TestALogShorterThanTheLastEpochStopsItUntilAllowed(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	// Brokers cannot be told to lose a log's end, so an epoch claims more than there is.
	ahead := p.Audit().Last().Epoch
	ahead.Epoch++
	ahead.Offsets[0].Offset += 1000
	publisher, err := producer.Open(kafkatest.Context(t), producer.Options{
		Client: p.Options(), Output: p.Config().Output, Encoder: schemas.NewEncoder("avro", nil), Decoder: schemas.NewRecordDecoder(nil),
	})
	must(t, err)
	defer publisher.Close()
	must(t, publisher.Publish(kafkatest.Context(t), slices.Values([]schemas.Record{&ahead})))

	p.Feed(300)
	for _, err := range []error{p.tryOnce(), p.serve(Options{grace: time.Millisecond}).wait()} {
		mustSay(t, err, "truncated", "input.skip-lost")
	}
	r := p.serve(Options{grace: time.Millisecond}, "input.skip-lost=true")
	r.catchUp()
	must(t, r.stop())
	p.step(100)
	if epochs := p.Read("epochs").Epochs; len(epochs) != 4 || !isPartial(epochs[2]) || !isPartial(epochs[3]) {
		t.Fatal("the two epochs after the truncation should carry the warning")
	}
}

func TestAMissingTopicIsWaitedForAndWipesNoRanking(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	p.Audit()
	p.Topic = kafkatest.Name()
	p.Set("input.topics="+p.Topic, "state.dir="+t.TempDir())
	r := p.serve(Options{}, "epoch.interval=1ms")
	r.until("it is ready", r.ready)
	time.Sleep(100 * time.Millisecond) // room for a wrong epoch
	p.Create(p.Topic, p.Partitions)
	p.Forget(0, p.Sent())
	p.Feed(300)
	if second := r.finish().Epochs[1]; second.Events+second.Rejected == 0 {
		t.Fatal("an epoch was published with nothing read")
	}
}

func TestARecordFromTheFutureStaysRejected(t *testing.T) {
	p := newFakePipeline(t, "input.window=10s", "state.checkpoint-interval=1h")
	event := func(dst string, ahead time.Duration) servicetest.Record {
		return servicetest.Record{Event: exact.Event{Src: "a", Dst: dst, Weight: 1}, Time: time.Now().Add(ahead).UnixMilli(), Refused: ahead > 0}
	}
	p.Send(event("b", 0))
	p.once()
	p.Send(event("c", 0), event("d", time.Hour), event("e", 0))
	// Read again an hour later it would be taken, so the decision must be saved before it is published.
	published := errors.New("published")
	if err := p.serve(Options{hook: failAt("published", published)}).wait(); !errors.Is(err, published) || p.checkpointed() != p.Sent() {
		t.Fatalf("%d records of %d are saved: %v", p.checkpointed(), p.Sent(), err)
	}
	p.Audit()
}
