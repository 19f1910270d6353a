package cli

import (
	"encoding/json"
	"errors"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/plan/forecast"
)

func newPlanCommand() *cobra.Command {
	var counts forecast.Counts
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "plan [FILE...]",
		Short: "Predict each walk algorithm's memory and passes, and say which auto takes",
		Long: `Predict the memory, passes and guarantee of every walks.algorithm under the other settings. The graph is
that of the files (- is standard input), or that of --vertices and --edges, or else that of input.topics
up to their current end. Files and topics are read once, into the smallest sketches, and tried with a few
walks. Nothing is written to Kafka or to state.dir.`,
		Example: `  edgewalk plan follows.csv --walks.count 1000 --walks.length 200
  edgewalk plan --kafka.brokers kafka:9092 --input.topics follows --state.budget 2GiB
  edgewalk plan --vertices 10000000 --edges 5000000000 --max-degree 1000000 --epoch.max-passes 2`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			var graph forecast.Graph
			switch counted := cmd.Flags().Changed("vertices") || cmd.Flags().Changed("max-degree"); {
			case counted && len(paths) > 0:
				return errors.New("plan takes files or counts, not both")
			case counted:
				graph, err = forecast.FromCounts(cfg, counts)
			case len(paths) > 0:
				graph, err = forecast.FromFiles(cmd.Context(), cfg, paths, cmd.ErrOrStderr())
			default:
				graph, err = forecast.FromTopics(cmd.Context(), cfg)
			}
			if err != nil {
				return err
			}
			plan := forecast.New(cfg, graph)
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(plan)
			}
			return plan.Print(cmd.OutOrStdout())
		},
	}
	cmd.Flags().IntVar(&counts.Vertices, "vertices", 0, "plan for a graph of this many vertices, and read nothing")
	cmd.Flags().Int64Var(&counts.Edges, "edges", 0, "its live edges")
	cmd.Flags().IntVar(&counts.MaxDegree, "max-degree", 0, "its largest out-degree, below which degrees follow a power law; 0: all are alike")
	cmd.Flags().BoolVar(&asJSON, "json", false, "write the plan as one JSON object")
	cmd.MarkFlagsRequiredTogether("vertices", "edges")
	config.Register(cmd.Flags())
	return cmd
}
