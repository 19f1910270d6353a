package cluster

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service"
)

// alone publishes an epoch from one process.
func (g *team) alone(settings ...string) {
	g.t.Helper()
	must(g.t, service.Run(g.t.Context(), g.Config(append(settings, "cluster.group=")...), service.Options{Once: true}))
}

// sendUnderOneKey leaves compaction only the last of the events.
func (g *team) sendUnderOneKey(events []exact.Event) {
	for _, e := range events {
		g.Produce(&kgo.Record{Topic: g.Topic, Key: []byte("key"), Value: e.JSON()})
	}
}

func (g *team) compactInput() {
	g.t.Helper()
	settings := []kadm.AlterConfig{{Name: "cleanup.policy", Value: new("compact")}}
	_, err := g.Admin.AlterTopicConfigs(kafkatest.Context(g.t), settings, g.Topic)
	must(g.t, err)
}

var fan = []exact.Event{{Src: "a", Dst: "b", Weight: 1}, {Src: "a", Dst: "c", Weight: 2}, {Src: "a", Dst: "d", Weight: 3}, {Src: "a", Dst: "e", Weight: 4}}

func TestAGraphBuiltAnewIsPublishedWithoutNewEvents(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.sendKeyed(fan[:1])
	g.alone("graph.undirected=true")
	g.add(1)
	g.until("a second epoch", func() bool { return g.Read("epochs").Last().Epoch.Epoch == 2 })
	g.checkRanks(g.covering(1), exact.GraphOf(fan[:1]))

	g.stop(1)
	g.assemble(1)
	g.sendKeyed(fan[1:2])
	if epoch := g.covering(2); epoch.Epoch.Epoch != 3 {
		t.Errorf("the next event came in epoch %d", epoch.Epoch.Epoch)
	}
}

func TestAnEmptyInputDoesNotWipeOutTheLastRanking(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.sendKeyed(fan)
	g.alone()
	g.Topic = g.Cluster.Topic(3)
	g.Set("input.topics=" + g.Topic)
	g.assemble(1)
	time.Sleep(500 * time.Millisecond) // Ten epochs fall due.
	g.sendKeyed(fan[:1])
	g.until("the event", func() bool { return g.Read("epochs").Last().Events == 1 })
	if epochs := g.Read("epochs").Epochs; len(epochs) != 2 {
		t.Errorf("epoch 2 has %d events", epochs[1].Events)
	}

	g.stop(1)
	g.Recreate(g.Topic, 3)
	g.refuses(g.launch(), "re-created", ".cluster-*")
}

func TestKeyedInputThatIsCompactedIsNotReadAgain(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.keyed-by-source=true", "state.checkpoint-interval=1h")
	g.compactInput()
	g.add(1)
	for i := range 3 {
		g.sendUnderOneKey(fan[i : i+1])
		g.covering(int64(i + 1))
	}
	g.stop(1)
	g.ExpireAll() // Stricter than compaction, and the same on every broker.
	g.add(1)
	g.sendUnderOneKey(fan[3:])
	g.checkRanks(g.covering(4), exact.GraphOf(fan))
}

func (g *team) useCompactedTopic() {
	if g.Fake == nil {
		g.t.Skip("only the embedded broker compacts on demand")
	}
	g.Topic = g.Cluster.Topic(1, "cleanup.policy=compact", "segment.ms=1")
	g.Set("input.topics=" + g.Topic)
}

func TestAGraphThatWasPartialIsStillSoInAGroup(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.useCompactedTopic()
	g.sendUnderOneKey(fan)
	g.alone()
	g.Fake.Compact()
	must(t, os.RemoveAll(g.Dir()))
	g.alone("input.skip-lost=true")
	before := g.Read("epochs").Last()
	kafkatest.MustSay(t, before.Warnings, "partial")

	g.add(1, "state.dir="+g.Dir())
	g.sendUnderOneKey(fan[:1])
	if after := g.covering(before.Events + 1); !slices.Contains(after.Warnings, before.Warnings[0]) {
		t.Errorf("the group warns of %q", after.Warnings)
	}
}

func TestAGraphBuiltAgainIsPartialIfCompactionTookEvents(t *testing.T) {
	skipShort(t, false)
	for _, thinned := range []bool{false, true} {
		t.Run(fmt.Sprint("thinned=", thinned), func(t *testing.T) {
			g := newTeam(t, "input.skip-lost=true")
			g.useCompactedTopic()
			// This one stays, so that the log's start does not give the loss away.
			g.Produce(&kgo.Record{Topic: g.Topic, Key: []byte("first"), Value: fan[0].JSON()})
			g.sendUnderOneKey(fan)
			g.alone()
			if thinned {
				g.Fake.Compact()
			}
			// Newer events make up the number that is missing.
			g.sendUnderOneKey(fan)
			for range 2 {
				before := g.Read("epochs").Last().Epoch.Epoch
				g.add(1)
				g.sendUnderOneKey(fan[:1])
				g.until("another epoch", func() bool { return g.Read("epochs").Last().Epoch.Epoch > before })
				g.stop(1)
				warnings := g.Read("epochs").Last().Warnings
				if strings.Contains(fmt.Sprint(warnings), "partial") != thinned {
					t.Fatalf("the group warns of %q", warnings)
				}
			}
		})
	}
}
