//go:build unix

package service

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
)

var crashSeed = flag.Uint64("crash.seed", 1, "seeds the feed and the order of the crashes")

var (
	saveSteps    = []string{"persist", "create", "write", "sync", "rename", "sync-folder", "prune"}
	publishSteps = []string{"publish", "publish-walk", "publish-reject", "publish-epoch", "published"}
)

// TestMain lets the test binary stand in for the service, so that a crash is a real SIGKILL: nothing
// is closed, flushed or aborted.
func TestMain(m *testing.M) {
	if len(os.Args) > 3 && os.Args[1] == "service" {
		if err := runAsChild(os.Args[2], os.Args[3], os.Args[4:]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))
	// These tests mostly wait, so more than one a core may run. The command line still overrides it.
	if err := flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func runAsChild(mode, fault string, flags []string) error {
	cfg, err := servicetest.ParseFlags(flags)
	if err != nil {
		return err
	}
	if fault == "small-files" {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1000, Max: 1000}); err != nil {
			return err
		}
	}
	return Run(context.Background(), cfg, Options{Once: mode == "once", hook: func(step string) error {
		if step == fault {
			if slices.Contains(publishSteps, step) {
				time.Sleep(30 * time.Millisecond) // lets what was produced reach the broker
			}
			_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
			select {}
		}
		return nil
	}})
}

func (p pipeline) spawn(mode, fault string, settings ...string) *servicetest.Process {
	return servicetest.Start(p.t, exec.Command(os.Args[0], append([]string{"service", mode, fault}, p.Flags(settings...)...)...))
}

func TestACrashAtEachStepChangesNothing(t *testing.T) {
	for name, settings := range semantics {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := pipeline{servicetest.New(t, kafkatest.New(t), *crashSeed, settings...), t}
			type crash struct{ step, checkpoints string }
			var crashes []crash
			for _, step := range slices.Concat(saveSteps, publishSteps) {
				crashes = append(crashes, crash{step, "0"})
			}
			// With rare checkpoints the output gets ahead of the folder.
			crashes = append(crashes, crash{"publish-epoch", "1h"}, crash{"published", "1h"}, crash{"published", "1h"})
			p.Random.Shuffle(len(crashes), func(i, j int) { crashes[i], crashes[j] = crashes[j], crashes[i] })

			for _, c := range crashes {
				p.Feed(100 + p.Random.IntN(100))
				mode := "serve"
				if c.checkpoints == "0" && p.Random.IntN(2) == 0 {
					mode = "once"
				}
				t.Logf("%s, with a crash before %s and checkpoints every %s", mode, c.step, c.checkpoints)
				p.spawn(mode, c.step, "state.checkpoint-interval="+c.checkpoints).MustEnd(servicetest.Killed)
			}
			p.once()
			p.mustMatchAnUndisturbedRun()
		})
	}
}

func (p pipeline) mustMatchAnUndisturbedRun() {
	p.t.Helper()
	twin := pipeline{p.Twin(), p.t}
	twin.once()
	got, want := p.Audit().Last(), twin.Audit().Last()
	facts := func(e *servicetest.Epoch) []any { return []any{e.Offsets, e.Events, e.Rejected, e.Vertices} }
	if !reflect.DeepEqual(facts(got), facts(want)) || exact.Distance(got.Ranks, want.Ranks) > got.ErrorBound+want.ErrorBound {
		p.t.Fatalf("got %+v\nundisturbed %+v", got.Epoch, want.Epoch)
	}
	if got.SketchedVertices == 0 {
		p.t.Fatal("no vertex is sketched, so the test shows nothing of sketches")
	}
}

func TestACrashDuringTheCommitChangesNothing(t *testing.T) {
	for name, committed := range map[string]bool{"the request is lost": false, "the answer is lost": true} {
		t.Run(name, func(t *testing.T) {
			p := newFakePipeline(t)
			p.step(300)
			p.Feed(300)
			var child atomic.Pointer[servicetest.Process]
			p.Fake.ControlKey(kmsg.EndTxn.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
				p.Fake.DropControl()
				if child.Load().Kill(); committed {
					return nil, nil, false
				}
				return nil, errors.New("lost"), true
			})
			child.Store(p.spawn("serve", "", "state.checkpoint-interval=1h"))
			child.Load().MustEnd(servicetest.Killed)
			p.once()
			if epochs, want := len(p.Audit().Epochs), map[bool]int{false: 2, true: 3}[committed]; epochs != want {
				t.Fatalf("%d epochs, not %d", epochs, want)
			}
			p.mustMatchAnUndisturbedRun()
		})
	}
}

func TestAFullDiskStopsItAndLosesNothing(t *testing.T) {
	for name, settings := range semantics {
		t.Run(name, func(t *testing.T) {
			p := newPipeline(t, settings...)
			p.step(500)
			p.Feed(1000)
			p.spawn("once", "small-files").MustEnd(1, p.Dir(), "too large", "make room")
			for _, step := range []string{"write", "sync"} {
				err := Run(kafkatest.Context(t), p.Config(), Options{Once: true, hook: failAt(step, syscall.ENOSPC)})
				mustSay(t, err, p.Dir(), "no space", "make room")
			}
			if epochs := len(p.Read("epochs").Epochs); epochs != 1 {
				t.Fatalf("%d epochs: one was published without its checkpoint", epochs)
			}
			p.once()
			p.Audit()
		})
	}
}

func TestAStopThatCannotSaveSaysSo(t *testing.T) {
	p := newPipeline(t)
	p.Feed(300)
	saving := newGate(t, "write")
	r := p.serve(Options{hook: func(step string) error {
		_ = saving.hook(step)
		return failAt("write", syscall.ENOSPC)(step)
	}})
	r.until("the checkpoint", saving.reached.Load)
	r.cancel()
	saving.open()
	mustSay(t, r.wait(), "no space")
}
