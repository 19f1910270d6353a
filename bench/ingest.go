package main

import (
	"errors"
	"fmt"
	"net/http/httptest"
	"time"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

const counter = "counting consumer"

// ingesting is a trial of a new service, from its start until it has taken the whole topic.
func (b *bench) ingesting(t *topic, settings ...string) func() (process.Usage, error) {
	return func() (process.Usage, error) {
		d := b.deploy(t)
		defer d.remove()
		s, err := b.start(t.name, d, settings...)
		if err != nil {
			return process.Usage{}, err
		}
		defer s.kill()
		return s.await(eventsRead, float64(t.spec.Events))
	}
}

// alone returns the trials of plain ingest, and makes them unless an earlier row has.
func (b *bench) alone(t *topic) (trials, error) {
	if t.alone == nil {
		all, err := alternate(*repeats, b.ingesting(t))
		if err != nil {
			return nil, err
		}
		t.alone = all[0]
	}
	return t.alone, nil
}

func ingestLine(t *topic, counted trials) table.Line {
	return table.Line{
		Measure: "ingest, Avro", Input: describe(t.spec), Unit: table.PerSecond, Target: atLeast(0.7),
		Ours: t.alone.rate("", t.spec.Events), Beside: counted.rate(counter, t.spec.Events),
	}
}

func (b *bench) formats() ([]table.Line, error) {
	registry := httptest.NewServer(stream.Registry())
	defer registry.Close()
	others := []struct {
		measure  string
		encoding stream.Encoding
		target   float64
		settings []string
	}{
		{"ingest, JSON", stream.Encoding{Format: stream.JSON, IDs: stream.Integers}, 0.5, nil},
		{"ingest, 32-character ids", stream.Encoding{Format: stream.Avro, IDs: stream.Text}, 0.5, nil},
		// This registry cannot take the schemas of Avro output.
		{"ingest, a registry's Avro", stream.Encoding{Format: stream.RegistryAvro, IDs: stream.Integers}, 0.8,
			[]string{"--registry.url", registry.URL, "--output.format", "json"}},
	}
	spec := sparse(*small)
	own, err := b.topic(spec, ownAvro)
	if err != nil {
		return nil, err
	}
	contestants := []func() (process.Usage, error){b.counting(own), b.ingesting(own)}
	for _, other := range others {
		t, err := b.topic(spec, other.encoding)
		if err != nil {
			return nil, err
		}
		contestants = append(contestants, b.ingesting(t, other.settings...))
	}
	all, err := alternate(quickRepeats(), contestants...)
	if err != nil {
		return nil, err
	}
	own.alone = all[1]
	lines := []table.Line{ingestLine(own, all[0])}
	for i, other := range others {
		lines = append(lines, table.Line{
			Measure: other.measure, Input: describe(spec), Unit: table.PerSecond, Target: atLeast(other.target),
			Ours: all[2+i].rate("", spec.Events), Beside: own.alone.rate("our Avro", spec.Events),
		})
	}
	return lines, nil
}

// rewind asks for an error that takes many passes over the topic, and times the first few.
func (b *bench) rewind() ([]table.Line, error) {
	const passes, passSeconds = `edgewalk_pass_duration_seconds_count{source="topic"}`, `edgewalk_pass_duration_seconds_sum{source="topic"}`
	t, err := b.topic(sparse(*small), ownAvro)
	if err != nil {
		return nil, err
	}
	counted, err := alternate(*repeats, b.counting(t))
	if err != nil {
		return nil, err
	}
	d := b.deploy(t)
	defer d.remove()
	s, err := b.start("topic", d, "--passes.source", "topic", "--pagerank.tolerance", "1e-9")
	if err != nil {
		return nil, err
	}
	defer s.kill()
	if _, err := s.await(eventsRead, float64(t.spec.Events)); err != nil {
		return nil, err
	}
	var rewinds trials
	for range *repeats {
		before := s.metrics
		_, err := s.poll(func() time.Duration {
			if s.metrics[passes] > before[passes] || s.metrics[epochsPublished] > 0 {
				return 0
			}
			return 5 * shortestPause
		})
		if err != nil {
			return nil, err
		}
		if made := s.metrics[passes] - before[passes]; made > 0 {
			rewinds = append(rewinds, process.Usage{
				Seconds: (s.metrics[passSeconds] - before[passSeconds]) / made, CPU: (s.metrics[cpuSeconds] - before[cpuSeconds]) / made,
			})
		}
	}
	if len(rewinds) == 0 {
		return nil, errors.New("the epoch needed no rewind: give -small more events")
	}
	return []table.Line{{
		Measure: "a rewind pass", Input: describe(t.spec), Unit: table.PerSecond, Target: atLeast(1),
		Ours: rewinds.rate("", t.spec.Events), Beside: counted[0].rate(counter, t.spec.Events), Note: "CPU includes the solve between passes",
	}}, nil
}

// busy runs epochs during ingest, with passes from where the default takes them, and from the topic.
// A backlog makes the service rest for an interval between epochs, so the last mode shows it with no rest.
func (b *bench) busy() (lines []table.Line, err error) {
	t, err := b.topic(sparse(*large), ownAvro)
	if err != nil {
		return nil, err
	}
	modes := []struct {
		measure, source, interval string
		target                    table.Target
		epochs, passes            float64
	}{
		{measure: "ingest with epochs every 5 s", source: "auto", interval: "5s", target: atLeast(0.6)},
		{measure: "the same, rewinding the topic", source: "topic", interval: "5s", target: atLeast(0.6)},
		{measure: "ingest with epochs back to back", source: "auto", interval: "1ms"},
	}
	contestants := []func() (process.Usage, error){b.ingesting(t)}
	for i := range modes {
		mode := &modes[i]
		contestants = append(contestants, func() (process.Usage, error) {
			d := b.deploy(t)
			defer d.remove()
			s, err := b.start(mode.source, d, "--epoch.interval", mode.interval, "--passes.source", mode.source)
			if err != nil {
				return process.Usage{}, err
			}
			defer s.kill()
			usage, err := s.await(eventsRead, float64(t.spec.Events))
			mode.epochs += s.metrics[epochsPublished]
			mode.passes += s.metrics[`edgewalk_passes_total{source="topic"}`] + s.metrics[`edgewalk_passes_total{source="playback"}`]
			return usage, err
		})
	}
	all, err := alternate(*repeats, contestants...)
	if err != nil {
		return nil, err
	}
	for i, mode := range modes {
		line := table.Line{
			Measure: mode.measure, Input: describe(t.spec), Unit: table.PerSecond, Target: mode.target,
			Ours: all[1+i].rate("", t.spec.Events), Beside: all[0].rate("ingest alone", t.spec.Events),
			Note: fmt.Sprintf("%.1f epochs and %.1f passes ended in a trial", mode.epochs/float64(*repeats), mode.passes/float64(*repeats)),
		}
		if table.Median(all[1+i].seconds("").Values) < 6 {
			line.Target, line.Note = table.Target{}, "too short for an epoch to matter"
		}
		lines = append(lines, line)
	}
	return lines, nil
}
