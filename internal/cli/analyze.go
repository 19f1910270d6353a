package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/analyze"
	"github.com/edgewalk/edgewalk/internal/report"
)

func newAnalyzeCommand() *cobra.Command {
	var asJSON bool
	var format string
	cmd := &cobra.Command{
		Use:   "analyze FILE...",
		Short: "Compute walks and ranks from edge files, with no broker",
		Long: `Run the same engine over files (- is standard input). The same seed, settings and files give the same
results. The edges of sketched vertices are kept in a temporary folder for further passes, unless
passes.source is topic, which reads the files again each time.`,
		Example: `  edgewalk analyze follows.csv
  edgewalk analyze follows.txt.gz --json --pagerank.top 0 --pagerank.tolerance 1e-6
  edgewalk analyze follows.csv --walks.per-vertex 10 --walks.length 80 --format corpus > walks.txt`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			if asJSON {
				format = "json"
			}
			writer, err := report.New(cmd.OutOrStdout(), format)
			if err != nil {
				return err
			}
			results, err := analyze.Files(cmd.Context(), cfg, paths, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			for record := range results.Records {
				if err := cmp.Or(cmd.Context().Err(), writer.Write(record)); err != nil {
					return err
				}
			}
			return writer.Flush()
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write the records as JSON lines; short for --format json")
	cmd.Flags().StringVar(&format, "format", "table", "table, json, csv, or corpus (walks alone, one a line)")
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	config.Register(cmd.Flags())
	return cmd
}
