package load

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestEventsOfASourceKeepTheirOrder(t *testing.T) {
	r := newTrial(t, kafkatest.New, "--output.partitions=3")
	r.load(kafkatest.File(t, "ana bo\n007 7\n- ana bo\n"), kafkatest.File(t, `{"src":"ana","dst":-3,"weight":0.25}`))
	got := map[string][]string{}
	r.each(func(record *kgo.Record, b *schemas.Batch) {
		got[string(record.Key)] = append(got[string(record.Key)], fmt.Sprintf("%s %s %d", b.AppendID(nil, b.Ends[0]), b.AppendID(nil, b.Ends[1]), b.Weights[0]))
	})
	want := map[string][]string{"ana": {"ana bo 1000000000", "ana bo -1000000000", "ana -3 250000000"}, "007": {"007 7 1000000000"}}
	if !maps.EqualFunc(got, want, slices.Equal) {
		t.Fatalf("got %q", got)
	}
	topics, err := r.Admin.ListTopics(kafkatest.Context(t), r.topic)
	must(t, err)
	if n := len(topics[r.topic].Partitions); n != 3 {
		t.Fatalf("the topic has %d partitions", n)
	}
}

func TestTheSameEventsAreSentOnceUnlessAskedAgain(t *testing.T) {
	r := newTrial(t, kafkatest.New)
	mustSay(t, r.load(numbered(t)), "Sent 20000 events")
	mustSay(t, r.load(kafkatest.File(t, "# nothing more\n"), numbered(t)), "already", "--again")
	r.mustHoldNumbered(1)
	r.again = true
	r.load(numbered(t))
	r.mustHoldNumbered(2)
}

func TestARecreatedTopicIsLoadedAfresh(t *testing.T) {
	r := newTrial(t, kafkatest.New)
	r.load(numbered(t))
	r.Recreate(r.topic, 2)
	r.load(numbered(t))
	r.mustHoldNumbered(1)
}

func TestWhatCannotBeSentWholeIsNotSentAtAll(t *testing.T) {
	for name, c := range map[string]struct {
		flags         []string
		content, want string
	}{
		"bad line":   {nil, strings.Repeat("1 2\n", 20_000) + "3\n", "file:20001"},
		"named rows": {[]string{"--input.semantics=upsert", "--input.fields.id=id"}, "id,src,dst\nr1,a,b\n", "line 2 names its row"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newTrial(t, fake, c.flags...)
			_, err := r.try(kafkatest.Context(t), kafkatest.File(t, c.content))
			if mustSay(t, err, c.want); r.Fake.TopicInfo(r.topic) != nil {
				t.Fatal("the topic was created")
			}
		})
	}
}

func TestUpsertsAndTimesReachTheTopic(t *testing.T) {
	r := newTrial(t, fake, "--input.semantics=upsert", "--input.window=1h")
	r.load(kafkatest.File(t, "op,src,dst,time\ninsert,a,b,2026-01-02T03:04:05Z\ndelete,a,b,2026-01-02T03:04:06Z\n"))
	var got []string
	r.each(func(record *kgo.Record, b *schemas.Batch) {
		got = append(got, fmt.Sprint(b.Weights[0]/schemas.Unit, " ", record.Timestamp.UTC().Format(time.TimeOnly)))
	})
	if !slices.Equal(got, []string{"1 03:04:05", "-1 03:04:06"}) {
		t.Fatalf("got %q", got)
	}
}

// A load that one release left unfinished must be found by the next.
func TestLedgerIsPinned(t *testing.T) {
	r := newTrial(t, fake)
	r.Create(r.topic, 1)
	r.Create(r.topic+".loads", 1)
	topics, err := r.Admin.ListTopics(kafkatest.Context(t), r.topic)
	must(t, err)
	entry := `{"version":%d,"topic_id":%q,"load":"f78d8b493388735e","file":"f","events":3,"sent":2}`
	r.Produce(&kgo.Record{Topic: r.topic + ".loads", Value: fmt.Appendf(nil, entry, 1, topics[r.topic].ID)})
	path := kafkatest.File(t, "1 2\n3 4\n5 6\n")
	mustSay(t, r.load(path), "Resuming: 2 of the 3", "Sent 1 event")
	r.each(func(_ *kgo.Record, b *schemas.Batch) {
		if b.Ends[0] != 5 {
			t.Errorf("event %v was sent again", b.Ends)
		}
	})

	r.Produce(&kgo.Record{Topic: r.topic + ".loads", Value: fmt.Appendf(nil, entry, 2, topics[r.topic].ID)})
	_, err = r.try(kafkatest.Context(t), path)
	mustSay(t, err, "no entry that this release")
}
