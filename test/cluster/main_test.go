//go:build unix

// Package cluster runs groups of edgewalk processes against the Kafka named by EDGEWALK_TEST_BROKERS,
// and audits every epoch against the exact graph at its cut. Without a Kafka, its tests are skipped.
package cluster

import (
	"flag"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
)

var (
	binary string
	must   = kafkatest.Must
	seed   = flag.Uint64("seed", 1, "for the feeds and the faults")
)

func TestMain(m *testing.M) {
	// The tests mostly wait for session timeouts, so more can run at once than there are cores.
	_ = flag.Set("test.parallel", "4") // It is a number.
	servicetest.RunWithBinary(m, &binary)
}

type group struct {
	*servicetest.Pipeline
	t *testing.T
	// workers are those that should be at work.
	workers []*servicetest.Process
}

func newGroup(t *testing.T, settings ...string) *group {
	if binary == "" {
		t.Skip("set EDGEWALK_TEST_BROKERS; scripts/kafka.sh starts a broker")
	}
	t.Parallel()
	p := servicetest.New(t, kafkatest.New(t), *seed, "cluster.group="+kafkatest.Name(), "cluster.partitions=4", "cluster.session-timeout=6s",
		"pagerank.tolerance=1e-6", "state.checkpoint-interval=0s", "log.level=debug")
	p.Set(settings...)
	p.Feed(1000)
	return &group{Pipeline: p, t: t}
}

// add starts workers with empty disks.
func (g *group) add(count int) {
	for range count {
		worker := servicetest.Start(g.t, exec.Command(binary, append([]string{"run"}, g.Flags("state.dir="+g.t.TempDir())...)...))
		g.workers = append(g.workers, worker)
		g.t.Cleanup(func() {
			if log := worker.Log(); g.t.Failed() {
				g.t.Logf("process %d:\n%s", worker.Process.Pid, log[max(0, len(log)-4000):])
			}
		})
	}
}

func (g *group) remove(worker *servicetest.Process) {
	g.workers = slices.DeleteFunc(slices.Clone(g.workers), func(w *servicetest.Process) bool { return w == worker })
}

func (g *group) checkAlive() {
	g.t.Helper()
	for _, worker := range g.workers {
		select {
		case <-worker.Ended:
			g.t.Fatalf("process %d has ended by itself", worker.Process.Pid)
		default:
		}
	}
}

// settle feeds the group until all its workers have made an epoch of all that was sent.
func (g *group) settle() {
	g.t.Helper()
	kafkatest.Until(g.t, "an epoch by all workers", func() bool {
		g.Feed(100)
		var last *servicetest.Epoch
		kafkatest.Until(g.t, "an epoch that covers the input", func() bool {
			g.checkAlive()
			time.Sleep(200 * time.Millisecond)
			last = g.Read("epochs").Last()
			return last.Events+last.Rejected >= g.Sent()
		})
		return last.Workers == int64(len(g.workers))
	})
}

// compactOften makes the brokers compact the snapshots and the ledger within seconds, not minutes.
func (g *group) compactOften() {
	stem := g.Settings["output.prefix"] + ".cluster-"
	settings := []kadm.AlterConfig{{Name: "segment.ms", Value: new("1000")}, {Name: "min.cleanable.dirty.ratio", Value: new("0.01")}}
	answers, err := g.Admin.AlterTopicConfigs(kafkatest.Context(g.t), settings, stem+"state", stem+"ledger")
	must(g.t, err)
	for _, answer := range answers {
		must(g.t, answer.Err)
	}
}

// freeze stops the first of the workers that is seen to begin a step, while that is still the last
// thing that it has logged.
func (g *group) freeze(step string, among ...*servicetest.Process) *servicetest.Process {
	g.t.Helper()
	within := func(worker *servicetest.Process) bool {
		log := strings.TrimSpace(worker.Log())
		return strings.Contains(log[strings.LastIndexByte(log, '\n')+1:], "msg="+step+" ")
	}
	var fed time.Time
	for began := time.Now(); time.Since(began) < kafkatest.Patience; time.Sleep(time.Millisecond) {
		if time.Since(fed) > 500*time.Millisecond {
			g.Feed(200)
			fed = time.Now()
		}
		if i := slices.IndexFunc(among, within); i >= 0 {
			time.Sleep(time.Duration(g.Random.IntN(20)) * time.Millisecond)
			must(g.t, among[i].Process.Signal(syscall.SIGSTOP))
			// Its last words may still be in the pipe.
			if time.Sleep(200 * time.Millisecond); within(among[i]) {
				g.remove(among[i])
				return among[i]
			}
			must(g.t, among[i].Process.Signal(syscall.SIGCONT))
		}
	}
	g.t.Fatalf("no worker was caught %s", step)
	return nil
}

func (g *group) wake(worker *servicetest.Process) {
	must(g.t, worker.Process.Signal(syscall.SIGCONT))
	g.workers = append(g.workers, worker)
}

func (g *group) audit() *servicetest.Output {
	g.t.Helper()
	g.checkAlive()
	for _, worker := range g.workers {
		must(g.t, worker.Process.Signal(syscall.SIGTERM))
	}
	for _, worker := range g.workers {
		worker.MustEnd(0)
	}
	return g.Audit()
}
