package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Output holds the output.* settings. Zero partitions or replication means the broker's default.
type Output struct {
	Prefix             string
	Format             string
	Partitions         int
	Replication        int
	MaxRecordBytes     int64
	TransactionTimeout time.Duration
}

func (o *Output) settings() []setting {
	return []setting{
		text("output.prefix", &o.Prefix, "edgewalk", "Results go to the topics PREFIX.KIND. One publisher at a time may use a prefix.").
			checked(func() error { return checkTopicNames(o.Prefix) }),
		choice("output.format", &o.Format, "avro json", "Avro is smaller and faster; JSON needs no schema to read."),
		integer("output.partitions", &o.Partitions, 0, 0, 10_000, "Partitions of the topics that it creates; epochs always has one. 0: the broker's default."),
		integer("output.replication", &o.Replication, 0, 0, 100, "Replicas of the topics that it creates. 0: the broker's default."),
		size("output.max-record-bytes", &o.MaxRecordBytes, "1MB", "The largest record, such as a very long walk. Topics that exist already need a max.message.bytes above it.").
			checked(func() error { return checkSize(o.MaxRecordBytes, 500_000, 32<<20, "500KB to 32MiB") }),
		duration("output.transaction-timeout", &o.TransactionTimeout, "10m", time.Second, "How long writing one epoch may take. Brokers allow 15m by default."),
	}
}

var topicName = regexp.MustCompile(`^[a-zA-Z0-9._-]+$`)

func checkTopicNames(topics ...string) error {
	for i, topic := range topics {
		if !topicName.MatchString(topic) || len(topic) > 249 || topic == "." || topic == ".." {
			return fmt.Errorf("%q cannot name a topic: use up to 249 letters, digits, dots, hyphens and underscores", topic)
		}
		if slices.Contains(topics[:i], topic) {
			return fmt.Errorf("%q is listed twice", topic)
		}
	}
	return nil
}

func (c *Config) checkOutput() error {
	kinds := []string{"walks", "ranks", "hitters", "estimates", "movers", "centrality", "rejects", "epochs"}
	for _, topic := range c.Input.Topics {
		if kind, found := strings.CutPrefix(topic, c.Output.Prefix+"."); found && slices.Contains(kinds, kind) {
			return fmt.Errorf("input.topics holds %s, to which output.prefix=%s also writes", topic, c.Output.Prefix)
		}
	}
	return nil
}
