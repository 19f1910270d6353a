// Package demo runs the whole product in one process: a broker, a feed, the service and a view.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/broker"
	"github.com/edgewalk/edgewalk/internal/service"
)

// Options say what to feed, and where to show it.
type Options struct {
	// Files are replayed. With none, a social network is generated.
	Files []string
	// FeedOnly sends the feed to kafka.brokers, and starts nothing else.
	FeedOnly     bool
	JSON         bool
	Out, Notices io.Writer
}

// feed sends events until it has no more or ctx ends.
type feed func(ctx context.Context, to *sender) error

// Run goes on until ctx ends, which is no error.
func Run(ctx context.Context, cfg *config.Config, options Options) error {
	err := run(ctx, cfg, options)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func run(ctx context.Context, cfg *config.Config, options Options) error {
	network := newNetwork(cfg.Seed)
	// The service starts between the two feeds, so that its first epoch is of the whole network.
	before, events := feed(network.found), feed(network.run)
	if len(options.Files) > 0 {
		replay, err := openReplay(ctx, *cfg, options.Files, options.Notices)
		if err != nil {
			return err
		}
		defer replay.files.Close()
		before, events = func(context.Context, *sender) error { return nil }, replay.run
	}
	if options.FeedOnly {
		return send(ctx, cfg, before, events)
	}

	embedded, err := broker.Start("127.0.0.1:0")
	if err != nil {
		return err
	}
	defer embedded.Close()
	dir, err := os.MkdirTemp("", "edgewalk-demo-")
	if err != nil {
		return fmt.Errorf("make a temporary folder: %w", err)
	}
	defer os.RemoveAll(dir)
	if err := adapt(cfg, embedded.Addr(), dir, len(options.Files) > 0); err != nil {
		return err
	}

	if err := send(ctx, cfg, before); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	screen := &view{out: options.Out, notices: options.Notices, json: options.JSON, broker: embedded.Addr()}
	group.Go(func() error { return send(ctx, cfg, events) })
	group.Go(func() error {
		return service.Run(ctx, cfg, service.Options{OnListen: screen.start, OnEpoch: screen.show})
	})
	return group.Wait()
}

// adapt points the settings at the demo's own broker and folder, and changes the defaults that suit a
// real feed better than a show.
func adapt(cfg *config.Config, address, dir string, replay bool) error {
	defaults := config.Default()
	cfg.Kafka, cfg.Cluster, cfg.State.Dir = defaults.Kafka, defaults.Cluster, dir
	cfg.Kafka.Brokers = []string{address}
	// What is sent is plain signed events, whatever the file held.
	defaults.Input.Topics = cfg.Input.Topics[:1]
	if !replay {
		defaults.Input.Window = cfg.Input.Window
	}
	cfg.Input = defaults.Input

	changes := map[string]string{"epoch.interval": "2s", "pagerank.tolerance": "1e-4"}
	if !replay && cfg.Input.Window == 0 {
		changes["passes.source"] = "topic"
	}
	if probe, err := net.Listen("tcp", defaults.HTTP.Listen); err == nil {
		_ = probe.Close()
	} else {
		changes["http.listen"] = "127.0.0.1:0"
	}
	for name, value := range changes {
		if !cfg.IsSet(name) {
			if err := cfg.Set(name, value); err != nil {
				return err
			}
		}
	}
	if !cfg.IsSet("log.level") {
		// The view already says what the log would.
		slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelError})))
	}
	return nil
}
