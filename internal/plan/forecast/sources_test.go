package forecast_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/plan/forecast"
)

func TestATopicIsSurveyedLikeAFile(t *testing.T) {
	cluster := kafkatest.New(t)
	topic := cluster.Topic(1)
	var records []*kgo.Record
	var lines strings.Builder
	add := func(op string, src, dst int) {
		line := fmt.Sprintf(`{"op":%q,"src":%d,"dst":%d}`, op, src, dst)
		records = append(records, &kgo.Record{Topic: topic, Value: []byte(line)})
		fmt.Fprintln(&lines, line)
	}
	for leaf := 1; leaf <= 1000; leaf++ {
		add("insert", 0, leaf)
	}
	for leaf := 1; leaf <= 100; leaf++ {
		add("delete", 0, leaf)
	}
	cluster.Produce(records...)
	cfg := cluster.Config("--input.topics", topic, "--graph.undirected")
	fromTopic, err := forecast.FromTopics(kafkatest.Context(t), cfg)
	kafkatest.Must(t, err)
	fromFile, err := forecast.FromFiles(t.Context(), cfg, []string{kafkatest.File(t, lines.String())}, io.Discard)
	kafkatest.Must(t, err)
	for _, graph := range []forecast.Graph{fromTopic, fromFile} {
		var text strings.Builder
		kafkatest.Must(t, forecast.New(cfg, graph).Print(&text))
		kafkatest.MustSay(t, text.String(), "901 vertices, 1,800 edges, out-degrees from 1 to 900", "auto takes one-pass", "cannot afford")
	}

	_, err = forecast.FromTopics(kafkatest.Context(t), cluster.Config("--input.topics", cluster.Topic(1)))
	kafkatest.MustSay(t, err, "empty")
}

func TestImpossibleCountsAreRefused(t *testing.T) {
	for want, counts := range map[string]forecast.Counts{
		"at least 1":        {Vertices: 5},
		"cannot have":       {Vertices: 5, Edges: 100},
		"below the average": {Vertices: 100, Edges: 1000, MaxDegree: 3},
		"walks.min-degree":  {Vertices: 100, Edges: 100},
		"at most":           {Vertices: 1 << 40, Edges: 100},
	} {
		_, err := forecast.FromCounts(settings(t, "walks.min-degree=4"), counts)
		kafkatest.MustSay(t, err, want)
	}
}

func TestTheChoiceFollowsTheLimits(t *testing.T) {
	for limits, want := range map[string]string{
		"":                                       "one-pass",
		"walks.length=100000 epoch.max-passes=2": "two-pass",
		"walks.min-degree=5000 epoch.max-passes=1": "sparse",
		"walks.independent=true":                   "undirected",
		"walks.q=2 epoch.max-passes=2":             "in-memory",
		"walks.independent=true walks.count=1000 walks.length=10000 state.budget=400MiB epoch.max-passes=1000": "stitch",
	} {
		cfg := settings(t, limits)
		graph, err := forecast.FromCounts(cfg, forecast.Counts{Vertices: 10_000, Edges: 25_000_000})
		kafkatest.Must(t, err)
		if plan := forecast.New(cfg, graph); plan.Auto != want {
			t.Errorf("%s: auto takes %s, not %s: %s", limits, plan.Auto, want, plan.Why)
		}
	}
}
