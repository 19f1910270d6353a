package logs

import (
	"errors"
	"io"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

func TestAnInputIsNotTakenForUncompactedBecauseNoAnswerCame(t *testing.T) {
	c, cfg, ctx := kafkatest.Fake(t), config.Default(), kafkatest.Context(t)
	cfg.Input.Topics = []string{c.Topic(1, "cleanup.policy=compact")}
	topics, err := New(cfg, append(c.Options(), kgo.RequestRetries(0)))
	kafkatest.Must(t, err)
	defer topics.Close()
	if topic, err := topics.CompactedInput(ctx); topic == "" || err != nil {
		t.Errorf("with an answer: %q, %v", topic, err)
	}

	denial := c.Fake.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.DescribeConfigs}, Err: kerr.TopicAuthorizationFailed, Count: -1})
	if topic, err := topics.CompactedInput(ctx); topic != "" || err != nil {
		t.Errorf("without the right to ask: %q, %v", topic, err)
	}
	denial.Remove()

	c.Fake.ControlKey(int16(kmsg.DescribeConfigs), func(kmsg.Request) (kmsg.Response, error, bool) {
		c.Fake.KeepControl()
		return nil, io.EOF, true
	})
	if _, err := topics.CompactedInput(ctx); !errors.Is(err, ErrInterrupted) {
		t.Errorf("with the connection cut: %v", err)
	}
}
