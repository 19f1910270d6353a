package logs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
)

// settings returns a topic's settings, or none if the worker may not read them. It fails only
// if no answer came.
func (t *Topics) settings(ctx context.Context, topic string) (map[string]string, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	described, err := t.admin.DescribeTopicConfigs(ctx, topic)
	if _, unanswered := errors.AsType[*kadm.ShardErrors](err); unanswered {
		return nil, Failed("reading the settings of topic "+topic, err)
	}
	settings := map[string]string{}
	for _, one := range described {
		for _, setting := range one.Configs {
			settings[setting.Key] = setting.MaybeValue()
		}
	}
	return settings, nil
}

// CheckSettings refuses a topic that someone else has set up so that the brokers would delete the graph.
func (t *Topics) CheckSettings(ctx context.Context) error {
	for _, l := range t.layouts() {
		has, _ := t.settings(ctx, l.name) // Readers notice lost records anyway; this only tells sooner.
		policy := has["cleanup.policy"]
		keyless := l.policy == "delete" && strings.Contains(policy, "compact")
		expires := l.name != t.Mail && strings.Contains(policy, "delete") &&
			(cmp.Or(has["retention.ms"], "-1") != "-1" || cmp.Or(has["retention.bytes"], "-1") != "-1")
		if keyless || expires {
			return fmt.Errorf("topic %s has cleanup.policy=%s, retention.ms=%s and retention.bytes=%s, under which the group would lose records: set them to %s, %s and -1",
				l.name, policy, has["retention.ms"], has["retention.bytes"], l.policy, l.retention)
		}
	}
	return nil
}

// CompactedInput names an input topic from which compaction takes what the graph needs, or is empty.
// Compaction leaves no sign. It keeps what upserts need, but not events that add up.
func (t *Topics) CompactedInput(ctx context.Context) (string, error) {
	if t.cfg.Upsert() {
		return "", nil
	}
	for _, topic := range t.cfg.Input.Topics {
		if has, err := t.settings(ctx, topic); err != nil {
			return "", err
		} else if strings.Contains(has["cleanup.policy"], "compact") {
			return topic, nil
		}
	}
	return "", nil
}

// InputIsWhole reports whether the input topics still hold all that made the graph.
func (t *Topics) InputIsWhole(ctx context.Context) (bool, error) {
	if topic, err := t.CompactedInput(ctx); topic != "" || err != nil {
		return false, err
	}
	starts, err := t.admin.ListStartOffsets(ctx, t.cfg.Input.Topics...)
	whole := true
	starts.Each(func(start kadm.ListedOffset) {
		if !errors.Is(start.Err, kerr.UnknownTopicOrPartition) {
			whole, err = whole && start.Offset <= 0, cmp.Or(err, start.Err)
		}
	})
	return whole, Failed("listing the input's offsets", err)
}
