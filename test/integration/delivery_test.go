//go:build unix

package integration

import (
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
)

func TestKillsAndALostFolderChangeNothing(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "state.checkpoint-interval=200ms")
	for kill := range 10 {
		p.Feed(200)
		service := p.run()
		if kill%2 == 0 {
			service.AwaitLog("published")
		}
		p.Feed(200)
		time.Sleep(time.Duration(p.Random.IntN(300)) * time.Millisecond)
		service.Kill()
		if service.MustEnd(servicetest.Killed); kill == 6 {
			must(t, os.RemoveAll(p.Dir()))
		}
	}
	p.once().MustEnd(0)
	p.Audit()
}

func TestAFrozenPublisherWakesUpFenced(t *testing.T) {
	t.Parallel()
	p := newPipeline(t)
	p.Feed(300)
	first := p.run()
	first.AwaitLog("published")
	p.Feed(300)
	must(t, first.Process.Signal(syscall.SIGSTOP))
	p.Feed(300)
	p.once("state.dir=" + t.TempDir()).MustEnd(0)
	must(t, first.Process.Signal(syscall.SIGCONT))
	first.MustEnd(1, "fenced", "output.prefix")
	p.Audit()
}

func TestRanksStayCertifiedWhenRetentionHasTakenEverything(t *testing.T) {
	t.Parallel()
	p := newPipeline(t)
	p.Feed(2000)
	service := p.run()
	service.AwaitLog(" events=1980 ")
	must(t, service.Process.Signal(syscall.SIGTERM))
	service.MustEnd(0, "state saved")

	// The feed's records are hours old, so the broker's own retention takes them.
	p.configure("retention.ms", "3600000")
	kafkatest.Until(t, "retention", func() bool {
		starts, err := p.Admin.ListStartOffsets(kafkatest.Context(t), p.Topic)
		var gone int64
		starts.Each(func(start kadm.ListedOffset) { gone += start.Offset })
		return err == nil && gone == p.Sent()
	})
	fresh := p.Make(1000)
	for i := range fresh {
		fresh[i].Time = time.Now().UnixMilli()
	}
	p.Send(fresh...)
	p.once().MustEnd(0)
	if last := p.Audit().Last(); last.PassSource != "playback" || len(last.Warnings) > 0 {
		t.Fatalf("passes from %s, warnings %q", last.PassSource, last.Warnings)
	}
}

func (p pipeline) configure(name, value string) {
	_, err := p.Admin.AlterTopicConfigs(kafkatest.Context(p.t), []kadm.AlterConfig{{Name: name, Value: &value}}, p.Topic)
	must(p.t, err)
}

func TestARewindCrossesMarkersAndAbortedData(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "passes.source=topic", "pagerank.tolerance=1e-5")
	for _, commit := range []bool{true, false, true, false} {
		p.SendInTransaction(commit, slices.DeleteFunc(p.Make(400), func(r servicetest.Record) bool { return r.Weight < 0 })...)
	}
	p.once().MustEnd(0)
	if last := p.Audit().Last(); last.PassSource != "topic" {
		t.Fatalf("passes from %s", last.PassSource)
	}
}

func TestAnOperatorFindsDamageAndResets(t *testing.T) {
	t.Parallel()
	p := newPipeline(t, "input.semantics=upsert")
	state := func(verb string) *servicetest.Process { return p.command("state", verb, "--state.dir", p.Dir()) }
	p.Feed(1000)
	service := p.run()
	service.AwaitLog("published")
	state("inspect").MustEnd(0, p.Topic+"[2]", "upsert")
	state("reset").MustEnd(1, "in use")
	p.once().MustEnd(1, "in use")
	service.Kill()

	for _, pattern := range []string{"rows/*.rows/*.sst", "playback/*.run"} {
		files, err := filepath.Glob(filepath.Join(p.Dir(), pattern))
		must(t, err)
		for _, file := range files {
			must(t, os.Truncate(file, 20))
		}
		state("inspect").MustEnd(1, "damaged", filepath.Ext(pattern))
		p.once().MustEnd(1, "damaged", "state reset")
	}
	state("reset").MustEnd(0)
	p.once().MustEnd(0, "events=990")
	p.Audit()
}
