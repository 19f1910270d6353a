package logs

import (
	"errors"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

func TestDeletedRecordsAreMissedThoughTheTopicHadNoLeaderAtFirst(t *testing.T) {
	c := kafkatest.Fake(t)
	topic := c.Topic(1)
	c.Produce(&kgo.Record{Topic: topic}, &kgo.Record{Topic: topic}, &kgo.Record{Topic: topic})
	c.Expire(topic, 0, 2)
	topics, err := New(config.Default(), c.Options())
	kafkatest.Must(t, err)
	defer topics.Close()

	c.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Metadata}, Topic: topic, Err: kerr.LeaderNotAvailable})
	kafkatest.Until(t, "a read that is not interrupted", func() bool {
		err = topics.Read(kafkatest.Context(t), topic, 0, Span{First: 1, Last: 2}, func(*kgo.Record) error { return nil })
		return !errors.Is(err, ErrInterrupted)
	})
	if !errors.Is(err, kerr.OffsetOutOfRange) {
		t.Errorf("reading from a deleted offset gave %v", err)
	}
}
