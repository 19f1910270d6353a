//go:build unix

// Command queries measures the query API on a large graph: how long answers take, and how much a
// steady load of them slows ingest. It fails if either misses its goal.
//
// The service is a process of its own. The embedded broker and the clients run in this one, so on a
// small machine their work also counts against ingest.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/internal/broker"
	"github.com/edgewalk/edgewalk/internal/cli"
)

const (
	mostSlowdown     = 0.2
	mostLatencyRatio = 10
)

var (
	edges    = flag.Int("edges", 10_000_000, "live edges")
	degree   = flag.Int("degree", 10, "about the average out-degree")
	ids      = flag.String("ids", "integer", "integer, or text for 32 characters")
	rate     = flag.Int("rate", 1000, "queries a second during ingest")
	pairs    = flag.Int("pairs", 7, "pairs of ingest trials, one with queries and one without")
	requests = flag.Int("requests", 5000, "timed requests of each kind")
	profile  = flag.String("profile", "", "a file for the service's CPU profile under the mix of queries")
)

func main() {
	if len(os.Args) > 1 && os.Args[1] == "run" {
		os.Exit(cli.Main(os.Args[1:]))
	}
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := measure(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "queries:", err)
		os.Exit(1)
	}
}

func measure(ctx context.Context) error {
	if *rate < 1 || *pairs < 1 || *requests < 1 {
		return errors.New("-rate, -pairs and -requests must be at least 1")
	}
	embedded, err := broker.Start("127.0.0.1:0")
	if err != nil {
		return err
	}
	defer embedded.Close()
	input, err := newFeed(ctx, embedded.Addr(), stream.Encoding{Format: stream.Avro, IDs: stream.IDs(*ids)})
	if err != nil {
		return err
	}
	s, err := startService(embedded.Addr())
	if err != nil {
		return err
	}
	defer s.stop()
	var epoch struct {
		Events, Vertices int64
		Sketched         int64 `json:"sketched_vertices"`
	}
	if err := s.await(ctx, "/api/v1/epoch", &epoch, func() bool { return epoch.Events == input.sent }); err != nil {
		return err
	}
	fmt.Printf("%d edges, %d vertices, %d of them sketched, %s ids\n\n", *edges, epoch.Vertices, epoch.Sketched, *ids)

	starts := input.someSources()
	ratio, err := measureLatency(s, starts)
	if err != nil {
		return err
	}
	if *profile != "" {
		return s.profile(ctx, *profile, starts)
	}
	slowdown, err := measureIngest(ctx, s, input, starts)
	if err != nil {
		return err
	}
	fmt.Printf("\n100 walks of 20 steps take %.1f times an empty request at the 99th percentile (goal: at most %d).\n", ratio, mostLatencyRatio)
	fmt.Printf("%d queries a second cost ingest %.0f%% of its rate (goal: at most %.0f%%).\n", *rate, 100*slowdown, 100*mostSlowdown)
	if ratio > mostLatencyRatio || slowdown > mostSlowdown {
		return errors.New("a goal was missed")
	}
	return nil
}

func quantile(values []float64, share float64) float64 {
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}
