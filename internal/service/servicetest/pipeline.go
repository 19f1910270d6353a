// Package servicetest feeds a service under test, and audits all that it published against the exact
// graph at each epoch's cut. It knows the service only by its settings and its topics.
package servicetest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

// Pipeline is an input topic, its output topics and a state folder. Its methods fail the test on an error.
type Pipeline struct {
	*kafkatest.Cluster
	Topic string
	// Partitions is how many the feed spreads over.
	Partitions int32
	Settings   map[string]string
	Random     *rand.Rand

	t      testing.TB
	client *kgo.Client
	input  *input
	// audited is the last epoch that was compared with the input, and rejects those owed up to there.
	audited int64
	rejects map[string]bool
}

// New creates a topic of three partitions. Settings are given as "name=value". By default most vertices
// are hubs, and all ranks are certified so closely that one event more or less shows.
func New(t testing.TB, cluster *kafkatest.Cluster, seed uint64, settings ...string) *Pipeline {
	p := &Pipeline{
		Cluster: cluster, Topic: cluster.Topic(3), Partitions: 3, Random: rand.New(rand.NewPCG(seed, 0)),
		t: t, client: cluster.Client(), input: &input{clock: time.Now().Add(-12 * time.Hour).UnixMilli()},
	}
	p.Settings = map[string]string{
		"kafka.brokers": strings.Join(cluster.Brokers, ","), "input.topics": p.Topic, "http.listen": "127.0.0.1:0",
		"sketch.samples": "8", "sketch.exact-degree": "8", "walks.count": "10", "walks.length": "8",
		"pagerank.top": "0", "pagerank.tolerance": "1e-8", "epoch.max-passes": "100", "epoch.interval": "50ms",
	}
	p.ownOutput()
	p.Set(settings...)
	return p
}

func (p *Pipeline) ownOutput() {
	p.audited, p.rejects = 0, map[string]bool{}
	p.Set("output.prefix="+kafkatest.Name(), "state.dir="+filepath.Join(p.t.TempDir(), "state"))
}

// Twin returns a pipeline with the same input and settings, and its own output and folder.
func (p *Pipeline) Twin() *Pipeline {
	twin := *p
	twin.Settings = maps.Clone(p.Settings)
	twin.ownOutput()
	return &twin
}

// Set changes settings for good.
func (p *Pipeline) Set(settings ...string) { set(p.Settings, settings) }

func set(all map[string]string, settings []string) {
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		all[name] = value
	}
}

// Dir returns the state folder.
func (p *Pipeline) Dir() string { return p.Settings["state.dir"] }

// Flags returns the settings, and these on top, as a command's flags.
func (p *Pipeline) Flags(settings ...string) (flags []string) {
	all := maps.Clone(p.Settings)
	set(all, settings)
	for name, value := range all {
		flags = append(flags, fmt.Sprintf("--%s=%s", name, value))
	}
	return flags
}

// Config returns the settings, and these on top.
func (p *Pipeline) Config(settings ...string) *config.Config {
	p.t.Helper()
	cfg, err := ParseFlags(p.Flags(settings...))
	kafkatest.Must(p.t, err)
	return cfg
}

// ParseFlags is the inverse of Flags.
func ParseFlags(flags []string) (*config.Config, error) {
	cfg := config.Default()
	for _, flag := range flags {
		name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		if err := cfg.Set(name, value); err != nil {
			return nil, err
		}
	}
	return cfg, cfg.Validate()
}
