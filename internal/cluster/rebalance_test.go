package cluster

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

func (g *team) sendTo(partition int32, e exact.Event) {
	g.Produce(&kgo.Record{Topic: g.Topic, Partition: partition, Value: e.JSON()})
}

// The worker of partition 1 reads nothing, so it writes no snapshot and leaves no position.
func TestWhatExpiredBeforeTheGroupBeganIsNotMissedAfterARebalance(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.keyed-by-source=true")
	g.sendTo(1, exact.Event{Src: "gone", Dst: "b", Weight: 1})
	g.ExpireAll()
	g.assemble(2)
	g.sendTo(0, fan[0])
	g.covering(1)
	g.stop(1)
	g.assemble(0)
	g.sendTo(0, fan[1])
	g.checkRanks(g.covering(2), exact.GraphOf(fan[:2]))
}

func TestWhatExpiredFromAnAddedPartitionIsMissed(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.sendTo(0, fan[0])
	g.add(1)
	g.covering(1)
	g.stop(1)
	g.Grow(g.Topic, 4)
	g.sendTo(3, fan[1])
	g.Expire(g.Topic, 3, -1)
	g.refuses(g.launch(), "before they were read")
}

func (g *team) needsFake() {
	if g.Fake == nil {
		g.t.Skip("only the embedded broker fails on demand")
	}
}

// fail makes such requests for a topic fail, in a way that clients retry, until it is removed.
func (g *team) fail(key kmsg.Key, topic string, partitions ...int32) *kfake.FaultHandle {
	return g.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{key}, Topic: topic, Partitions: partitions, Err: kerr.NotLeaderForPartition, Count: -1})
}

// assembleInTurn starts the publisher, which reads partitions 0 and 2, and then a worker that is the next to stop.
func (g *team) assembleInTurn() {
	g.t.Helper()
	g.assemble(1)
	g.assemble(1)
	slices.Reverse(g.running)
}

func TestTheMoversOfAnEpochThatWasDroppedComeInTheNext(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.needsFake()
	g.assembleInTurn()
	g.sendKeyed(fan)
	g.covering(4)

	publishing := g.fail(kmsg.Produce, g.Settings["output.prefix"]+".epochs")
	g.sendKeyed([]exact.Event{{Src: "b", Dst: "new", Weight: 1}})
	g.until("the epoch to be under way", func() bool { return publishing.Hits() > 0 })
	g.stop(1)
	g.assemble(0)
	publishing.Remove()

	movers := published(g, g.covering(5), func(m *schemas.Mover) int64 { return m.Epoch })
	if !slices.ContainsFunc(movers, func(m *schemas.Mover) bool { return m.Vertex == "new" }) {
		t.Errorf("the movers are %v", movers)
	}
}

// A cut moves every window to the newest time that any worker has read. If that worker then leaves
// with no snapshot of it, the others' windows are ahead of the input until it has been read again.
func TestNoEpochIsPublishedWhileAWindowIsAheadOfTheInput(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.keyed-by-source=true", "input.window=8s", "state.checkpoint-interval=1h")
	g.needsFake()
	began := time.Now().Add(-time.Hour)
	send := func(partition int32, src string, after time.Duration) exact.Event {
		e := exact.Event{Src: src, Dst: "b", Weight: 1}
		g.Produce(&kgo.Record{Topic: g.Topic, Partition: partition, Value: e.JSON(), Timestamp: began.Add(after)})
		return e
	}
	g.assembleInTurn()
	send(0, "old", 0)
	send(1, "as old", 0)
	g.covering(2)

	publishing := g.fail(kmsg.Produce, g.Settings["output.prefix"]+".epochs")
	newest := send(1, "newest", time.Minute)
	g.until("the epoch to be under way", func() bool { return publishing.Hits() > 0 })
	reading := g.fail(kmsg.Fetch, g.Topic, 1)
	g.stop(1)
	g.assemble(0)
	publishing.Remove()

	send(0, "late", time.Second)
	// Reading would never go on if these had to wait for an epoch.
	const rejects = 2 * maxRejectBytes / schemas.MaxRejectBytes
	garbage, filler := make([]*kgo.Record, rejects), bytes.Repeat([]byte("x"), schemas.MaxRejectBytes)
	for i := range garbage {
		garbage[i] = &kgo.Record{Topic: g.Topic, Value: filler}
	}
	g.Produce(garbage...)
	g.until("the late event and the rejects to be read", func() bool {
		var status struct{ Events, Rejected int64 }
		g.getJSON(g.running[0], "status", &status)
		return status.Events == 3 && status.Rejected == rejects
	})
	time.Sleep(500 * time.Millisecond) // Ten epochs fall due.
	reading.Remove()
	g.checkRanks(g.covering(4+rejects), exact.GraphOf([]exact.Event{newest}))
	for _, epoch := range g.Read("epochs").Epochs {
		if epoch.Events == 3 && epoch.Vertices != 4 {
			t.Errorf("three edges to one vertex are in the window, and the epoch at %v has %d vertices", epoch.Offsets, epoch.Vertices)
		}
	}
}
