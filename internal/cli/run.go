package cli

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/cluster"
	"github.com/edgewalk/edgewalk/internal/service"
)

func newRunCommand() *cobra.Command {
	var options service.Options
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Follow the input topics, and publish walks and ranks epoch by epoch",
		Long: `Follow the input topics, and publish walks and ranks to the topics PREFIX.KIND, each epoch in one
transaction. An epoch with no new events is skipped. The state is saved in state.dir, and a restart
reads only what came after. The page, the API and the metrics are served at http.listen.`,
		Example: `  edgewalk run --kafka.brokers localhost:9092 --input.topics follows
  edgewalk run --config edgewalk.yaml
  edgewalk run --once --pagerank.top 0 --pagerank.tolerance 1e-6`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			if cfg.Input.Fields.Time != "" {
				slog.Warn("input.fields.time applies to files; on a topic, input.window goes by the records' Kafka timestamps")
			}
			if cfg.Cluster.Group != "" {
				return cluster.Run(cmd.Context(), cfg, options)
			}
			return service.Run(cmd.Context(), cfg, options)
		},
	}
	cmd.Flags().BoolVar(&options.Once, "once", false, "publish one epoch at the current end of the input, save the state and exit")
	config.Register(cmd.Flags())
	return cmd
}
