package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/web"
)

func newHealthCommand() *cobra.Command {
	var ready bool
	cmd := &cobra.Command{
		Use:   "health",
		Short: "Ask a running service whether it is alive, or ready",
		Long: `Ask the service at http.listen for /healthz, or for /readyz, and exit 0 if it says yes. It reads the
same variables and file as the service, so it is the health check of an image that has no shell.`,
		Example: "  edgewalk health\n  edgewalk health --ready --http.listen 127.0.0.1:9000",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			path := "/healthz"
			if ready {
				path = "/readyz"
			}
			if err := web.Probe(cmd.Context(), cfg.HTTP, path); err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "ok")
			return err
		},
	}
	cmd.Flags().BoolVar(&ready, "ready", false, "ask whether it is ready, not only alive")
	config.Register(cmd.Flags(), "http")
	return cmd
}
