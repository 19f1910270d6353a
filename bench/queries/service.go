//go:build unix

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"
)

const (
	patience = 10 * time.Minute
	glance   = 20 * time.Millisecond
)

// service is edgewalk run, in a child process.
type service struct {
	process      *os.Process
	exited       chan struct{}
	address, dir string
}

// startService leaves the defaults, except that there is one epoch and one checkpoint: whether
// another fell into a trial would matter more than the queries do.
func startService(broker string) (*service, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &service{address: free.Addr().String(), exited: make(chan struct{})}
	free.Close()
	if s.dir, err = os.MkdirTemp("", "edgewalk-queries-"); err != nil {
		return nil, err
	}
	cmd := exec.Command(self, "run", "--kafka.brokers", broker, "--http.listen", s.address, "--state.dir", s.dir,
		"--epoch.interval", "1h", "--state.checkpoint-interval", "1h", "--http.pprof", "--log.level", "error")
	cmd.Stderr = os.Stderr
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.dir))
	}
	s.process = cmd.Process
	go func() {
		_ = cmd.Wait() // it has said why
		close(s.exited)
	}()
	return s, nil
}

func (s *service) stop() {
	_ = s.process.Kill()
	<-s.exited
	os.RemoveAll(s.dir)
}

func (s *service) get(path string) ([]byte, error) {
	response, err := (&http.Client{Timeout: patience}).Get("http://" + s.address + path)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", path, response.Status)
	}
	return io.ReadAll(response.Body)
}

// await reads a path into answer until done says so.
func (s *service) await(ctx context.Context, path string, answer any, done func() bool) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		if body, err := s.get(path); err == nil && json.Unmarshal(body, answer) == nil && done() {
			return nil
		}
		select {
		case <-s.exited:
			return errors.New("the service has stopped")
		case <-ctx.Done():
			return fmt.Errorf("waiting for %s: %w", path, ctx.Err())
		case <-time.After(glance):
		}
	}
}

var cpuMetric = regexp.MustCompile(`(?m)^process_cpu_seconds_total (\S+)$`)

func (s *service) cpuSeconds() (float64, error) {
	metrics, err := s.get("/metrics")
	if err != nil {
		return 0, err
	}
	match := cpuMetric.FindSubmatch(metrics)
	if match == nil {
		return 0, errors.New("the service does not know its CPU time on this system")
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

func (s *service) profile(ctx context.Context, file string, starts []string) error {
	stop := startLoad(ctx, s.address, starts)
	samples, err := s.get("/debug/pprof/profile?seconds=10")
	if _, loadErr := stop(); err != nil || loadErr != nil {
		return errors.Join(err, loadErr)
	}
	return os.WriteFile(file, samples, 0o644)
}
