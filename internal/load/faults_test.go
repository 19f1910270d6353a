package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/edgefile"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

// at calls act when the broker gets its nth request of a kind. An error drops the connection.
func (r *trial) at(key kmsg.Key, nth int, act func() error) {
	r.Fake.ControlKey(key.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		if nth--; nth != 0 {
			return nil, nil, false
		}
		err := act()
		return nil, err, err != nil
	})
}

func TestAnInterruptedLoadResumes(t *testing.T) {
	for _, key := range []kmsg.Key{kmsg.Produce, kmsg.EndTxn} {
		for _, nth := range []int{1, 2} {
			t.Run(fmt.Sprint(key.Name(), nth), func(t *testing.T) {
				r, path := newTrial(t, fake), numbered(t)
				ctx, interrupt := context.WithCancel(kafkatest.Context(t))
				defer interrupt()
				r.at(key, nth, func() error { interrupt(); return nil })
				notices, err := r.try(ctx, path)
				if !errors.Is(err, context.Canceled) {
					t.Fatalf("got %v", err)
				}
				committed := 0
				r.each(func(*kgo.Record, *schemas.Batch) { committed++ })
				mustSay(t, notices, fmt.Sprintf("Stopped after %d of 20000", committed))
				mustSay(t, r.load(path), fmt.Sprintf("Sent %d events", numberedEvents-committed))
				r.mustHoldNumbered(1)
			})
		}
	}
}

func TestADroppedConnectionCostsNothing(t *testing.T) {
	r := newTrial(t, fake)
	r.at(kmsg.Produce, 3, func() error { return io.EOF })
	r.at(kmsg.EndTxn, 2, func() error { return io.EOF })
	r.load(numbered(t))
	r.mustHoldNumbered(1)
}

// To the broker, a killed load is one that commits some events, sends more and falls silent.
func TestAKilledLoadIsFencedAndResumed(t *testing.T) {
	r, path := newTrial(t, kafkatest.New), numbered(t)
	ctx := kafkatest.Context(t)
	files, err := edgefile.Open([]string{path}, r.cfg, io.Discard)
	must(t, err)
	unsent, err := check(ctx, files, false)
	must(t, err)
	killed, err := newSender(r.cfg, unsent, numberedEvents/2)
	must(t, err)
	defer killed.close()
	must(t, killed.resume(ctx, []string{path}, io.Discard))
	_, err = files.Read(ctx, nil, func(b *schemas.Batch) error { return killed.send(ctx, b, 0) })
	must(t, errors.Join(err, killed.flush()))

	mustSay(t, r.load(path), fmt.Sprintf("Resuming: %d of", killed.entry.Sent))
	if killed.commit() == nil {
		t.Fatal("the first load could still commit")
	}
	r.mustHoldNumbered(1)
}

func TestLoadsOfTheSameFileAtOnceDoubleNothing(t *testing.T) {
	r, path := newTrial(t, kafkatest.New), numbered(t)
	var loads sync.WaitGroup
	for range 3 {
		loads.Go(func() { _, _ = r.try(kafkatest.Context(t), path) })
	}
	loads.Wait()
	r.load(path)
	r.mustHoldNumbered(1)
}

func TestAFileThatChangesAfterItsCheckIsRefused(t *testing.T) {
	r, path := newTrial(t, fake), kafkatest.File(t, "1 2\n")
	r.at(kmsg.InitProducerID, 1, func() error { return os.WriteFile(path, []byte("3 4\n"), 0o600) })
	if _, err := r.try(kafkatest.Context(t), path); !errors.Is(err, edgefile.ErrChanged) {
		t.Fatalf("got %v", err)
	}
	r.each(func(_ *kgo.Record, b *schemas.Batch) { t.Errorf("event %v was sent", b.Ends) })
}

func TestAnAbsentBrokerIsNamed(t *testing.T) {
	r := newTrial(t, fake)
	r.Fake.Close()
	_, err := r.try(kafkatest.Context(t), numbered(t))
	mustSay(t, err, r.Brokers[0], r.topic)
}
