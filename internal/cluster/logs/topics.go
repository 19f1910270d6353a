// Package logs creates, writes, reads and trims a group's internal topics.
package logs

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
)

const requestTimeout = 10 * time.Second

// ErrInterrupted marks a failure that starting over may mend, such as a transaction that was fenced.
var ErrInterrupted = errors.New("interrupted")

// refusals are the answers of a cluster that no retry changes.
var refusals = []error{
	kerr.TopicAuthorizationFailed, kerr.GroupAuthorizationFailed, kerr.ClusterAuthorizationFailed,
	kerr.TransactionalIDAuthorizationFailed, kerr.SaslAuthenticationFailed, kerr.UnsupportedSaslMechanism,
	kerr.InvalidReplicationFactor, kerr.InvalidTopicException, kerr.InvalidConfig, kerr.PolicyViolation,
	kerr.InvalidTransactionTimeout, kerr.InvalidSessionTimeout, kerr.InconsistentGroupProtocol,
	kerr.MessageTooLarge, kerr.OffsetOutOfRange,
}

// Failed says what was being done, and marks the error with ErrInterrupted unless it is a refusal.
func Failed(doing string, err error) error {
	switch {
	case err == nil:
		return nil
	case slices.ContainsFunc(refusals, func(refusal error) bool { return errors.Is(err, refusal) }):
		return fmt.Errorf("%s: %w", doing, err)
	}
	return fmt.Errorf("%s was %w: %w", doing, ErrInterrupted, err)
}

// Topics are one group's internal topics. All but Ledger have a partition for each share.
type Topics struct {
	// Changes is the repartition topic. It is empty where the input is keyed by source.
	Changes string
	// State holds snapshots, Ledger says how far each share has come, and Mail carries supersteps.
	State, Ledger, Mail string

	cfg     *config.Config
	options []kgo.Opt
	client  *kgo.Client
	admin   *kadm.Client
}

// New names the topics. options say how to reach the cluster.
func New(cfg *config.Config, options []kgo.Opt) (*Topics, error) {
	stem := cfg.Output.Prefix + ".cluster-"
	t := &Topics{State: stem + "state", Ledger: stem + "ledger", Mail: stem + "mail", cfg: cfg}
	if !cfg.Input.KeyedBySource {
		t.Changes = stem + "changes"
	}
	t.options = append(slices.Clone(options),
		kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0), kgo.MaxBufferedBytes(16<<20),
		kgo.FetchMaxBytes(8<<20), kgo.FetchMaxPartitionBytes(4<<20), kgo.MetadataMinAge(100*time.Millisecond),
		kgo.RetryBackoffFn(func(tries int) time.Duration { return 20 * time.Millisecond << min(tries, 6) }))
	if !cfg.IsSet("kafka.compression") {
		// These records are dense already, so a dearer codec gains little.
		t.options = append(t.options, kgo.ProducerBatchCompression(kgo.SnappyCompression()))
	}
	var err error
	if t.client, err = t.Client(); err != nil {
		return nil, err
	}
	t.admin = kadm.NewClient(t.client)
	return t, nil
}

// Client returns a new client for the internal topics. Records go to the partition that they name.
func (t *Topics) Client(options ...kgo.Opt) (*kgo.Client, error) {
	return kgo.NewClient(slices.Concat(t.options, options)...)
}

// Close drops the connections.
func (t *Topics) Close() { t.client.Close() }

type layout struct {
	name       string
	partitions int
	// policy and retention are the topic's cleanup.policy and retention.ms.
	policy, retention string
}

func (t *Topics) layouts() []layout {
	shares := t.cfg.Cluster.Partitions
	// Kafka trims only topics whose policy includes delete.
	return slices.DeleteFunc([]layout{
		{t.State, shares, "compact,delete", "-1"}, {t.Changes, shares, "delete", "-1"},
		{t.Ledger, 1, "compact", "-1"}, {t.Mail, shares, "delete", "3600000"},
	}, func(l layout) bool { return l.name == "" })
}

// Ensure creates the topics that are missing, and returns the ids of those that hold the graph.
func (t *Topics) Ensure(ctx context.Context) (ids map[string]string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 3*requestTimeout)
	defer cancel()
	ids = map[string]string{}
	for _, l := range t.layouts() {
		found, err := t.ensure(ctx, l)
		if err != nil {
			return nil, Failed("creating topic "+l.name, err)
		}
		if len(found.Partitions) != l.partitions {
			return nil, fmt.Errorf("cluster.partitions is %d, but topic %s of this group has %d: it cannot change once a group has started",
				t.cfg.Cluster.Partitions, l.name, len(found.Partitions))
		}
		if l.name == t.State || l.name == t.Changes {
			ids[l.name] = hex.EncodeToString(found.ID[:])
		}
	}
	return ids, nil
}

func (t *Topics) ensure(ctx context.Context, l layout) (kadm.TopicDetail, error) {
	// Small segments let trimming and compaction free the disk soon.
	configs := map[string]*string{
		"cleanup.policy": &l.policy, "retention.ms": &l.retention, "retention.bytes": new("-1"),
		"segment.bytes": new("67108864"), "segment.ms": new("600000"),
	}
	for {
		found, err := t.admin.ListTopics(ctx, l.name)
		if err != nil {
			return kadm.TopicDetail{}, err
		}
		if topic, listed := found[l.name]; listed && !errors.Is(topic.Err, kerr.UnknownTopicOrPartition) {
			return topic, topic.Err
		}
		_, err = t.admin.CreateTopic(ctx, int32(l.partitions), int16(cmp.Or(t.cfg.Output.Replication, -1)), configs, l.name)
		if err != nil && !errors.Is(err, kerr.TopicAlreadyExists) {
			return kadm.TopicDetail{}, err
		}
		// The admin client answers from its cache, and a new topic takes a moment to show.
		if err := Pause(ctx, 120*time.Millisecond); err != nil {
			return kadm.TopicDetail{}, err
		}
	}
}

// Trim deletes what lies below the offsets. A failure only costs disk, until the next call.
func (t *Topics) Trim(ctx context.Context, below kadm.Offsets) {
	bounded, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	answers, err := t.admin.DeleteRecords(bounded, below)
	if err = cmp.Or(err, answers.Error()); err != nil && ctx.Err() == nil {
		slog.Warn("could not trim the internal topics", "cause", err)
	}
}

// Pause waits, unless ctx ends first.
func Pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}
