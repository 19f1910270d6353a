//go:build unix

// Package chaos kills the processor and the brokers at random under a live feed, and audits every
// epoch. It starts three Apache Kafka brokers of its own, and is skipped without -kills:
//
//	go test ./test/chaos -v -timeout 1h -kills 200
package chaos

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
)

var (
	kills = flag.Int("kills", 0, "how often to kill the processor")
	rate  = flag.Int("rate", 200, "records a second")
	seed  = flag.Uint64("seed", 1, "seeds the feed and the pauses")
)

var must = kafkatest.Must

// brokers is the folder of a cluster that scripts/kafka.sh runs.
type brokers string

func (b brokers) do(words ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.Command("../../scripts/kafka.sh", words...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "KAFKA_DIR="+string(b)), &complaints
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("kafka.sh %v: %w: %s", words, err, &complaints)
	}
	return strings.TrimSpace(string(out)), nil
}

// repeat calls work after each pause, beside the test. The function it returns waits for the call under
// way, and gives the number of calls.
func repeat(t *testing.T, pause time.Duration, work func() error) (stop func() int) {
	ctx, cancel := context.WithCancel(t.Context())
	calls, ended := 0, make(chan struct{})
	go func() {
		defer close(ended)
		for ; ; calls++ {
			select {
			case <-ctx.Done():
				return
			case <-time.After(pause):
			}
			if err := work(); err != nil {
				t.Error(err)
				return
			}
		}
	}()
	stop = func() int {
		cancel()
		<-ended
		return calls
	}
	t.Cleanup(func() { stop() })
	return stop
}

func TestNothingIsLostOrDoubled(t *testing.T) {
	if *kills == 0 {
		t.Skip("give -kills")
	}
	binary, err := servicetest.Build(t.TempDir())
	must(t, err)
	cluster := brokers(t.TempDir())
	addresses, err := cluster.do("start", "3")
	must(t, err)
	t.Cleanup(func() {
		_, err := cluster.do("stop")
		must(t, err)
	})
	p := servicetest.New(t, kafkatest.At(t, strings.Split(addresses, ",")...), *seed, "epoch.interval=100ms")
	run := func(settings ...string) *servicetest.Process {
		return servicetest.Start(t, exec.Command(binary, append([]string{"run"}, p.Flags(settings...)...)...))
	}

	began := time.Now()
	stopFeed := repeat(t, 100*time.Millisecond, func() error { return p.TrySend(t.Context(), p.Make(*rate/10)) })
	victims := rand.New(rand.NewPCG(*seed, 1))
	stopBrokerKills := repeat(t, 20*time.Second, func() error {
		victim := strconv.Itoa(1 + victims.IntN(3))
		if _, err := cluster.do("kill", victim); err != nil {
			return err
		}
		time.Sleep(time.Duration(victims.IntN(8000)) * time.Millisecond)
		_, err := cluster.do("restart", victim)
		return err
	})

	random := rand.New(rand.NewPCG(*seed, 2))
	var afterPublishing, inTrouble, foldersLost int
	for kill := 1; kill <= *kills && !t.Failed(); kill++ {
		service := run("state.checkpoint-interval=" + []string{"0", "300ms", "1h"}[random.IntN(3)])
		// Two lives in three get as far as publishing, and so must sit out a broker's death.
		if random.IntN(3) > 0 {
			service.AwaitLog("msg=published")
		}
		time.Sleep(time.Duration(random.IntN(1000)) * time.Millisecond)
		service.Kill()
		service.MustEnd(servicetest.Killed)

		log := service.Log()
		if strings.Contains(log, "damaged") {
			t.Errorf("a kill damaged the folder:\n%s", log)
		}
		if strings.Contains(log, "msg=published") {
			afterPublishing++
		}
		if strings.Contains(log, "retrying") {
			inTrouble++
		}
		if kill%50 == 25 {
			must(t, os.RemoveAll(p.Dir()))
			foldersLost++
			t.Logf("%d kills after %v", kill, time.Since(began).Round(time.Second))
		}
	}
	brokerKills := stopBrokerKills()
	stopFeed()
	took := time.Since(began).Round(time.Second)
	run("once=true").MustEnd(0)

	output := p.Audit()
	t.Logf("in %v: %d kills of the processor (%d after it had published, %d after it had logged a retry), %d of a broker, %d folders lost",
		took, *kills, afterPublishing, inTrouble, brokerKills, foldersLost)
	t.Logf("%d events and %d rejects in %d epochs, each exact at its cut", output.Last().Events, output.Last().Rejected, len(output.Epochs))
}
