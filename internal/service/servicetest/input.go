package servicetest

import (
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

// Record is an input record, and what it should come to.
type Record struct {
	exact.Event
	// Garbage, unless empty, is sent in place of the event. No two records may have the same.
	Garbage string
	// Refused marks an event that should be rejected.
	Refused bool
	// Time is in Unix milliseconds.
	Time int64
}

type place struct {
	partition int32
	offset    int64
}

type sent struct {
	Record
	place
}

// input is what the topic was sent, in order, less what the service can never have read.
type input struct {
	log []sent
	// standing has the inserts that the feed has not deleted.
	standing []exact.Event
	clock    int64
	made     int
}

// Make returns the feed's next records, about 10 ms apart and not quite in order. Sources are skewed,
// a quarter are deletes, one in a hundred is garbage, and vertices keep coming and going.
func (p *Pipeline) Make(count int) []Record {
	in, records := p.input, make([]Record, count)
	for i := range records {
		in.made++
		in.clock += 10
		r := &records[i]
		r.Time = in.clock - p.Random.Int64N(50)
		switch {
		case in.made%100 == 0:
			r.Garbage = fmt.Sprint("garbage ", in.made)
		case len(in.standing) > 0 && p.Random.IntN(4) == 0:
			j, last := p.Random.IntN(len(in.standing)), len(in.standing)-1
			r.Event, in.standing[j], in.standing = in.standing[j], in.standing[last], in.standing[:last]
			r.Weight = -r.Weight
		default:
			r.Event = exact.Event{Src: p.vertex(), Dst: p.vertex(), Weight: 1 + p.Random.Int64N(2)}
			if in.made < 20_000 && p.Random.IntN(50) == 0 {
				r.Dst = fmt.Sprint("guest-", in.made)
			}
			in.standing = append(in.standing, r.Event)
		}
	}
	return records
}

func (p *Pipeline) vertex() string {
	v := int(100 * math.Pow(p.Random.Float64(), 2))
	return fmt.Sprint([]string{"", "v"}[v%2], v)
}

// Feed sends the feed's next records.
func (p *Pipeline) Feed(count int) {
	p.t.Helper()
	p.Send(p.Make(count)...)
}

// Send produces records and waits for them.
func (p *Pipeline) Send(records ...Record) {
	p.t.Helper()
	kafkatest.Must(p.t, p.TrySend(kafkatest.Context(p.t), records))
}

// TrySend is Send for another goroutine than the test's.
func (p *Pipeline) TrySend(ctx context.Context, records []Record) error {
	produced := p.encode(records)
	if err := p.client.ProduceSync(ctx, produced...).FirstErr(); err != nil {
		return err
	}
	p.note(records, produced)
	return nil
}

// SendInTransaction produces records in a transaction, which it commits or aborts.
func (p *Pipeline) SendInTransaction(commit bool, records ...Record) {
	p.t.Helper()
	produced := p.encode(records)
	if p.Begin(produced...)(commit); commit {
		p.note(records, produced)
	}
}

// encode keeps a row's events in one partition, and scatters turnstile events so that a delete may
// overtake its insert.
func (p *Pipeline) encode(records []Record) []*kgo.Record {
	produced := make([]*kgo.Record, len(records))
	for i, r := range records {
		value, hash := r.JSON(), crc32.ChecksumIEEE([]byte(r.Src+r.Dst))
		if r.Garbage != "" {
			value = []byte(r.Garbage)
		}
		if p.Settings["input.keyed-by-source"] == "true" {
			hash = crc32.ChecksumIEEE([]byte(r.Src))
		} else if !p.upsert() {
			hash += uint32(i)
		}
		produced[i] = &kgo.Record{Topic: p.Topic, Partition: int32(hash % uint32(p.Partitions)), Value: value, Timestamp: time.UnixMilli(r.Time)}
	}
	return produced
}

func (p *Pipeline) note(records []Record, produced []*kgo.Record) {
	for i, r := range records {
		p.input.log = append(p.input.log, sent{r, place{produced[i].Partition, produced[i].Offset}})
	}
}

// Reconnect makes the feed see a topic that has grown or was re-created.
func (p *Pipeline) Reconnect() { p.client = p.Client() }

func (p *Pipeline) upsert() bool { return p.Settings["input.semantics"] == "upsert" }

// Sent returns how many records the service should have taken or refused, once it has caught up.
func (p *Pipeline) Sent() int64 { return int64(len(p.input.log)) }

// ExpireAll removes every record from the topic, as retention would. The graph should keep them.
func (p *Pipeline) ExpireAll() {
	for partition := range p.Partitions {
		p.Expire(p.Topic, partition, -1)
	}
}

// Forget takes records out of the graph that later epochs should have: those sent from one count to another.
func (p *Pipeline) Forget(from, to int64) {
	p.input.log = slices.Delete(p.input.log, int(from), int(to))
}

// truth is what an epoch should say.
type truth struct {
	graph   exact.Graph
	events  int64
	rejects map[string]bool
}

func (p *Pipeline) truthAt(cut []schemas.Offset, window int64) truth {
	ends := map[int32]int64{}
	for _, end := range cut {
		ends[end.Partition] = end.Offset
	}
	t := truth{rejects: map[string]bool{}}
	var taken []Record
	var newest int64
	for _, r := range p.input.log {
		switch {
		case r.offset >= ends[r.partition]:
		case r.Garbage != "" || r.Refused:
			t.rejects[rejectName(r.place, r.Garbage)] = true
		default:
			taken, newest = append(taken, r.Record), max(newest, r.Time)
		}
	}
	t.events = int64(len(taken))

	if p.upsert() {
		rows := map[[2]string]Record{}
		for _, r := range taken {
			rows[[2]string{r.Src, r.Dst}] = r
		}
		taken = slices.Collect(maps.Values(rows))
	}
	var events []exact.Event
	for _, r := range taken {
		if window == 0 || r.Time > newest-window {
			events = append(events, r.Event)
		}
	}
	t.graph = exact.GraphOf(events)
	return t
}

// rejectName tells apart the records of a re-created topic, which share their places.
func rejectName(at place, original string) string {
	if !strings.HasPrefix(original, "garbage") {
		original = ""
	}
	return fmt.Sprintf("%d@%d %.24s", at.partition, at.offset, original)
}

// Misremember changes the weight that a record is believed to have had, to try the audit itself.
func (p *Pipeline) Misremember(record int, weight int64) { p.input.log[record].Weight = weight }
