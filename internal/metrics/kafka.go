package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/plugin/kprom"
)

// kafkaHooks is kprom without its hooks for a client's birth and death. Those register the metrics
// anew, which panics when two clients are open and resets the counters when one follows another.
type kafkaHooks struct{ trafficHooks }

type trafficHooks interface {
	kgo.HookBrokerConnect
	kgo.HookBrokerDisconnect
	kgo.HookBrokerE2E
	kgo.HookBrokerThrottle
	kgo.HookFetchBatchRead
	kgo.HookProduceBatchWritten
}

// KafkaHooks returns an option that counts a Kafka client's traffic in the edgewalk_kafka_* metrics,
// under the label client. Any number of clients may share a name or an option.
func (m *Metrics) KafkaHooks(client string) kgo.Opt {
	m.kafkaMutex.Lock()
	defer m.kafkaMutex.Unlock()
	hooks, known := m.kafka[client]
	if !known {
		plugin := kprom.NewMetrics(namespace,
			kprom.Subsystem("kafka"),
			kprom.Registerer(vectorsOnly{m.Registry}),
			kprom.WithStaticLabel(prometheus.Labels{"client": client}),
			kprom.FetchAndProduceDetail(kprom.ByTopic, kprom.Records, kprom.UncompressedBytes),
			kprom.Histograms(kprom.RequestDurationE2E, kprom.RequestThrottled))
		plugin.OnNewClient(nil)
		hooks = kafkaHooks{plugin}
		m.kafka[client] = hooks
	}
	return kgo.WithHooks(hooks)
}

// vectorsOnly drops kprom's gauges of buffered records, the only metrics that belong to one client.
type vectorsOnly struct{ prometheus.Registerer }

func (r vectorsOnly) MustRegister(collectors ...prometheus.Collector) {
	for _, collector := range collectors {
		if _, single := collector.(prometheus.Metric); !single {
			r.Registerer.MustRegister(collector)
		}
	}
}
