package service

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

func TestARestartReadsOnlyWhatCameAfter(t *testing.T) {
	for name, settings := range semantics {
		t.Run(name, func(t *testing.T) {
			p := newPipeline(t, settings...)
			for range 3 {
				p.step(500)
				p.ExpireAll()
			}
			if last := p.Audit().Last(); isPartial(last) || last.PassSource != "playback" {
				t.Fatalf("passes from %s, warnings %q", last.PassSource, last.Warnings)
			}
		})
	}
}

func TestALostFolderIsBuiltAgain(t *testing.T) {
	for name, settings := range semantics {
		t.Run(name, func(t *testing.T) {
			p := newPipeline(t, settings...)
			p.step(5000)
			before := p.Audit().Last()
			must(t, os.RemoveAll(p.Dir()))
			p.Feed(2000)
			// Epochs fall due all the time, also while it is still behind the last.
			after := p.serve(Options{}, "epoch.interval=1ms").finish().Last()
			for vertex := range before.Ranks {
				if _, stayed := after.Ranks[vertex]; !stayed {
					return
				}
			}
			t.Fatal("no vertex left, so the test shows nothing of tombstones")
		})
	}
}

func TestALostFolderThatCannotBeBuiltAgainIsRefused(t *testing.T) {
	waysOut := map[string]func(pipeline){
		"state reset":     func(p pipeline) { must(p.t, Reset(p.Dir())) },
		"input.skip-lost": func(p pipeline) { p.Set("input.skip-lost=true") },
	}
	for words, takeWayOut := range waysOut {
		t.Run(words, func(t *testing.T) {
			p := newPipeline(t)
			// The second time round, the last epoch is partial itself.
			for range 2 {
				p.step(300)
				p.Audit()
				p.ExpireAll()
				p.Forget(0, p.Sent())
				p.Feed(300)
				must(t, os.RemoveAll(p.Dir()))
				p.Set("input.skip-lost=false")
				mustSay(t, p.tryOnce(), "no checkpoint", "retention", words)
				takeWayOut(p)
				if p.once(); !isPartial(p.Audit().Last()) {
					t.Fatal("no warning")
				}
			}
			// Nothing further is gone now, so nothing stands in the way.
			must(t, os.RemoveAll(p.Dir()))
			p.once("input.skip-lost=false")
			p.Audit()
		})
	}
}

func flipByte(t *testing.T, path string) {
	data, err := os.ReadFile(path)
	must(t, err)
	data[len(data)/2] ^= 0x10
	must(t, os.WriteFile(path, data, 0o600))
}

