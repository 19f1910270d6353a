package service

import (
	"context"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

var must, mustSay = kafkatest.Must, kafkatest.MustSay

// semantics are the three ways in which events make a graph.
var semantics = map[string][]string{
	"turnstile": nil,
	"upsert":    {"input.semantics=upsert"},
	"window":    {"input.window=6s"},
}

type pipeline struct {
	*servicetest.Pipeline
	t *testing.T
}

// newPipeline uses real Kafka if the environment names one.
func newPipeline(t *testing.T, settings ...string) pipeline {
	t.Parallel()
	return pipeline{servicetest.New(t, kafkatest.New(t), 1, settings...), t}
}

func newFakePipeline(t *testing.T, settings ...string) pipeline {
	t.Parallel()
	return pipeline{servicetest.New(t, kafkatest.Fake(t), 1, settings...), t}
}

func (p pipeline) tryOnce(settings ...string) error {
	return Run(kafkatest.Context(p.t), p.Config(settings...), Options{Once: true})
}

func (p pipeline) once(settings ...string) {
	p.t.Helper()
	must(p.t, p.tryOnce(settings...))
}

// step feeds some records and publishes an epoch.
func (p pipeline) step(records int) {
	p.t.Helper()
	p.Feed(records)
	p.once()
}

func (p pipeline) checkpointed() int64 {
	saved, err := checkpoint.List(p.Dir())
	if must(p.t, err); len(saved) == 0 {
		return 0
	}
	header, _ := ReadHeader(saved[0]) // It may have been pruned since.
	return header.Events + header.Rejected
}

func isPartial(e *servicetest.Epoch) bool { return slices.Contains(e.Warnings, partialWarning) }

// running is a service beside the test.
type running struct {
	pipeline
	url     string
	covered atomic.Int64
	cancel  context.CancelFunc
	ended   chan struct{}
	err     error
}

func (p pipeline) serve(options Options, settings ...string) *running {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.t.Context(), kafkatest.Patience)
	r, listening, cfg := &running{pipeline: p, cancel: cancel, ended: make(chan struct{})}, make(chan string, 1), p.Config(settings...)
	options.OnListen = func(url string) { listening <- url }
	options.OnEpoch = func(results *engine.Results) { r.covered.Store(results.Epoch.Events + results.Epoch.Rejected) }
	go func() {
		r.err = Run(ctx, cfg, options)
		close(r.ended)
	}()
	p.t.Cleanup(func() { _ = r.stop() })
	select {
	case r.url = <-listening:
	case <-r.ended:
	}
	return r
}

func (r *running) wait() error {
	<-r.ended
	return r.err
}

func (r *running) stop() error {
	r.cancel()
	return r.wait()
}

func (r *running) until(what string, holds func() bool) {
	r.t.Helper()
	kafkatest.Until(r.t, what, func() bool {
		select {
		case <-r.ended:
			r.t.Fatalf("the service ended before %s: %v", what, r.err)
		default:
		}
		return holds()
	})
}

func (r *running) catchUp() {
	r.t.Helper()
	r.until("an epoch of all that was sent", func() bool { return r.covered.Load() == r.Sent() })
}

// finish waits for an epoch of all that was sent, stops the service and audits its output.
func (r *running) finish() *servicetest.Output {
	r.t.Helper()
	r.catchUp()
	must(r.t, r.stop())
	return r.Audit()
}

func (r *running) get(path string) (status int, body string) {
	r.t.Helper()
	response, err := http.Get(r.url + path)
	must(r.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	must(r.t, err)
	return response.StatusCode, string(data)
}

func (r *running) ready() bool {
	status, _ := r.get("readyz")
	return status == http.StatusOK
}

func (r *running) metric(name string) int64 {
	r.t.Helper()
	_, body := r.get("metrics")
	line := regexp.MustCompile(`(?m)^edgewalk_` + name + ` (.*)$`).FindStringSubmatch(body)
	if line == nil {
		r.t.Fatalf("no metric %s", name)
	}
	value, err := strconv.ParseFloat(line[1], 64)
	must(r.t, err)
	return int64(value)
}

func (r *running) awaitIngest() {
	r.t.Helper()
	r.until("all was read", func() bool { return r.metric("events_total")+r.metric("rejects_total") == r.Sent() })
}

// gate holds the service at a step until it is opened.
type gate struct {
	step    string
	reached atomic.Bool
	open    func()
	opened  <-chan struct{}
}

func newGate(t *testing.T, step string) *gate {
	ctx, open := context.WithCancel(t.Context())
	return &gate{step: step, open: open, opened: ctx.Done()}
}

func (g *gate) hook(step string) error {
	if step == g.step {
		g.reached.Store(true)
		<-g.opened
	}
	return nil
}

func failAt(failing string, err error) func(string) error {
	return func(step string) error {
		if step == failing {
			return err
		}
		return nil
	}
}
