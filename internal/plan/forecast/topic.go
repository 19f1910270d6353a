package forecast

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/feed"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/schemas"
)

// patience is how long brokers may stay out of reach.
const patience = 20 * time.Second

// FromTopics surveys input.topics up to their current end. It writes nothing to Kafka or to state.dir.
func FromTopics(ctx context.Context, cfg *config.Config) (Graph, error) {
	reader, err := openTopics(ctx, cfg)
	if err != nil {
		return Graph{}, err
	}
	defer reader.Close()
	dir, err := os.MkdirTemp("", "edgewalk-")
	if err != nil {
		return Graph{}, fmt.Errorf("make a temporary folder: %w", err)
	}
	defer os.RemoveAll(dir)
	state, err := engine.New(trialOf(cfg), engine.Options{Dir: dir, Final: true})
	if err != nil {
		return Graph{}, err
	}
	defer state.Close()

	var records int64
	for delivery := range reader.Deliveries() {
		records += delivery.Taken
		err := state.Ingest(delivery.Position.Topic, &delivery.Batch)
		if delivery.Release(); err != nil {
			return Graph{}, err
		}
	}
	if err := cmp.Or(ctx.Err(), reader.Err()); err != nil {
		return Graph{}, err
	}
	cut, err := state.Cut(engine.Purpose{Solve: true})
	if err != nil {
		return Graph{}, err
	}
	defer cut.Release()
	// The trial's passes come from playback, so the log is never rewound.
	results, err := cut.Solve(ctx, 1, engine.Log{Name: "topic", Records: records})
	if err != nil {
		return Graph{}, err
	}
	results.Epoch.Events = records
	return describe(cfg, results)
}

func openTopics(ctx context.Context, cfg *config.Config) (*consumer.Reader, error) {
	client, err := kafkaclient.Options(cfg.Kafka)
	if err != nil {
		return nil, err
	}
	decoding, err := feed.DecoderOptions(cfg)
	if err != nil {
		return nil, err
	}
	return consumer.Open(ctx, consumer.Options{
		Client: client, Topics: cfg.Input.Topics, StopAtEnd: true, Patience: patience,
		SkipLost: cfg.Input.SkipLost, MaxBatchBytes: int(cfg.Kafka.MaxBatchBytes),
		NewDecoder: func() consumer.Decoder {
			// feed.DecoderOptions has shown that these options are accepted.
			decoder, _ := schemas.NewDecoder(decoding)
			return decoder
		},
	})
}
