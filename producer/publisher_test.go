package producer_test

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestEpochsAndTombstonesCarryOverToANewPublisher(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	p := o.open()
	if p.Last() != nil {
		t.Fatalf("a last epoch on new topics: %+v", p.Last())
	}
	o.publish(p, 1, "a", "b", "c")
	o.publish(p, 2, "b", "c", "d")
	o.mustRank("b", "c", "d")

	o.options.Encoder = schemas.NewEncoder("json", nil)
	if p = o.open(); p.Last().Epoch != 2 {
		t.Fatalf("the last epoch is %d", p.Last().Epoch)
	}
	o.publish(p, 3, "a", "d")
	o.mustRank("a", "d")
	o.publish(o.open(), 4)
	o.mustRank()
	o.mustHold(1, 2, 3, 4)
}

func TestAnEpochLargerThanTheBuffers(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	vertices := make([]string, 60_000)
	for i := range vertices {
		vertices[i] = strconv.Itoa(i)
	}
	o.publish(o.open(), 1, vertices[:40_000]...)
	o.publish(o.open(), 2, vertices[20_000:]...)
	o.mustRank(vertices[20_000:]...)
}

func TestAnEpochOfAMillionRecords(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const walks = 1_000_000
	o := newOutput(t, kafkatest.New)
	must(t, o.open().Publish(kafkatest.Context(t), func(yield func(schemas.Record) bool) {
		walk := &schemas.Walk{Epoch: 1, Path: []string{"a", "b"}, End: "complete"}
		for ; walk.Index < walks; walk.Index++ {
			if !yield(walk) {
				return
			}
		}
		yield(&schemas.Epoch{Epoch: 1})
	}))
	count := 0
	if o.Each(o.topic("walks"), func(*kgo.Record) { count++ }); count != walks {
		t.Fatalf("%d walks can be read", count)
	}
}

func TestTombstonesOutliveTheEpochsTopic(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	p := o.open()
	o.publish(p, 1, "a", "b")
	o.publish(p, 2, "b", "c")
	o.Recreate(o.topic("epochs"), 1)
	o.publish(o.open(), 1, "d")
	o.mustRank("d")
}

func TestTopicsAreCompactedEvenIfAReaderCausedThem(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	o.Create(o.topic("ranks"), 4)
	o.Create(o.topic("epochs"), 4)
	p := o.open()
	for kind, want := range map[string]string{"ranks": "compact", "centrality": "compact", "epochs": "compact", "walks": "delete"} {
		kafkatest.Until(t, kind+" to be "+want, func() bool {
			described, err := o.Admin.DescribeTopicConfigs(t.Context(), o.topic(kind))
			must(t, err)
			for _, setting := range described[0].Configs {
				if setting.Key == "cleanup.policy" {
					return setting.MaybeValue() == want
				}
			}
			return false
		})
	}
	o.publish(p, 1)
	o.Each(o.topic("epochs"), func(r *kgo.Record) {
		if r.Partition != 0 {
			t.Errorf("an epoch record in partition %d", r.Partition)
		}
	})
}

// The next release must be able to read this one's receipt.
func TestReceiptIsPinned(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	o.options.Output.Partitions = 1
	o.publish(o.open(), 1, "a", "b")
	var got string
	o.Each(o.topic("epochs"), func(r *kgo.Record) { got += string(r.Key) + " " + r.Headers[0].Key + " " + string(r.Headers[0].Value) })
	const place = `{"topic_id":"X","partitions":{"0":{"first":0,"next":2}}}`
	const want = `epoch edgewalk.receipt {"version":1,"publisher":"X","rankings":{"centrality":` + place + `,"ranks":` + place + `}}`
	if regexp.MustCompile(`\w{26,}`).ReplaceAllString(got, "X") != want {
		t.Fatalf("got %s", got)
	}
}

// interrupted calls a function in the middle of an epoch, once its first records have been sent.
func (o *output) interrupted(number int64, midway func()) func(func(schemas.Record) bool) {
	return func(yield func(schemas.Record) bool) {
		for record := range epoch(number, "x") {
			if _, last := record.(*schemas.Epoch); last && midway != nil {
				kafkatest.Until(o.t, "an open transaction", func() bool {
					open, _ := o.Admin.DescribeTransactions(o.t.Context(), o.options.Output.Prefix+".publisher")
					return len(open) == 1 && len(open.Sorted()[0].Topics) == 3
				})
				midway()
				midway = nil
			}
			if !yield(record) {
				return
			}
		}
	}
}

func TestASecondPublisherFencesTheFirst(t *testing.T) {
	for _, when := range []string{"idle", "in mid-epoch", "in mid-epoch, and publishes"} {
		t.Run(when, func(t *testing.T) {
			o := newOutput(t, kafkatest.New)
			first := o.open()
			o.publish(first, 1, "a")
			must(t, first.Check(t.Context()))

			var second *producer.Publisher
			records := o.interrupted(2, func() {
				if second = o.open(); strings.HasSuffix(when, "publishes") {
					o.publish(second, 2, "b")
				}
			})
			if when == "idle" {
				second, records = o.open(), epoch(2, "x")
				if err := first.Check(t.Context()); !errors.Is(err, producer.ErrFenced) {
					t.Fatalf("the check gave %v", err)
				}
			}
			err := first.Publish(kafkatest.Context(t), records)
			if !errors.Is(err, producer.ErrFenced) {
				t.Fatalf("the first publisher got %v", err)
			}
			mustSay(t, err, "output.prefix")
			must(t, second.Check(t.Context()))
			if second.Last().Epoch == 1 {
				o.publish(second, 2, "b")
			}
			o.mustHold(1, 2)
			o.mustRank("b")
		})
	}
}

func TestATransactionThatTimedOutIsPublishedAgain(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	o.options.Output.TransactionTimeout = 2e9
	p := o.open()
	must(t, p.Publish(kafkatest.Context(t), o.interrupted(1, func() {
		kafkatest.Until(t, "the time-out", func() bool {
			open, _ := o.Admin.DescribeTransactions(t.Context(), o.options.Output.Prefix+".publisher")
			return len(open) == 1 && open.Sorted()[0].State != "Ongoing"
		})
	})))
	o.mustHold(1)
	o.mustRank("x")
}

func TestWhatIsRefusedLeavesNoTrace(t *testing.T) {
	o := newOutput(t, kafkatest.New)
	p := o.open()
	o.publish(p, 5, "a")
	long := &schemas.Walk{Epoch: 6, End: "complete", Path: slices.Repeat([]string{"vertex"}, 200_000)}
	tooLong := slices.Values(append([]schemas.Record{&schemas.Rank{Epoch: 6, Vertex: "x"}, long}, &schemas.Epoch{Epoch: 6}))
	mustSay(t, p.Publish(t.Context(), tooLong), "too large", "walks.length", "output.max-record-bytes")
	mustSay(t, p.Publish(t.Context(), slices.Values([]schemas.Record{})), "epoch record")
	for range 5 {
		mustSay(t, p.Publish(t.Context(), epoch(5, "x")), "cannot follow")
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := p.Publish(ctx, o.interrupted(6, cancel)); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if p = o.open(); p.Last().Epoch != 5 {
		t.Fatalf("the last epoch is %d", p.Last().Epoch)
	}
	o.publish(p, 6, "b")
	o.mustHold(5, 6)
	o.mustRank("b")

	o.options.Output.Prefix, o.options.Output.MaxRecordBytes = kafkatest.Name(), 2<<20
	must(t, o.open().Publish(t.Context(), tooLong))
	o.mustHold(6)
}
