package demo

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/schemas"
)

// sender produces events to the input topic.
type sender struct {
	client *kgo.Client
}

func send(ctx context.Context, cfg *config.Config, feeds ...feed) error {
	options, err := kafkaclient.Options(cfg.Kafka)
	if err != nil {
		return err
	}
	client, err := kgo.NewClient(append(options, kgo.DefaultProduceTopic(cfg.Input.Topics[0]), kgo.AllowAutoTopicCreation(),
		kgo.RecordDeliveryTimeout(time.Minute))...)
	if err != nil {
		return err
	}
	defer client.Close()
	for _, events := range feeds {
		if err := events(ctx, &sender{client}); err != nil {
			return fmt.Errorf("feed %s at %s: %w", cfg.Input.Topics[0], strings.Join(cfg.Kafka.Brokers, ","), err)
		}
	}
	return nil
}

// send keys events by source, so that a delete never overtakes its insert.
func (s *sender) send(ctx context.Context, batch *schemas.Batch) error {
	records := make([]*kgo.Record, batch.Len())
	for i := range records {
		records[i] = &kgo.Record{Key: batch.AppendID(nil, batch.Ends[2*i]), Value: schemas.AppendEvent(nil, batch, i)}
	}
	return s.produce(ctx, records...)
}

func (s *sender) sendRaw(ctx context.Context, value []byte) error {
	return s.produce(ctx, &kgo.Record{Value: value})
}

func (s *sender) produce(ctx context.Context, records ...*kgo.Record) error {
	err := s.client.ProduceSync(ctx, records...).FirstErr()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
