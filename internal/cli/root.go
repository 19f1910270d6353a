// Package cli has the commands, one a file. Results go to standard output, and all else to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/memlimit"
)

var commands = []func() *cobra.Command{newDemoCommand, newRunCommand, newLoadCommand, newTailCommand, newAnalyzeCommand, newPlanCommand, newBrokerCommand, newStateCommand, newHealthCommand, newVersionCommand}

// interrupted is the shell's exit status for a command that SIGINT cut short.
const interrupted = 130

// Main runs a command line and returns its exit status.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal, a second one kills.
	context.AfterFunc(ctx, stop)

	root := newRootCommand()
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "edgewalk: interrupted")
		return interrupted
	}
	fmt.Fprintln(os.Stderr, "edgewalk:", err)
	return 1
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "edgewalk",
		Short: "Random walks and certified PageRank from a Kafka stream of edge inserts and deletes",
		Example: `  edgewalk demo                     # see it work, with no set-up
  edgewalk analyze follows.csv      # rank a file
  edgewalk run --kafka.brokers localhost:9092 --input.topics follows`,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return config.ExplainFlagError(cmd.Flags(), err) })
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	return root
}

// loadConfig loads the settings, and sets up the log and the memory limit.
func loadConfig(cmd *cobra.Command) (*config.Config, error) {
	cfg, err := config.Load(cmd.Flags())
	if err != nil {
		return nil, err
	}
	var level slog.Level
	if err := level.UnmarshalText([]byte(cfg.Log.Level)); err != nil {
		return nil, fmt.Errorf("log.level: %w", err)
	}
	options := &slog.HandlerOptions{Level: level}
	var handler slog.Handler = slog.NewTextHandler(cmd.ErrOrStderr(), options)
	if cfg.Log.Format == "json" {
		handler = slog.NewJSONHandler(cmd.ErrOrStderr(), options)
	}
	slog.SetDefault(slog.New(handler))
	for _, notice := range cfg.Notices {
		slog.Warn(notice)
	}
	memlimit.Apply()
	memlimit.Tighten()
	return cfg, nil
}
