package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/report"
	"github.com/edgewalk/edgewalk/internal/tail"
	"github.com/edgewalk/edgewalk/schemas"
)

func newTailCommand() *cobra.Command {
	var options tail.Options
	var format string
	kinds := strings.Join(schemas.Kinds(), ", ")
	cmd := &cobra.Command{
		Use:   "tail KIND",
		Short: "Print an output topic as JSON lines, CSV or a corpus of walks",
		Long: `Print the committed records of the topic PREFIX.KIND from its start, whether they are Avro or JSON, and
wait for more. Tombstones are left out. Records keep their order only within a partition.

KIND is one of ` + kinds + ".",
		Example: `  edgewalk tail epochs
  edgewalk tail rejects --until-end
  edgewalk tail ranks --last-epoch --format csv > ranks.csv
  edgewalk tail walks --last-epoch --format corpus > walks.txt`,
		ValidArgs: schemas.Kinds(),
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || !slices.Contains(schemas.Kinds(), args[0]) {
				return fmt.Errorf("tail takes one KIND, not %q: choose from %s", strings.Join(args, " "), kinds)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			if format == "corpus" && args[0] != "walks" {
				return errors.New("--format corpus is only for walks")
			}
			writer, err := report.New(cmd.OutOrStdout(), format)
			if err != nil {
				return err
			}
			return tail.Print(cmd.Context(), cfg, args[0], options, writer)
		},
	}
	cmd.Flags().BoolVar(&options.UntilEnd, "until-end", false, "exit at the topic's current end")
	cmd.Flags().BoolVar(&options.LastEpoch, "last-epoch", false, "print only the newest epoch's records, a ranking in order, and exit")
	cmd.Flags().BoolVar(&options.OnlyNew, "new", false, "begin at the topic's current end")
	cmd.Flags().StringVar(&format, "format", "json", "json, csv, table, or corpus (walks alone, one a line)")
	cmd.MarkFlagsMutuallyExclusive("new", "until-end")
	cmd.MarkFlagsMutuallyExclusive("new", "last-epoch")
	config.Register(cmd.Flags(), "kafka", "registry", "output.prefix", "log")
	return cmd
}
