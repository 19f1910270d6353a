// Package link asks a Kafka cluster the few things that a reader needs, and judges its failures.
package link

import (
	"context"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const requestTimeout = 10 * time.Second

// Link is a client of one cluster. It hardly retries: its callers do, and tell their users.
type Link struct {
	*kgo.Client
}

// New returns a link, which connects on first use.
func New(options ...kgo.Opt) (Link, error) {
	client, err := kgo.NewClient(append(slices.Clone(options),
		kgo.RequestRetries(3),
		kgo.RetryBackoffFn(Backoff),
		kgo.MetadataMinAge(100*time.Millisecond),
	)...)
	return Link{client}, err
}

// Name is how messages refer to the cluster.
func (l Link) Name() string {
	seeds, _ := l.OptValue(kgo.SeedBrokers).([]string)
	return "Kafka at " + strings.Join(seeds, ",")
}

// Place names a partition.
type Place struct {
	Topic     string
	Partition int32
}

func (p Place) String() string { return fmt.Sprintf("topic %s partition %d", p.Topic, p.Partition) }

// Route says where to fetch a partition from. Leader is -1 during an election.
type Route struct {
	Place
	ID                  [16]byte
	Leader, LeaderEpoch int32
}

// TopicID spells the topic's id as Kafka's tools do. It is empty where the broker has none.
func (r Route) TopicID() string {
	if r.ID == [16]byte{} {
		return ""
	}
	return base64.RawURLEncoding.EncodeToString(r.ID[:])
}

// Layout is what the cluster holds of some topics.
type Layout struct {
	ClusterID string
	Routes    []Route
	// Missing lists the topics that do not exist.
	Missing []string
}

// Layout describes the topics, and creates none.
func (l Link) Layout(ctx context.Context, topics []string) (Layout, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request := kmsg.NewPtrMetadataRequest()
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
	}
	response, err := request.RequestWith(ctx, l)
	if err != nil {
		return Layout{}, err
	}
	var layout Layout
	if response.ClusterID != nil {
		layout.ClusterID = *response.ClusterID
	}
	for _, topic := range response.Topics {
		switch {
		case topic.Topic == nil:
		case topic.ErrorCode == kerr.UnknownTopicOrPartition.Code:
			layout.Missing = append(layout.Missing, *topic.Topic)
		case topic.ErrorCode != 0:
			return Layout{}, fmt.Errorf("topic %s: %w", *topic.Topic, kerr.ErrorForCode(topic.ErrorCode))
		default:
			for _, p := range topic.Partitions {
				route := Route{Place{*topic.Topic, p.Partition}, topic.TopicID, p.Leader, p.LeaderEpoch}
				layout.Routes = append(layout.Routes, route)
			}
		}
	}
	return layout, nil
}

// Mark is a point of a log that a broker can be asked for.
type Mark int

const (
	// Start is the first offset that the log still holds.
	Start Mark = iota
	// Stable is the end of what a read-committed reader can see.
	Stable
	// End is the end of what is replicated, open transactions included.
	End
)

// Offsets returns the mark's offset in each of the partitions.
func (l Link) Offsets(ctx context.Context, mark Mark, routes ...Route) (map[Place]int64, error) {
	offsets := make(map[Place]int64, len(routes))
	if len(routes) == 0 {
		return offsets, nil
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request := kmsg.NewPtrListOffsetsRequest()
	if mark == Stable {
		request.IsolationLevel = readCommitted
	}
	for _, route := range routes {
		if n := len(request.Topics); n == 0 || request.Topics[n-1].Topic != route.Topic {
			request.Topics = append(request.Topics, kmsg.ListOffsetsRequestTopic{Topic: route.Topic})
		}
		partition := kmsg.NewListOffsetsRequestTopicPartition()
		partition.Partition, partition.Timestamp = route.Partition, -1
		if mark == Start {
			partition.Timestamp = -2
		}
		topic := &request.Topics[len(request.Topics)-1]
		topic.Partitions = append(topic.Partitions, partition)
	}
	response, err := request.RequestWith(ctx, l)
	if err != nil {
		return nil, err
	}
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			place := Place{topic.Topic, partition.Partition}
			if err := kerr.ErrorForCode(partition.ErrorCode); err != nil {
				return nil, fmt.Errorf("%v: %w", place, err)
			}
			offsets[place] = partition.Offset
		}
	}
	if len(offsets) < len(routes) {
		return nil, fmt.Errorf("offsets came for %d of %d partitions", len(offsets), len(routes))
	}
	return offsets, nil
}

// Compacted reports whether the cluster says that it compacts the topic.
func (l Link) Compacted(ctx context.Context, topic string) bool {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	described, err := kadm.NewClient(l.Client).DescribeTopicConfigs(ctx, topic)
	return err == nil && len(described) == 1 && slices.ContainsFunc(described[0].Configs, func(c kadm.Config) bool {
		return c.Key == "cleanup.policy" && strings.Contains(c.MaybeValue(), "compact")
	})
}

// Commit stores offsets under a group that has no members.
func (l Link) Commit(ctx context.Context, group string, offsets kadm.Offsets) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return kadm.NewClient(l.Client).CommitAllOffsets(ctx, group, offsets)
}
