package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/edgewalk/edgewalk/bench/internal/process"
)

const (
	// A reading of the metrics costs the service CPU time, so there are few until the goal is near.
	shortestPause, longestPause = 10 * time.Millisecond, 500 * time.Millisecond
	patience                    = 20 * time.Minute

	eventsRead      = "edgewalk_events_total"
	epochsPublished = "edgewalk_epochs_total"
	cpuSeconds      = "process_cpu_seconds_total"
)

// deployment is where a service reads, publishes and keeps its state.
type deployment struct {
	topic       *topic
	prefix, dir string
}

func (b *bench) deploy(t *topic) deployment {
	return deployment{t, b.unique("out"), b.tempPath("state")}
}

func (d deployment) remove() { os.RemoveAll(d.dir) }

func (d deployment) run(listen string, settings ...string) []string {
	return append([]string{
		"run", "--kafka.brokers", d.topic.address, "--input.topics", d.topic.name,
		"--output.prefix", d.prefix, "--state.dir", d.dir, "--http.listen", listen,
	}, settings...)
}

// published returns the last epoch's records of one kind, as JSON lines.
func (b *bench) published(d deployment, kind string) ([]byte, error) {
	return process.Output(process.Command(b.ctx, *binaryPath, "tail", kind, "--last-epoch",
		"--kafka.brokers", d.topic.address, "--output.prefix", d.prefix))
}

// epoch is what the benchmark needs of an epoch's record.
type epoch struct {
	Events, Vertices int
	StateBytes       float64 `json:"state_bytes"`
	IDBytes          float64 `json:"id_bytes"`
}

func (b *bench) lastEpoch(d deployment) (e epoch, err error) {
	record, err := b.published(d, "epochs")
	if err != nil {
		return e, err
	}
	if err = json.Unmarshal(record, &e); err == nil && e.Events != d.topic.spec.Events {
		err = fmt.Errorf("the epoch covers %d events of %d", e.Events, d.topic.spec.Events)
	}
	return e, err
}

// service is a running "edgewalk run", watched through its metrics.
type service struct {
	cmd   *exec.Cmd
	url   string
	log   bytes.Buffer
	began time.Time
	ended chan struct{}
	// metrics is the latest reading.
	metrics map[string]float64
}

// start holds epochs back until the topic is read, unless the settings give an interval.
func (b *bench) start(trial string, d deployment, settings ...string) (*service, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	listen := free.Addr().String()
	free.Close()
	s := &service{url: "http://" + listen, began: time.Now(), ended: make(chan struct{})}
	settings = append([]string{"--epoch.interval", "1h"}, settings...)
	s.cmd = process.Command(b.ctx, b.edgewalk(trial, d.run(listen, settings...)...)...)
	s.cmd.Stderr = &s.log
	if err := s.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = s.cmd.Wait() // poll reports an early end, with the log
		close(s.ended)
	}()
	return s, nil
}

func (s *service) kill() {
	signal := syscall.SIGKILL
	if *profileDir != "" {
		signal = syscall.SIGHUP
	}
	_ = s.cmd.Process.Signal(signal)
	<-s.ended
}

// await returns what the service has spent by the time that a metric reaches a goal.
func (s *service) await(metric string, goal float64) (process.Usage, error) {
	return s.poll(func() (pause time.Duration) {
		value := s.metrics[metric]
		if value >= goal {
			return 0
		}
		elapsed := time.Since(s.began)
		if value == 0 {
			return max(shortestPause, elapsed/200)
		}
		return min(max(time.Duration(float64(elapsed)*(goal/value-1)/4), shortestPause), longestPause)
	})
}

// awaitReady returns what the service has spent by the time that it says it is ready.
func (s *service) awaitReady() (process.Usage, error) {
	return s.poll(func() time.Duration {
		response, err := http.Get(s.url + "/readyz")
		if err != nil {
			return shortestPause
		}
		if response.Body.Close(); response.StatusCode != http.StatusOK {
			return shortestPause
		}
		return 0
	})
}

// poll reads the metrics until next asks for no further pause.
func (s *service) poll(next func() (pause time.Duration)) (process.Usage, error) {
	for time.Since(s.began) < patience {
		pause := shortestPause
		if s.scrape() {
			pause = next()
		}
		if rejects := s.metrics["edgewalk_rejects_total"]; rejects > 0 {
			return process.Usage{}, fmt.Errorf("edgewalk refused %.0f records", rejects)
		}
		if pause == 0 {
			seconds := time.Since(s.began).Seconds()
			peak, err := process.PeakOf(s.cmd.Process.Pid)
			return process.Usage{Seconds: seconds, CPU: s.metrics[cpuSeconds], PeakBytes: peak}, err
		}
		select {
		case <-s.ended:
			return process.Usage{}, fmt.Errorf("edgewalk stopped:\n%s", process.LastLines(s.log.String()))
		case <-time.After(pause):
		}
	}
	return process.Usage{}, fmt.Errorf("edgewalk did not finish in %v", patience)
}

var uncompressed = &http.Client{Transport: &http.Transport{DisableCompression: true}, Timeout: time.Minute}

// scrape reports whether the service answered.
func (s *service) scrape() bool {
	response, err := uncompressed.Get(s.url + "/metrics")
	if err != nil {
		return false
	}
	defer response.Body.Close()
	s.metrics = map[string]float64{}
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		name, text, _ := strings.Cut(lines.Text(), " ")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			s.metrics[name] = value
		}
	}
	return true
}
