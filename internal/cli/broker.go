package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/edgewalk/edgewalk/internal/broker"
)

func newBrokerCommand() *cobra.Command {
	var listen string
	cmd := &cobra.Command{
		Use:   "broker",
		Short: "Run the embedded Kafka broker alone, for trying things out",
		Long: `Run the embedded broker until interrupted, and print its address. It creates a topic on first use,
with 4 partitions. It keeps everything in memory and asks for no login: it is not for production.`,
		Example: `  edgewalk broker &
  edgewalk load follows.csv
  edgewalk run --once
  edgewalk tail ranks --last-epoch`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			running, err := broker.Start(listen)
			if err != nil {
				return err
			}
			defer running.Close()
			fmt.Fprintln(cmd.OutOrStdout(), running.Addr())
			fmt.Fprintln(cmd.ErrOrStderr(), "The embedded broker is listening. Its topics are lost when it stops.")
			<-cmd.Context().Done()
			return nil
		},
	}
	cmd.Flags().StringVar(&listen, "listen", "127.0.0.1:9092", "the address, as HOST:PORT; port 0 is any free one")
	return cmd
}
