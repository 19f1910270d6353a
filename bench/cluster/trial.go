package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/bench/internal/process"
)

const (
	sessionTimeout = 6 * time.Second

	cpuSeconds    = "process_cpu_seconds_total"
	producedBytes = "edgewalk_kafka_produce_bytes_total"
)

var linksLogged = regexp.MustCompile(`own_links=(\d+)`)

// result is one trial. CPU seconds and bytes through Kafka are summed over the workers.
type result struct {
	IngestCPU, EpochCPU, EpochSeconds float64
	// State and Peak are the memory of the largest worker, and Playback the disk of all.
	State, Peak, Playback              float64
	ChangeBytes, MailBytes, SavedBytes float64
	// Links counts, for each worker, the vertices of others that it has edges to.
	Links float64
	// Recovery is from a kill to the next epoch, less the session timeout.
	Recovery             float64
	Vertices, ErrorBound float64
}

// trial starts on a full topic. The first epoch comes once all is read, and no other until a worker dies.
func (b *bench) trial(s setup) (r result, err error) {
	b.trials++
	name, dir := fmt.Sprintf("%s-%d", b.topic, b.trials), filepath.Join(b.work, fmt.Sprint("trial-", b.trials))
	if err := os.Mkdir(dir, 0o750); err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir), b.deleteTopics(name)) }()
	settings := []string{"--kafka.brokers", b.brokers, "--input.topics", b.topic, "--output.prefix", name, "--epoch.interval", "1h"}
	if s.workers > 0 {
		settings = append(settings, "--cluster.group", name, "--cluster.session-timeout", sessionTimeout.String(), fmt.Sprint("--input.keyed-by-source=", s.keyed))
	}
	var g group
	for i := range max(1, s.workers) {
		w, err := b.start(filepath.Join(dir, fmt.Sprint(i)), append(settings, flag.Args()...))
		if err != nil {
			return r, err
		}
		defer w.kill()
		g = append(g, w)
	}

	if err := b.awaitIngest(g); err != nil {
		return r, err
	}
	r.IngestCPU = g.sum(cpuSeconds, "")
	if err := g.awaitAll("edgewalk_epochs_total", 1); err != nil {
		return r, err
	}
	if err := r.noteEpoch(g); err != nil || s.workers < 2 {
		return r, err
	}
	killed := time.Now()
	g[0].kill()
	if err := g[1:].awaitAll("edgewalk_workers", s.workers-1); err != nil {
		return r, err
	}
	r.Recovery = (time.Since(killed) - sessionTimeout).Seconds()
	// A restore that outlasts the session timeout must not cost a worker its place.
	return r, g[1:].checkSessions(2)
}

func (g group) checkSessions(want int) error {
	for _, w := range g {
		if sessions := strings.Count(w.said(), "taking up shares"); sessions > want {
			return fmt.Errorf("a worker took up shares %d times, not %d:\n%s", sessions, want, process.LastLines(w.said()))
		}
	}
	return nil
}

// awaitIngest returns once every event has been read, and all that was routed has reached its owner.
func (b *bench) awaitIngest(g group) error {
	const changes = `.cluster-changes"`
	return g.await("the input to be read", func() float64 {
		if unread := 1 - g.sum("edgewalk_events_total", "")/float64(b.events); unread > 0 {
			return unread
		}
		// Fetched records include the transactions' markers, but those have next to no bytes.
		return min(0.1, g.sum(producedBytes, changes)-g.sum("edgewalk_kafka_fetch_bytes_total", changes))
	})
}

func (r *result) noteEpoch(g group) error {
	if err := g.checkSessions(1); err != nil {
		return err
	}
	for _, w := range g {
		peak, err := process.PeakOf(w.cmd.Process.Pid)
		if err != nil {
			return err
		}
		if found := linksLogged.FindStringSubmatch(w.said()); found != nil {
			links, _ := strconv.ParseFloat(found[1], 64) // They are digits.
			r.Links += links
		}
		r.State, r.Peak = max(r.State, w.metrics["edgewalk_state_bytes"]), max(r.Peak, peak)
	}
	first := g[0].metrics
	r.EpochCPU, r.EpochSeconds = g.sum(cpuSeconds, "")-r.IngestCPU, first["edgewalk_epoch_duration_seconds_sum"]
	r.Playback, r.Vertices, r.ErrorBound = g.sum("edgewalk_playback_bytes", ""), first["edgewalk_vertices"], first["edgewalk_error_bound"]
	r.ChangeBytes = g.sum(producedBytes, `.cluster-changes"`) + g.sum(producedBytes, `.cluster-ledger"`)
	r.MailBytes, r.SavedBytes = g.sum(producedBytes, `.cluster-mail"`), g.sum(producedBytes, `.cluster-state"`)
	if tolerance := first["edgewalk_error_tolerance"]; r.ErrorBound > tolerance {
		return fmt.Errorf("the epoch is certified to %g, not to %g", r.ErrorBound, tolerance)
	}
	return nil
}

func (b *bench) deleteTopics(prefix string) error {
	client, err := kgo.NewClient(kgo.SeedBrokers(strings.Split(b.brokers, ",")...))
	if err != nil {
		return err
	}
	defer client.Close()
	stem := prefix + ".cluster-"
	_, err = kadm.NewClient(client).DeleteTopics(b.ctx, stem+"changes", stem+"state", stem+"ledger", stem+"mail")
	return err
}
