package service

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestTheAuditSeesOneEventLostOrDoubled(t *testing.T) {
	p := newPipeline(t)
	p.Feed(2000)
	record := servicetest.Record{Event: exact.Event{Src: "0", Dst: "2", Weight: 1}, Time: time.Now().UnixMilli()}
	p.Send(record)
	p.once()
	output := p.Read("epochs", "ranks", "walks", "hitters", "movers", "rejects")
	must(t, p.Twin().Check(output))
	p.Misremember(2000, 2)
	mustSay(t, p.Twin().Check(output), "ranks are off")
	p.Forget(2000, 2001)
	mustSay(t, p.Twin().Check(output), "events")
}

func TestASecondPublisherFencesTheFirst(t *testing.T) {
	for _, step := range []string{"idle", "publish", "publish-epoch"} {
		t.Run(step, func(t *testing.T) {
			p := newPipeline(t)
			p.Feed(300)
			held := newGate(t, step)
			first := p.serve(Options{hook: held.hook})
			first.until("the step", func() bool { return held.reached.Load() || first.covered.Load() == p.Sent() })
			second := p.serve(Options{}, "state.dir="+t.TempDir())
			second.catchUp()
			held.open()
			if err := first.wait(); !errors.Is(err, producer.ErrFenced) {
				t.Fatalf("got %v", err)
			}
			p.Feed(300)
			second.finish()
		})
	}
}

func TestASingleRunCoversWhatItsPredecessorPublishedMeanwhile(t *testing.T) {
	p := newPipeline(t)
	p.Feed(300)
	first := p.serve(Options{})
	first.catchUp()
	fencing := newGate(t, "fence")
	second := p.serve(Options{Once: true, hook: fencing.hook}, "state.dir="+t.TempDir())
	second.until("it has found the end", fencing.reached.Load)
	p.Feed(300)
	first.catchUp()
	fencing.open()
	must(t, second.wait())
	p.Audit()
}

func TestARestartWithNoNewsPublishesNothingAndServesThePage(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	r := p.serve(Options{})
	r.until("the page has an epoch", func() bool { return r.metric("epoch") == 1 })
	if must(t, r.stop()); len(p.Audit().Epochs) != 1 {
		t.Fatal("an epoch with no new events was published")
	}
}

func TestOffsetsAreCommittedForLagMonitors(t *testing.T) {
	p := newPipeline(t)
	p.step(300)
	committed, err := p.Admin.FetchOffsets(kafkatest.Context(t), p.Settings["output.prefix"])
	must(t, err)
	var total int64
	if committed.Each(func(o kadm.OffsetResponse) { total += o.At }); total != p.Sent() {
		t.Fatalf("the group is at %d of %d", total, p.Sent())
	}
}

func TestIngestGoesOnWhileTheOutputIsSlow(t *testing.T) {
	p := newPipeline(t)
	p.Feed(300)
	slow := newGate(t, "publish-epoch")
	r := p.serve(Options{hook: slow.hook})
	r.until("an epoch", slow.reached.Load)
	p.Feed(3000)
	r.awaitIngest()
	slow.open()
	r.finish()
}

func TestRejectsWaitInBoundedMemory(t *testing.T) {
	p := newPipeline(t, "epoch.interval=1h")
	slow := newGate(t, "publish")
	r := p.serve(Options{hook: slow.hook})
	const fit = maxRejectBytes / schemas.MaxRejectBytes
	records, filler := p.Make(fit+50), strings.Repeat(" x", schemas.MaxRejectBytes/2)
	for i := range records {
		records[i].Garbage = fmt.Sprint("garbage ", i, filler)
	}
	p.Send(records...)
	r.until("an epoch is called early", slow.reached.Load)
	r.until("the lag shows", func() bool { return r.metric("lag_records") > 0 })
	time.Sleep(100 * time.Millisecond) // room to read too far
	if held := r.metric("rejects_total"); held > fit+8 {
		t.Fatalf("%d rejects wait, where %d fit", held, fit)
	}
	slow.open()
	r.awaitIngest()
	must(t, r.stop())
	p.once()
	p.Audit()
}

func TestItIsNotReadyWhileConnectionsDropAndThenGoesOn(t *testing.T) {
	p := newFakePipeline(t)
	var down atomic.Bool
	p.Fake.Control(func(kmsg.Request) (kmsg.Response, error, bool) {
		p.Fake.KeepControl()
		if down.Load() {
			return nil, errors.New("down"), true
		}
		return nil, nil, false
	})
	p.Feed(300)
	committing := newGate(t, "publish-epoch")
	r := p.serve(Options{hook: committing.hook})
	r.until("an epoch", committing.reached.Load)
	r.until("it is ready", r.ready)
	down.Store(true)
	committing.open()
	r.until("it is not ready", func() bool { return !r.ready() })
	p.Fake.ShufflePartitionLeaders()
	down.Store(false)
	r.until("it is ready again", r.ready)
	p.Feed(300)
	r.finish()
}

func TestTimeBeforeAnEpochCountsAgainstNoTransaction(t *testing.T) {
	p := newPipeline(t, "output.transaction-timeout=1s")
	p.Feed(300)
	slow := newGate(t, "publish")
	r := p.serve(Options{hook: slow.hook})
	r.until("an epoch", slow.reached.Load)
	time.Sleep(2 * time.Second)
	slow.open()
	r.finish()
}
