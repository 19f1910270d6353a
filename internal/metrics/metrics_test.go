package metrics

import (
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/schemas"
)

// gather adds up the series of each metric, and holds all to Prometheus's conventions.
func gather(t *testing.T, m *Metrics) map[string]float64 {
	t.Helper()
	families, err := m.Registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	if problems, err := promlint.NewWithMetricFamilies(families).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("lint: %v %v", problems, err)
	}
	sums := map[string]float64{}
	for _, family := range families {
		for _, series := range family.Metric {
			sums[family.GetName()] += series.Counter.GetValue() + series.Gauge.GetValue() + series.Histogram.GetSampleSum()
		}
	}
	return sums
}

func TestMetricsFollowTheService(t *testing.T) {
	m := New()
	m.SetLimits(0.01, 900)
	m.Ingested(5, 1)
	m.Ingested(7, 0)
	m.SetLag(3)
	m.Pass("topic", 2*time.Second)
	m.Checkpointed(time.Second, 77)
	if m.firstUnpublished.Load() == nil {
		t.Error("no events wait for an epoch")
	}
	m.Published(&schemas.Epoch{Epoch: 4, Time: 1500, StateBytes: 800, ErrorBound: 0.002, Passes: 2, Counts: map[string]int64{"walk": 6}})
	got := gather(t, m)
	for name, want := range map[string]float64{
		"events_total": 12, "rejects_total": 1, "lag_records": 3, "passes_total": 1, "pass_duration_seconds": 2,
		"checkpoint_bytes": 77, "epoch": 4, "epoch_timestamp_seconds": 1.5, "state_bytes": 800, "error_bound": 0.002,
		"epoch_passes": 2, "output_records_total": 6, "error_tolerance": 0.01, "state_budget_bytes": 900, "epoch_wait_seconds": 0,
	} {
		if value, found := got["edgewalk_"+name]; !found || value != want {
			t.Errorf("edgewalk_%s is %v (found: %v), want %v", name, value, found, want)
		}
	}
}

func TestClientsShareKafkaHooks(t *testing.T) {
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(1, "t"))
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	m := New()
	shared := m.KafkaHooks("producer")
	var clients []*kgo.Client
	for _, hooks := range []kgo.Opt{shared, shared, m.KafkaHooks("producer"), m.KafkaHooks("consumer")} {
		client, err := kgo.NewClient(kgo.SeedBrokers(cluster.ListenAddrs()...), hooks)
		if err != nil {
			t.Fatal(err)
		}
		clients = append(clients, client)
	}
	for _, client := range clients {
		if err := client.ProduceSync(t.Context(), &kgo.Record{Topic: "t"}).FirstErr(); err != nil {
			t.Error(err)
		}
		client.Close()
	}
	if got := gather(t, m)["edgewalk_kafka_connects_total"]; got < 4 {
		t.Errorf("%v connections are counted after four clients closed", got)
	}
}
