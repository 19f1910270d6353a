package producer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/producer/internal/logs"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	epochs = "epochs"
	// epochKey is every epoch record's key, so that compaction keeps the last one for ever.
	epochKey = "epoch"
	// epochHistory is for how many milliseconds it also keeps the others: a week.
	epochHistory = "604800000"

	cleanupPolicy = "cleanup.policy"
)

// rankings are the kinds that are keyed by vertex.
var rankings = []string{"ranks", "centrality"}

// rankedVertex returns the key of a record of a ranking.
func rankedVertex(record schemas.Record) (string, bool) {
	switch r := record.(type) {
	case *schemas.Rank:
		return r.Vertex, true
	case *schemas.Centrality:
		return r.Vertex, true
	}
	return "", false
}

func (p *Publisher) topicName(kind string) string { return p.options.Output.Prefix + "." + kind }

func (p *Publisher) topicConfigs(kind string) map[string]*string {
	configs := map[string]*string{}
	if kind == epochs || slices.Contains(rankings, kind) {
		configs[cleanupPolicy] = new("compact")
	}
	if kind == epochs {
		configs["min.compaction.lag.ms"] = new(epochHistory)
	}
	if size := p.options.Output.MaxRecordBytes; size > defaultRecordBytes {
		configs["max.message.bytes"] = new(strconv.FormatInt(size+batchOverhead, 10))
	}
	return configs
}

// ensureTopics describes the topics, after creating those that are missing.
func (p *Publisher) ensureTopics(ctx context.Context) error {
	var names []string
	for _, kind := range schemas.Kinds() {
		names = append(names, p.topicName(kind))
	}
	found, err := logs.Describe(ctx, p.client, names...)
	if err != nil {
		return err
	}
	topics, missing := map[string]logs.Topic{}, []string{}
	for _, kind := range schemas.Kinds() {
		if topic, exists := found[p.topicName(kind)]; exists {
			topics[kind] = topic
		} else {
			missing = append(missing, kind)
		}
	}
	if len(missing) > 0 {
		// New topics take a moment to show, so the caller comes back for them.
		return cmp.Or(p.create(ctx, missing), fmt.Errorf("topic %s is not there yet", p.topicName(missing[0])))
	}
	if p.topics == nil {
		p.ensureCompaction(ctx)
	}
	p.topics = topics
	return nil
}

func (p *Publisher) create(ctx context.Context, kinds []string) error {
	request := kmsg.NewPtrCreateTopicsRequest()
	request.TimeoutMillis = int32(logs.RequestTimeout.Milliseconds())
	for _, kind := range kinds {
		topic := kmsg.NewCreateTopicsRequestTopic()
		topic.Topic = p.topicName(kind)
		topic.NumPartitions = int32(cmp.Or(p.options.Output.Partitions, -1))
		topic.ReplicationFactor = int16(cmp.Or(p.options.Output.Replication, -1))
		if kind == epochs {
			topic.NumPartitions = 1
		}
		for name, value := range p.topicConfigs(kind) {
			topic.Configs = append(topic.Configs, kmsg.CreateTopicsRequestTopicConfig{Name: name, Value: value})
		}
		request.Topics = append(request.Topics, topic)
	}
	response, err := request.RequestWith(ctx, p.client)
	if err != nil {
		return err
	}
	for _, topic := range response.Topics {
		if err := kerr.ErrorForCode(topic.ErrorCode); err != nil && !errors.Is(err, kerr.TopicAlreadyExists) {
			if topic.ErrorMessage != nil {
				err = fmt.Errorf("%w %s", err, *topic.ErrorMessage)
			}
			return fmt.Errorf("creating topic %s: %w", topic.Topic, err)
		}
	}
	return nil
}

// ensureCompaction mends topics that a broker created by itself for an early reader. A policy that
// someone chose for the topic is left alone.
func (p *Publisher) ensureCompaction(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, logs.RequestTimeout)
	defer cancel()
	admin := kadm.NewClient(p.client)
	for _, kind := range append([]string{epochs}, rankings...) {
		name := p.topicName(kind)
		described, err := admin.DescribeTopicConfigs(ctx, name)
		if err != nil || len(described) != 1 {
			continue
		}
		for _, setting := range described[0].Configs {
			if setting.Key != cleanupPolicy || strings.Contains(setting.MaybeValue(), "compact") {
				continue
			}
			if setting.Source == kmsg.ConfigSourceDynamicTopicConfig || !p.configure(ctx, admin, kind) {
				slog.Warn("the topic is not compacted, so retention may remove its current records", "topic", name)
			}
		}
	}
}

func (p *Publisher) configure(ctx context.Context, admin *kadm.Client, kind string) bool {
	done := true
	// One by one, since not every broker knows them all.
	for name, value := range p.topicConfigs(kind) {
		altered, err := admin.AlterTopicConfigs(ctx, []kadm.AlterConfig{{Op: kadm.SetConfig, Name: name, Value: value}}, p.topicName(kind))
		if name == cleanupPolicy {
			done = err == nil && len(altered) == 1 && altered[0].Err == nil
		}
	}
	return done
}

// partitioner keeps epoch records in partition 0, and hashes keys as Java's producer does.
type partitioner struct{ epochs string }

func (p partitioner) ForTopic(topic string) kgo.TopicPartitioner {
	if topic == p.epochs {
		return kgo.ManualPartitioner().ForTopic(topic)
	}
	return kgo.StickyKeyPartitioner(nil).ForTopic(topic)
}
