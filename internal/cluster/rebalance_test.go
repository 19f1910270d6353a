package cluster

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/exact"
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
