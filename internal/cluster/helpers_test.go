package cluster

import (
	"context"
	"encoding/json"
	"flag"
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/schemas"
)

var must = kafkatest.Must

func TestMain(m *testing.M) {
	// The tests mostly wait for heartbeats and rebalances, so more can run at once than there are cores.
	_ = flag.Set("test.parallel", "12") // It is a number.
	m.Run()
}

// team is a pipeline whose workers run in the test's own process.
type team struct {
	*servicetest.Pipeline
	t       *testing.T
	running []*member
}

type member struct {
	url    string
	cancel context.CancelFunc
	// err is set once ended is closed.
	ended chan struct{}
	err   error
}

func newTeam(t *testing.T, settings ...string) *team {
	t.Parallel()
	cluster := kafkatest.New(t)
	p := servicetest.New(t, cluster, 1, "cluster.group="+kafkatest.Name(), "cluster.partitions=4", "cluster.session-timeout=20s",
		"pagerank.tolerance=1e-6", "state.checkpoint-interval=0s")
	p.Set(settings...)
	return &team{Pipeline: p, t: t}
}

// launch starts a worker with an empty disk, unless the settings name one.
func (g *team) launch(settings ...string) *member {
	cfg := g.Config(append([]string{"state.dir=" + g.t.TempDir()}, settings...)...)
	ctx, cancel := context.WithCancel(g.t.Context())
	m, listening := &member{cancel: cancel, ended: make(chan struct{})}, make(chan string, 1)
	go func() {
		defer close(m.ended)
		m.err = Run(ctx, cfg, service.Options{OnListen: func(url string) { listening <- url }})
	}()
	g.t.Cleanup(func() { <-m.ended })
	select {
	case m.url = <-listening:
	case <-m.ended:
	}
	return m
}

// add starts workers that are expected to last.
func (g *team) add(count int, settings ...string) {
	for range count {
		g.running = append(g.running, g.launch(settings...))
	}
}

// stop ends the workers that have run longest.
func (g *team) stop(count int) {
	g.t.Helper()
	for _, m := range g.running[:count] {
		m.cancel()
	}
	for _, m := range g.running[:count] {
		<-m.ended
		must(g.t, m.err)
	}
	g.running = g.running[count:]
}

func (m *member) hasEnded() bool {
	select {
	case <-m.ended:
		return true
	default:
		return false
	}
}

// refuses waits for a worker to end with all the words.
func (g *team) refuses(m *member, words ...string) {
	g.t.Helper()
	kafkatest.Until(g.t, "the worker to refuse", m.hasEnded)
	kafkatest.MustSay(g.t, m.err, words...)
}

func (g *team) until(what string, holds func() bool) {
	g.t.Helper()
	kafkatest.Until(g.t, what, func() bool {
		for _, m := range g.running {
			if m.hasEnded() {
				g.t.Fatalf("a worker has ended: %v", m.err)
			}
		}
		done := holds()
		if !done {
			// Most conditions take a new client, whose CPU time the workers would miss.
			time.Sleep(100 * time.Millisecond)
		}
		return done
	})
}

// skipShort leaves the race detector the tests that have every goroutine at work.
func skipShort(t *testing.T, unless bool) {
	if testing.Short() && !unless {
		t.Skip("not with -short")
	}
}

// covering waits for an epoch that has so many input records.
func (g *team) covering(records int64) (last *servicetest.Epoch) {
	g.t.Helper()
	g.until("an epoch that covers the input", func() bool {
		last = g.Read("epochs").Last()
		return last.Events+last.Rejected >= records
	})
	return last
}

// settle sends records, and then more until all that run have made an epoch of all that was sent.
func (g *team) settle(count int) {
	g.t.Helper()
	g.until("an epoch by all workers", func() bool {
		g.Feed(count)
		count = 10
		return g.covering(g.Sent()).Workers == int64(len(g.running))
	})
}

// assemble starts workers, and waits until they work together. It needs no input.
func (g *team) assemble(count int) {
	g.t.Helper()
	g.add(count)
	g.until("the workers to meet", func() bool {
		for _, m := range g.running {
			var status struct{ Workers []string }
			if g.getJSON(m, "status", &status); len(status.Workers) != len(g.running) {
				return false
			}
		}
		return true
	})
}

func (g *team) audit() *servicetest.Output {
	g.t.Helper()
	g.stop(len(g.running))
	return g.Audit()
}

func (g *team) get(m *member, path string) (status int, body []byte) {
	g.t.Helper()
	response, err := http.Get(m.url + path)
	must(g.t, err)
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	must(g.t, err)
	return response.StatusCode, body
}

func (g *team) getJSON(m *member, route string, into any) {
	g.t.Helper()
	if status, body := g.get(m, "api/v1/"+route); status == http.StatusOK {
		must(g.t, json.Unmarshal(body, into))
	}
}

// published returns the last records of a kind: those of an epoch, as many as it counts.
func published[T any, P recordOf[T]](g *team, epoch *servicetest.Epoch, ofEpoch func(P) int64) (records []P) {
	g.t.Helper()
	prototype, decoder := P(new(T)), schemas.NewRecordDecoder(nil)
	g.until("the epoch's "+prototype.Kind(), func() bool {
		records = nil
		g.Each(g.Settings["output.prefix"]+"."+prototype.Kind(), func(r *kgo.Record) {
			if r.Value == nil {
				return
			}
			record, err := decoder.Decode(g.t.Context(), r.Value)
			if must(g.t, err); ofEpoch(record.(P)) == epoch.Epoch.Epoch {
				records = append(records, record.(P))
			}
		})
		return int64(len(records)) == epoch.Counts[prototype.Type()]
	})
	return records
}
