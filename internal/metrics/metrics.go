// Package metrics keeps the service's Prometheus metrics. No label takes its values from the input,
// so the number of series does not grow with the graph.
package metrics

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/edgewalk/edgewalk/schemas"
)

const namespace = "edgewalk"

// Metrics is told what the service does. Its methods are safe for concurrent use.
type Metrics struct {
	Registry *prometheus.Registry

	events, rejects, epochs     prometheus.Counter
	lag, playbackBytes          prometheus.Gauge
	tolerance, budget           prometheus.Gauge
	checkpointBytes, checkpoint prometheus.Gauge
	epochTime, checkpointTime   prometheus.Histogram
	records, passes             *prometheus.CounterVec
	passTime                    *prometheus.HistogramVec
	ofEpoch                     []prometheus.Gauge // in the order of epochGauges
	firstUnpublished            atomic.Pointer[time.Time]

	kafkaMutex sync.Mutex
	kafka      map[string]kafkaHooks
}

var epochGauges = []struct {
	name, help string
	read       func(*schemas.Epoch) float64
}{
	{"epoch", "Number of the latest epoch.",
		func(e *schemas.Epoch) float64 { return float64(e.Epoch) }},
	{"epoch_timestamp_seconds", "When the latest epoch was cut.",
		func(e *schemas.Epoch) float64 { return float64(e.Time) / 1000 }},
	{"epoch_passes", "Passes that the latest epoch used, the live one included.",
		func(e *schemas.Epoch) float64 { return float64(e.Passes) }},
	{"epoch_warnings", "Warnings in the latest epoch.",
		func(e *schemas.Epoch) float64 { return float64(len(e.Warnings)) }},
	{"error_bound", "Certified L1 error of the latest epoch's PageRank vector.",
		func(e *schemas.Epoch) float64 { return e.ErrorBound }},
	{"vertices", "Live vertices at the latest cut.",
		func(e *schemas.Epoch) float64 { return float64(e.Vertices) }},
	{"sketched_vertices", "Vertices whose out-edges were sketched at the latest cut.",
		func(e *schemas.Epoch) float64 { return float64(e.SketchedVertices) }},
	{"state_bytes", "Memory of the live state at the latest cut.",
		func(e *schemas.Epoch) float64 { return float64(e.StateBytes) }},
	{"graph_bytes", "Estimated size of the state if every edge were kept in a list.",
		func(e *schemas.Epoch) float64 { return float64(e.GraphBytes) }},
	{"workers", "Members of the group at the latest cut.",
		func(e *schemas.Epoch) float64 { return float64(e.Workers) }},
}

// New returns metrics in a registry of their own, with those of the process and the Go runtime.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewBuildInfoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(registry)
	counter := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Namespace: namespace, Name: name, Help: help}
	}
	gauge := func(name, help string) prometheus.Gauge {
		return factory.NewGauge(prometheus.GaugeOpts{Namespace: namespace, Name: name, Help: help})
	}
	durations := func(name, help string) prometheus.HistogramOpts {
		return prometheus.HistogramOpts{Namespace: namespace, Name: name, Help: help,
			Buckets: prometheus.ExponentialBuckets(0.005, 2.5, 14)}
	}

	m := &Metrics{
		Registry:        registry,
		events:          factory.NewCounter(counter("events_total", "Input records taken by this process.")),
		rejects:         factory.NewCounter(counter("rejects_total", "Input records refused by this process.")),
		epochs:          factory.NewCounter(counter("epochs_total", "Epochs published since this process began.")),
		records:         factory.NewCounterVec(counter("output_records_total", "Records published, by type."), []string{"type"}),
		passes:          factory.NewCounterVec(counter("passes_total", "Passes after the live one, by source."), []string{"source"}),
		lag:             gauge("lag_records", "Input records that this process has yet to read."),
		playbackBytes:   gauge("playback_bytes", "Size of the playback store on disk."),
		tolerance:       gauge("error_tolerance", "The setting pagerank.tolerance."),
		budget:          gauge("state_budget_bytes", "The setting state.budget; 0 if there is none."),
		checkpointBytes: gauge("checkpoint_bytes", "Size of the latest checkpoint."),
		checkpoint:      gauge("checkpoint_timestamp_seconds", "When this process last saved a checkpoint; 0 if it has not."),
		epochTime:       factory.NewHistogram(durations("epoch_duration_seconds", "Time to compute an epoch.")),
		checkpointTime:  factory.NewHistogram(durations("checkpoint_duration_seconds", "Time to save a checkpoint.")),
		passTime:        factory.NewHistogramVec(durations("pass_duration_seconds", "Time of a pass, by source."), []string{"source"}),
		kafka:           map[string]kafkaHooks{},
	}
	for _, g := range epochGauges {
		m.ofEpoch = append(m.ofEpoch, gauge(g.name, g.help))
	}
	// Series that start at zero let rate() see the first pass.
	for _, source := range []string{"topic", "playback"} {
		m.passes.WithLabelValues(source)
		m.passTime.WithLabelValues(source)
	}
	// A quiet feed publishes nothing, so the age of the last epoch cannot tell that epochs are stuck.
	factory.NewGaugeFunc(prometheus.GaugeOpts{Namespace: namespace, Name: "epoch_wait_seconds",
		Help: "How long input read since the latest epoch has waited for the next; 0 if there is none."}, m.epochWait)
	return m
}

func (m *Metrics) epochWait() float64 {
	if since := m.firstUnpublished.Load(); since != nil {
		return time.Since(*since).Seconds()
	}
	return 0
}

// Ingested counts further input records, taken and refused.
func (m *Metrics) Ingested(events, rejected int64) {
	m.events.Add(float64(events))
	m.rejects.Add(float64(rejected))
	if events > 0 && m.firstUnpublished.Load() == nil {
		now := time.Now()
		m.firstUnpublished.Store(&now)
	}
}

// Solved records the latest epoch without counting it, as when an earlier run has published it.
func (m *Metrics) Solved(epoch *schemas.Epoch) {
	m.firstUnpublished.Store(nil)
	for i, g := range epochGauges {
		m.ofEpoch[i].Set(g.read(epoch))
	}
}

// Published records an epoch that has become readable.
func (m *Metrics) Published(epoch *schemas.Epoch) {
	m.Solved(epoch)
	m.epochs.Inc()
	m.epochTime.Observe(epoch.Seconds)
	for recordType, count := range epoch.Counts {
		m.records.WithLabelValues(recordType).Add(float64(count))
	}
}

// Pass records a pass over "topic" or "playback".
func (m *Metrics) Pass(source string, took time.Duration) {
	m.passes.WithLabelValues(source).Inc()
	m.passTime.WithLabelValues(source).Observe(took.Seconds())
}

// Checkpointed records a saved checkpoint.
func (m *Metrics) Checkpointed(took time.Duration, bytes int64) {
	m.checkpointTime.Observe(took.Seconds())
	m.checkpointBytes.Set(float64(bytes))
	m.checkpoint.SetToCurrentTime()
}

// SetLag sets how many input records are still to be read.
func (m *Metrics) SetLag(records int64) { m.lag.Set(float64(records)) }

// SetPlaybackBytes sets the size of the playback store.
func (m *Metrics) SetPlaybackBytes(bytes int64) { m.playbackBytes.Set(float64(bytes)) }

// SetLimits exposes the settings that alert rules compare against.
func (m *Metrics) SetLimits(tolerance float64, budget int64) {
	m.tolerance.Set(tolerance)
	m.budget.Set(float64(budget))
}
