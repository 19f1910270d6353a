package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/service"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

func newStateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "state",
		Short:   "Look at or clear the state folder",
		Example: "  edgewalk state inspect --state.dir /var/lib/edgewalk",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newInspectCommand(), newResetCommand())
	return cmd
}

func newInspectCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "inspect",
		Short:   "Verify each checkpoint, and show its offsets and settings",
		Long:    "Verify each checkpoint and the files that it needs, and show its offsets and settings. The service may\nbe running. The exit status is 1 if any is damaged.",
		Example: "  edgewalk state inspect\n  edgewalk state inspect --state.dir /var/lib/edgewalk --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			saved, err := checkpoint.List(cfg.State.Dir)
			if err != nil {
				return err
			}
			if len(saved) == 0 {
				return fmt.Errorf("%s holds no checkpoint", cfg.State.Dir)
			}
			var problems []error
			for _, one := range saved {
				problems = append(problems, inspect(cmd.OutOrStdout(), cfg.State.Dir, one, asJSON))
			}
			return errors.Join(problems...)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write each checkpoint as a JSON line")
	config.Register(cmd.Flags(), "state.dir", "log")
	return cmd
}

func inspect(out io.Writer, dir string, saved checkpoint.Saved, asJSON bool) error {
	header, err := service.Verify(dir, saved)
	if err != nil {
		if _, gone := os.Stat(filepath.Join(dir, saved.Name)); errors.Is(gone, os.ErrNotExist) {
			return nil // A running service has replaced it meanwhile.
		}
		return fmt.Errorf("%s cannot be restored: %w", saved.Name, err)
	}
	if asJSON {
		return json.NewEncoder(out).Encode(struct {
			Name  string `json:"name"`
			Bytes int64  `json:"bytes"`
			service.Header
		}{saved.Name, saved.Size, header})
	}

	var playbackBytes int64
	for _, file := range header.Engine.Playback.Files {
		playbackBytes += file.Size
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s\n  saved\t%s, format %d, all checksums good\n", saved.Name, header.Time.Format(time.RFC3339), header.Version)
	fmt.Fprintf(w, "  size\t%s, and %s of playback\n", humanize.IBytes(uint64(saved.Size)), humanize.IBytes(uint64(playbackBytes)))
	fmt.Fprintf(w, "  records\t%s taken, %s rejected\n", humanize.Comma(header.Events), humanize.Comma(header.Rejected))
	fmt.Fprintf(w, "  sketches\t%d samples, above degree %d\n", header.Engine.Sketches.Samples, header.Engine.Sketches.ExactDegree)
	fmt.Fprintf(w, "  cluster\t%s\n", header.Cut.ClusterID)
	for _, p := range header.Cut.Positions {
		lost := ""
		if p.Lost > 0 {
			lost = fmt.Sprintf(" (%s lost)", humanize.Comma(p.Lost))
		}
		fmt.Fprintf(w, "  %s[%d]\toffsets %d to %d%s, topic id %s\n", p.Topic, p.Partition, p.Start, p.Next, lost, p.TopicID)
	}
	for _, name := range slices.Sorted(maps.Keys(header.Engine.Shape)) {
		if value := header.Engine.Shape[name]; value != "" {
			fmt.Fprintf(w, "  %s\t%s\n", name, value)
		}
	}
	return w.Flush()
}

func newResetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reset",
		Short: "Delete the checkpoints, the playback store and the row store",
		Long: `Delete the checkpoints, the playback store and the row store, and nothing else in the folder. The next
run builds the graph again from what the input topics still hold: events that retention has taken
are then lost. The output topics stay, and epoch numbers go on rising. The service must be stopped.`,
		Example: "  edgewalk state reset --state.dir /var/lib/edgewalk",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			if _, err := os.Stat(cfg.State.Dir); errors.Is(err, os.ErrNotExist) {
				cmd.PrintErrf("%s does not exist, so there is nothing to reset\n", cfg.State.Dir)
				return nil
			}
			if err := service.Reset(cfg.State.Dir); err != nil {
				return err
			}
			cmd.PrintErrf("cleared the state in %s\n", cfg.State.Dir)
			return nil
		},
	}
	config.Register(cmd.Flags(), "state.dir", "log")
	return cmd
}
