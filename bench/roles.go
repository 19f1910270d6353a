package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"strconv"
	"sync"
	"syscall"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/internal/cli"
)

// The benchmark starts copies of itself, each with a role as its first argument.
const (
	counterRole  = "counting-consumer"
	profiledRole = "profiled-edgewalk"
)

func playRole(ctx context.Context, args []string) (isChild bool, err error) {
	switch {
	case len(args) > 1 && args[0] == process.MeterRole:
		return true, process.Meter(ctx, args[1:])
	case len(args) == 4 && args[0] == counterRole:
		return true, countRecords(ctx, args[1], args[2], args[3])
	case len(args) > 2 && args[0] == profiledRole:
		return true, runProfiled(args[1], args[2:])
	}
	return false, nil
}

// countRecords is the default franz-go consumer. It does not even look at the records.
func countRecords(ctx context.Context, address, topic, records string) error {
	left, err := strconv.Atoi(records)
	if err != nil {
		return err
	}
	client, err := kgo.NewClient(kgo.SeedBrokers(address), kgo.ConsumeTopics(topic))
	if err != nil {
		return err
	}
	// The process ends at the last record, without the time to close the client.
	for left > 0 {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return err
		}
		left -= fetches.NumRecords()
	}
	return nil
}

// runProfiled is edgewalk under the CPU profiler. SIGHUP ends it at once, with its profile written.
func runProfiled(path string, args []string) error {
	stop, err := startProfile(path)
	if err != nil {
		return err
	}
	defer stop()
	hangUp := make(chan os.Signal, 1)
	signal.Notify(hangUp, syscall.SIGHUP)
	go func() {
		<-hangUp
		stop()
		os.Exit(0)
	}()
	if status := cli.Main(args); status != 0 {
		return fmt.Errorf("edgewalk ended with status %d", status)
	}
	return nil
}

func startProfile(path string) (stop func(), err error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return sync.OnceFunc(func() {
		pprof.StopCPUProfile()
		file.Close()
	}), pprof.StartCPUProfile(file)
}

func (b *bench) profilePath(trial string) string {
	return filepath.Join(*profileDir, b.unique(b.row+"-"+trial)+".pprof")
}

// edgewalk returns the command line of a trial.
func (b *bench) edgewalk(trial string, args ...string) []string {
	if *profileDir != "" {
		return append([]string{b.self, profiledRole, b.profilePath(trial)}, args...)
	}
	return append([]string{*binaryPath}, args...)
}

// inProcess measures a trial that calls edgewalk's packages.
func (b *bench) inProcess(trial string, work func() error) (process.Usage, error) {
	runtime.GC()
	if *profileDir != "" {
		stop, err := startProfile(b.profilePath(trial))
		if err != nil {
			return process.Usage{}, err
		}
		defer stop()
	}
	return process.Time(work)
}
