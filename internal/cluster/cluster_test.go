package cluster

import (
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service"
)

var feeds = map[string][]string{
	"turnstile": nil, "upsert": {"input.semantics=upsert"},
	"window": {"input.window=8s"}, "upsert in a window": {"input.semantics=upsert", "input.window=8s"},
}

// The audit compares every epoch with the exact graph at its cut.
func TestEveryFeedOutlastsWorkersAndRetention(t *testing.T) {
	t.Parallel()
	for name, settings := range feeds {
		t.Run(name, func(t *testing.T) {
			skipShort(t, name == "upsert in a window")
			g := newTeam(t, settings...)
			g.Feed(1000)
			g.add(3)
			g.settle(300)
			g.Feed(300)
			g.stop(1)
			g.settle(100)

			// A few records are in no snapshot, and none in the input.
			g.settle(20)
			g.stop(2)
			g.ExpireAll()
			g.add(2)
			g.settle(300)
			if last := g.audit().Last(); last.SketchedVertices == 0 {
				t.Error("no vertex was sketched")
			}
			starts, err := g.Admin.ListStartOffsets(kafkatest.Context(t), g.Settings["output.prefix"]+".cluster-changes")
			must(t, err)
			starts.Each(func(start kadm.ListedOffset) {
				if start.Offset <= 0 {
					t.Errorf("partition %d of the changes was never trimmed", start.Partition)
				}
			})
		})
	}
}

func TestKeyedRowsOutlastWorkers(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.keyed-by-source=true", "input.semantics=upsert", "input.window=8s", "state.checkpoint-interval=1h")
	g.add(3)
	for range 3 {
		g.settle(500)
		g.stop(1)
	}
	g.add(1)
	g.settle(100)
	g.audit()
}

func TestAGroupTakesOverFromOneProcess(t *testing.T) {
	t.Parallel()
	for name, settings := range feeds {
		t.Run(name, func(t *testing.T) {
			skipShort(t, name == "turnstile")
			g := newTeam(t, settings...)
			g.Feed(1500)
			must(t, service.Run(t.Context(), g.Config("cluster.group="), service.Options{Once: true}))
			g.ExpireAll()

			// The first to come has not got the folder, and must not start from nothing.
			g.add(1)
			g.until("the worker to say what it waits for", func() bool {
				_, body := g.get(g.running[0], "readyz")
				return strings.Contains(string(body), "state.dir")
			})
			g.add(1, "state.dir="+g.Dir())
			g.settle(300)
			g.audit()
		})
	}
}

func TestAPublishedGraphIsNotRebuiltFromACompactedInput(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.keyed-by-source=true")
	g.Feed(200)
	must(t, service.Run(t.Context(), g.Config("cluster.group="), service.Options{Once: true}))
	_, err := g.Admin.AlterTopicConfigs(kafkatest.Context(t), []kadm.AlterConfig{{Name: "cleanup.policy", Value: new("compact")}}, g.Topic)
	must(t, err)
	g.refuses(g.launch(), "compacted", "input.skip-lost")
}

func TestACheckpointWithoutPlaybackIsRebuiltFromTheInput(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.Feed(200)
	must(t, service.Run(t.Context(), g.Config("cluster.group=", "passes.source=topic", "sketch.exact-degree=500"), service.Options{Once: true}))
	g.add(1, "state.dir="+g.Dir())
	g.settle(100)
	g.audit()
}

func TestWorkersThatDisagreeRefuseAndNameTheSetting(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	g.add(1)
	g.settle(200)
	for _, setting := range []string{"pagerank.damping=0.5", "input.fields.src=from", "cluster.partitions=5", "output.prefix=" + kafkatest.Name()} {
		name, _, _ := strings.Cut(setting, "=")
		g.refuses(g.launch(setting), name)
	}
	g.settle(100)
	g.audit()

	// With nobody left to disagree with, only what decides the graph is fixed.
	g.refuses(g.launch("graph.undirected=true"), "graph.undirected", "set it back")
	g.add(1, "sketch.samples=4", "seed=9")
	g.settle(100)
	g.audit()

	changes := g.Settings["output.prefix"] + ".cluster-changes"
	g.Recreate(changes, 4)
	g.refuses(g.launch(), changes, "retention.ms")
	_, err := g.Admin.AlterTopicConfigs(kafkatest.Context(t), []kadm.AlterConfig{{Name: "retention.ms", Value: new("-1")}}, changes)
	must(t, err)
	g.refuses(g.launch(), "has been deleted")
}

func TestWhatOnlyOneProcessCanDoIsRefusedByName(t *testing.T) {
	for _, setting := range []string{
		"walks.algorithm=sparse", "walks.algorithm=dense", "walks.algorithm=stitch", "walks.algorithm=random-order",
		"walks.p=2", "walks.q=2", "walks.restart=0.1", "walks.avoid=2", "pagerank.method=walks", "passes.source=topic", "epoch.max-passes=2",
		"estimates.return-steps=2", "estimates.set-file=set", "estimates.mixing-from=a", "estimates.distribution-from=a", "estimates.kappa=3",
	} {
		cfg := config.Default()
		name, value, _ := strings.Cut(setting, "=")
		must(t, cfg.Set(name, value))
		kafkatest.MustSay(t, checkSupported(cfg, false), name, "cluster.group")
	}
	kafkatest.MustSay(t, Run(t.Context(), config.Default(), service.Options{Once: true}), "--once")
	must(t, checkSupported(config.Default(), false))
}

func TestEveryWorkerServesWhatWasPublished(t *testing.T) {
	g := newTeam(t, "cluster.partitions=2")
	g.add(2)
	g.settle(500)
	last := g.covering(g.Sent())
	ranks := g.ranks(last)
	for _, m := range g.running {
		var top struct {
			Epoch int64
			Ranks []struct {
				Vertex string
				Score  float64
			}
		}
		g.until("the page to have the epoch", func() bool {
			g.getJSON(m, "ranks", &top)
			return top.Epoch == last.Epoch.Epoch
		})
		best := top.Ranks[0]
		if best.Score != ranks[best.Vertex] {
			t.Errorf("the API has %+v, and the topic %g", best, ranks[best.Vertex])
		}
		for path, want := range map[string]int{
			"": http.StatusOK, "readyz": http.StatusOK, "api/v1/overview": http.StatusOK, "api/v1/vertex?id=" + best.Vertex: http.StatusOK,
			"api/v1/vertex?id=nobody": http.StatusNotImplemented, "api/v1/closest?id=" + best.Vertex: http.StatusNotImplemented,
		} {
			status, body := g.get(m, path)
			if status != want || want != http.StatusOK && !strings.Contains(string(body), "worker of a group") {
				t.Errorf("/%s: %d %s", path, status, body)
			}
		}
	}

	spare := g.launch()
	g.until("the third of two to stand by", func() bool {
		status, body := g.get(spare, "readyz")
		return status == http.StatusServiceUnavailable && strings.Contains(string(body), "standing by")
	})
	g.stop(1)
	g.running = append(g.running, spare)
	g.settle(100)
	g.audit()
}
