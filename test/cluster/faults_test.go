//go:build unix

package cluster

import (
	"flag"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

// Each is replaced by one with an empty disk, and the input is gone by then. One of the three publishes.
func TestEachWorkerIsKilledInTurnInMidEpoch(t *testing.T) {
	g := newGroup(t)
	g.add(3)
	g.settle()
	g.compactOften()
	for _, worker := range slices.Clone(g.workers) {
		g.ExpireAll()
		g.freeze("solving", worker).Kill()
		g.add(1)
		g.settle()
	}
	g.audit()
}

func TestRowsOutlastAKillInMidSnapshotAndAWorkerIsAdded(t *testing.T) {
	g := newGroup(t, "input.semantics=upsert", "input.window=20s")
	g.add(2)
	g.settle()
	g.ExpireAll()
	g.freeze("saving", g.workers...).Kill()
	g.settle()
	kafkatest.MustSay(t, g.workers[0].Log(), "shares=4 kept=2")
	g.Feed(500)
	g.add(1)
	g.settle()
	g.audit()
}

// The others publish an epoch of the same number meanwhile, so the audit would find it twice.
func TestAPublisherThatWakesUpPublishesNothing(t *testing.T) {
	g := newGroup(t, "walks.count=5000")
	g.add(3)
	g.settle()
	paused := g.freeze("publishing", g.workers...)
	g.settle()
	g.wake(paused)
	g.settle()
	g.audit()
}

func TestAWorkerThatWakesUpInMidEpochRejoins(t *testing.T) {
	g := newGroup(t, "input.semantics=upsert")
	g.add(2)
	g.settle()
	paused := g.freeze("solving", g.workers...)
	g.settle()
	g.wake(paused)
	g.settle()
	g.audit()
}

var faults = flag.Int("faults", 0, "how many random faults TestRandomFaults makes for each feed")

// Faults strike at any moment, also before the group has got over the last.
func TestRandomFaults(t *testing.T) {
	if *faults == 0 {
		t.Skip("give -faults")
	}
	for _, feed := range []string{"input.semantics=turnstile", "input.semantics=upsert", "input.window=20s", "input.window=20s input.keyed-by-source=true"} {
		t.Run(feed, func(t *testing.T) {
			g := newGroup(t, append(strings.Fields(feed), "cluster.session-timeout=2s")...)
			feedFor := func(most time.Duration) {
				for end := time.Now().Add(time.Duration(g.Random.Int64N(int64(most)))); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
					g.Feed(20)
				}
			}
			g.add(3)
			g.settle()
			g.compactOften()
			for range *faults {
				feedFor(6 * time.Second)
				g.checkAlive()
				worker := g.workers[g.Random.IntN(len(g.workers))]
				g.remove(worker)
				signal := []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGSTOP}[g.Random.IntN(3)]
				must(t, worker.Process.Signal(signal))
				if feedFor(5 * time.Second); signal == syscall.SIGSTOP {
					g.wake(worker)
				} else {
					g.add(1)
				}
			}
			g.settle()
			t.Log(len(g.audit().Epochs), "epochs")
		})
	}
}