func storedFiles(t *testing.T, dir string) (names []string) {
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil && info.Size() > 0 {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func verifyAll(t *testing.T, dir string) (problems error) {
	saved, err := checkpoint.List(dir)
	must(t, err)
	for _, one := range saved {
		_, err := Verify(dir, one)
		problems = errors.Join(problems, err)
	}
	return problems
}

func TestDamageToAnyFileGivesTheSameGraphOrARefusal(t *testing.T) {
	p := newPipeline(t, "input.semantics=upsert")
	p.step(400)
	p.step(400)
	p.Feed(400)
	sound, outcomes := p.Dir(), map[string]int{}
	must(t, verifyAll(t, sound))
	for i, name := range storedFiles(t, sound) {
		p.Set("state.dir=" + filepath.Join(t.TempDir(), "state"))
		must(t, os.CopyFS(p.Dir(), os.DirFS(sound)))
		if path := filepath.Join(p.Dir(), name); i%3 == 2 {
			must(t, os.Remove(path))
		} else {
			flipByte(t, path)
		}
		// A checkpoint that is gone leaves nothing to complain of.
		if _, err := os.Stat(filepath.Join(p.Dir(), name)); err == nil || filepath.Ext(name) != ".checkpoint" {
			mustSay(t, verifyAll(t, p.Dir()), "damaged", filepath.Base(name))
		}
		if err := p.tryOnce(); err != nil {
			mustSay(t, err, "damaged", filepath.Base(name), "state reset")
			outcomes["refused"]++
		} else {
			outcomes["recovered"]++
		}
	}
	if p.Audit(); outcomes["recovered"] < 4 {
		t.Fatalf("the other checkpoint should mostly serve: %v", outcomes)
	}
}

func TestWithNoSoundCheckpointItRefusesUntilReset(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	p.step(300)
	saved, err := checkpoint.List(p.Dir())
	must(t, err)
	for _, one := range saved {
		flipByte(t, filepath.Join(p.Dir(), one.Name))
	}
	for range 2 {
		mustSay(t, p.tryOnce(), saved[0].Name, "damaged", "state reset")
	}
	must(t, Reset(p.Dir()))
	p.step(300)
	p.Audit()
	if _, err := os.Stat(filepath.Join(p.Dir(), resetMark)); err == nil {
		t.Fatal("the reset still counts after a checkpoint")
	}
}

func TestAFolderServesOneProcess(t *testing.T) {
	p := newPipeline(t)
	p.Feed(300)
	r := p.serve(Options{})
	r.catchUp()
	for _, err := range []error{p.tryOnce(), Reset(p.Dir())} {
		mustSay(t, err, p.Dir(), "in use")
	}
	p.Feed(300)
	r.finish()
}

func TestSettingsThatReshapeTheStateAreRefusedByName(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	for _, setting := range []string{
		"seed=2", "graph.undirected=true", "input.semantics=upsert", "input.window=1h", "input.format=json",
		"input.fields.src=from", "input.delete-words=unfollow", "passes.source=topic",
	} {
		name, _, _ := strings.Cut(setting, "=")
		mustSay(t, p.tryOnce(setting), name, "set it back", "state reset")
	}
	p.step(300)
	p.Audit()
}

func TestSketchesTakeANewSizeFromPlayback(t *testing.T) {
	p := newPipeline(t)
	for _, setting := range []string{"sketch.samples=8", "sketch.samples=32", "walks.weighted=true", "sketch.exact-degree=4"} {
		p.Set(setting)
		p.step(500)
		p.ExpireAll()
	}
	p.Audit()
}

func TestACheckpointDoesNotWaitForARareEpoch(t *testing.T) {
	p := newPipeline(t, "epoch.interval=1h", "state.checkpoint-interval=1s")
	p.Feed(300)
	r := p.serve(Options{})
	r.catchUp()
	p.Feed(300)
	r.until("a checkpoint", func() bool { return p.checkpointed() == p.Sent() })
	must(t, r.stop())

	// The rejects that wait for an epoch are in the checkpoint, and nowhere else.
	p.ExpireAll()
	p.serve(Options{}).finish()
}

func TestAStopSavesWhatWasRead(t *testing.T) {
	p := newPipeline(t, "state.checkpoint-interval=1h")
	r := p.serve(Options{})
	for range 2 {
		p.Feed(300)
		r.catchUp()
	}
	if r.finish(); p.checkpointed() != p.Sent() {
		t.Fatalf("%d records of %d are saved", p.checkpointed(), p.Sent())
	}
}

func TestItShrinksToItsBudgetAndThenStopsSaved(t *testing.T) {
	p := newPipeline(t, "sketch.samples=4096", "sketch.exact-degree=4096", "pagerank.tolerance=1e-6")
	var dense []servicetest.Record
	for i := range 200 * 200 {
		dense = append(dense, servicetest.Record{Event: exact.Event{Src: fmt.Sprint(i / 200), Dst: fmt.Sprint(i % 200), Weight: int64(1 + i%7)}, Time: time.Now().UnixMilli()})
	}
	p.Send(dense...)
	twin := pipeline{p.Twin(), t}
	twin.once()
	whole := twin.Audit().Last().StateBytes

	err := p.tryOnce("state.budget=20KiB")
	if _, stopped := errors.AsType[*engine.BudgetError](err); !stopped || p.checkpointed() == 0 {
		t.Fatalf("%d records saved: %v", p.checkpointed(), err)
	}
	mustSay(t, err, "raise state.budget")

	p.once(fmt.Sprint("state.budget=", whole*3/4))
	last := p.Audit().Last()
	if mustSay(t, last.Warnings, "shrunk"); last.StateBytes > whole*3/4 {
		t.Fatalf("the state takes %d bytes, and %d with no budget", last.StateBytes, whole)
	}
}
