// Command cluster compares groups of 1, 2 and 4 workers with one process, on real Kafka. See docs/cluster.md.
//
//	go build -o edgewalk . && go run ./bench/cluster -bin ./edgewalk
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
)

var (
	binary  = flag.String("bin", "./edgewalk", "the edgewalk binary")
	edges   = flag.Int("edges", 20_000_000, "live edges at the end of the stream, which has a quarter more events")
	degree  = flag.Int("degree", 10, "their average degree")
	ids     = flag.String("ids", string(stream.Integers), "integer, or text for 32 characters")
	groups  = flag.String("workers", "1,2,4,4k", "the groups to try; k sets input.keyed-by-source")
	repeats = flag.Int("repeats", 3, "trials of each; the table has medians")
	brokers = flag.String("brokers", "", "a Kafka with group.initial.rebalance.delay.ms of 3000 or more; default: start one with scripts/kafka.sh")
)

// bench is what all trials share. Arguments after the flags go to every edgewalk process.
type bench struct {
	ctx                  context.Context
	work, brokers, topic string
	events, trials       int
}

// setup is one row of the table. With no workers it is one process, without a group.
type setup struct {
	workers int
	keyed   bool
}

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	setups := []setup{{}}
	for group := range strings.SplitSeq(*groups, ",") {
		count, keyed := strings.CutSuffix(group, "k")
		workers, err := strconv.Atoi(count)
		if err != nil || workers < 1 || *repeats < 1 {
			return fmt.Errorf("-workers takes counts such as 2 or 4k, and -repeats at least 1; not %q and %d", group, *repeats)
		}
		setups = append(setups, setup{workers, keyed})
	}
	work, err := os.MkdirTemp("", "edgewalk-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	b := &bench{ctx: ctx, work: work, brokers: *brokers, topic: filepath.Base(work), events: *edges / 8 * 10}
	if b.brokers == "" {
		defer func() { _, _ = b.kafka(context.WithoutCancel(ctx), "stop") }()
		if b.brokers, err = b.kafka(ctx, "start"); err != nil {
			return err
		}
	}
	if err := b.fill(); err != nil {
		return err
	}

	// The setups take turns, so that a slow spell of the machine falls on all alike.
	results := make([][]result, len(setups))
	for range *repeats {
		for i, s := range setups {
			r, err := b.trial(s)
			if err != nil {
				return fmt.Errorf("%v: %w", s, err)
			}
			fmt.Fprintf(os.Stderr, "%v: %+v\n", s, r)
			results[i] = append(results[i], r)
		}
	}
	return b.report(os.Stdout, setups, results)
}

func (b *bench) kafka(ctx context.Context, verb string) (string, error) {
	cmd := process.Command(ctx, filepath.Join("scripts", "kafka.sh"), verb)
	// Kafka's own default, under which workers that start together are given their shares once.
	cmd.Env = append(os.Environ(), "KAFKA_DIR="+filepath.Join(b.work, "kafka"), "KAFKA_HEAP=1g", "KAFKA_PROPERTIES=group.initial.rebalance.delay.ms=3000")
	output, err := process.Output(cmd)
	return strings.TrimSpace(string(output)), err
}

func (b *bench) fill() error {
	defer debug.FreeOSMemory()
	events, _, err := stream.Generate(stream.Spec{Events: b.events, Degree: *degree, Seed: 1})
	if err != nil {
		return err
	}
	return stream.Encoding{Format: stream.Avro, IDs: stream.IDs(*ids)}.Produce(b.ctx, strings.Split(b.brokers, ","), b.topic, events)
}

func (s setup) String() string {
	switch {
	case s.workers == 0:
		return "one process"
	case s.keyed:
		return fmt.Sprintf("group of %d, keyed", s.workers)
	}
	return fmt.Sprintf("group of %d", s.workers)
}
