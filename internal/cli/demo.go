package cli

import (
	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/demo"
)

func newDemoCommand() *cobra.Command {
	var options demo.Options
	cmd := &cobra.Command{
		Use:   "demo [FILE]",
		Short: "Watch a feed flow through an embedded broker and come out as ranks and walks",
		Long: `Start the embedded broker on loopback, send it a generated social feed (follows, unfollows, replies,
a few broken records, and a bot that rises and is removed) or replay FILE, and run the processor on it
until interrupted. Nothing is left on disk.`,
		Example: `  edgewalk demo
  edgewalk demo follows.csv
  edgewalk demo --feed-only --kafka.brokers localhost:9092`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			options.Files, options.Out, options.Notices = paths, cmd.OutOrStdout(), cmd.ErrOrStderr()
			return demo.Run(cmd.Context(), cfg, options)
		},
	}
	cmd.Flags().BoolVar(&options.FeedOnly, "feed-only", false, "only send the feed, to kafka.brokers")
	cmd.Flags().BoolVar(&options.JSON, "json", false, "write each epoch's records as JSON lines")
	config.Register(cmd.Flags())
	return cmd
}
