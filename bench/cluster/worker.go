package main

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/edgewalk/edgewalk/bench/internal/process"
)

const (
	// A reading costs the worker CPU time, so they are not frequent.
	pause    = 100 * time.Millisecond
	patience = 20 * time.Minute
)

// worker is a running "edgewalk run", watched through its metrics.
type worker struct {
	cmd      *exec.Cmd
	url, log string
	ended    chan struct{}
	// metrics is the latest reading, by name and labels.
	metrics map[string]float64
}

func (b *bench) start(dir string, settings []string) (*worker, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	listen := free.Addr().String()
	free.Close()
	w := &worker{url: "http://" + listen, log: dir + ".log", ended: make(chan struct{})}
	log, err := os.Create(w.log)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	w.cmd = process.Command(b.ctx, append([]string{*binary, "run", "--state.dir", dir, "--http.listen", listen}, settings...)...)
	w.cmd.Stderr = log
	if err := w.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = w.cmd.Wait() // await reports an early end, with the log.
		close(w.ended)
	}()
	return w, nil
}

func (w *worker) kill() {
	_ = w.cmd.Process.Kill() // It may have ended already.
	<-w.ended
}

func (w *worker) said() string {
	text, _ := os.ReadFile(w.log) // It was created before the process.
	return string(text)
}

var client = &http.Client{Transport: &http.Transport{DisableCompression: true}, Timeout: time.Minute}

// scrape keeps the last reading if the worker does not answer.
func (w *worker) scrape() {
	response, err := client.Get(w.url + "/metrics")
	if err != nil {
		return
	}
	defer response.Body.Close()
	w.metrics = map[string]float64{}
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		name, text, _ := strings.Cut(lines.Text(), " ")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			w.metrics[name] = value
		}
	}
}

type group []*worker

// sum adds up, over all workers, the series of a metric whose labels hold the text.
func (g group) sum(metric, label string) (total float64) {
	for _, w := range g {
		for series, value := range w.metrics {
			if name, labels, _ := strings.Cut(series, "{"); name == metric && strings.Contains(labels, label) {
				total += value
			}
		}
	}
	return total
}

// await reads the metrics until the condition holds. left, from 1 to 0, says how far off that is.
func (g group) await(what string, left func() float64) error {
	began := time.Now()
	for time.Since(began) < patience {
		for _, w := range g {
			select {
			case <-w.ended:
				return fmt.Errorf("edgewalk stopped:\n%s", process.LastLines(w.said()))
			default:
				w.scrape()
			}
		}
		switch share := left(); {
		case share <= 0:
			return nil
		case share > 0.3 && share < 1:
			time.Sleep(4 * pause)
		default:
			time.Sleep(pause)
		}
	}
	return fmt.Errorf("waited %v for %s", patience, what)
}

// awaitAll waits until each worker's metric has a value.
func (g group) awaitAll(metric string, value int) error {
	return g.await(fmt.Sprintf("%s to be %d", metric, value), func() float64 {
		for _, w := range g {
			if w.metrics[metric] != float64(value) {
				return 1
			}
		}
		return 0
	})
}
