package kafkatest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/edgewalk/edgewalk/config"
)

// Config returns the settings that these flags give, with the cluster's addresses and with topics
// that no other test uses.
func (c *Cluster) Config(flags ...string) *config.Config {
	c.t.Helper()
	set := pflag.NewFlagSet("test", pflag.ContinueOnError)
	config.Register(set)
	Must(c.t, set.Parse(flags))
	name := Name()
	for flag, value := range map[string]string{"kafka.brokers": strings.Join(c.Brokers, ","), "input.topics": name, "output.prefix": name} {
		if !set.Changed(flag) {
			Must(c.t, set.Set(flag, value))
		}
	}
	cfg, err := config.Load(set)
	Must(c.t, err)
	return cfg
}

// File writes a file that lasts as long as the test, and returns its path.
func File(t testing.TB, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
