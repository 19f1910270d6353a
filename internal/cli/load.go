package cli

import (
	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/load"
)

func newLoadCommand() *cobra.Command {
	var options load.Options
	cmd := &cobra.Command{
		Use:   "load FILE...",
		Short: "Send edge files to the input topic",
		Long: `Check edge files (- is standard input), then send them as Avro to the first of input.topics, which is
created if it is missing. A bad line stops the load before anything is sent.

Events add up, so the same files are sent only once: run again, an interrupted load goes on where it
stopped, and a finished one sends nothing. The topic TOPIC.loads remembers how far each has come.`,
		Example: `  edgewalk load follows.csv
  edgewalk load part-*.txt.gz --kafka.brokers kafka:9092 --input.topics follows
  edgewalk load ratings.csv --input.columns src,dst,weight
  echo "- ana bo" | edgewalk load -`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			options.Notices = cmd.ErrOrStderr()
			return load.Files(cmd.Context(), cfg, paths, options)
		},
	}
	cmd.Flags().BoolVar(&options.Again, "again", false, "send the files even if they were loaded before, which adds their weights once more")
	config.Register(cmd.Flags(), "kafka", "input", "output.partitions", "output.replication", "log")
	return cmd
}
