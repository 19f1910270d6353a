// Package tail prints an output topic.
package tail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/bits"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/feed"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/internal/report"
	"github.com/edgewalk/edgewalk/schemas"
)

// patience is how long a tail that has an end waits for a cluster or a registry that is down.
const patience = 15 * time.Second

// Options say which records to print. By default that is all, for ever.
type Options struct {
	UntilEnd  bool
	LastEpoch bool
	OnlyNew   bool
}

type reader struct {
	prefix  string
	options consumer.Options
	decoder *schemas.RecordDecoder
	// unreadable counts the records that were passed over, and first says what was wrong with the first.
	unreadable int
	first      error
}

// Print writes the records of one kind. A record that cannot be read is logged and passed over, and
// makes a tail that has an end fail there. A tail without one ends cleanly with its context.
func Print(ctx context.Context, cfg *config.Config, kind string, options Options, out report.Writer) error {
	r, err := newReader(cfg, options)
	if err != nil {
		return err
	}
	if options.LastEpoch {
		err = r.printLastEpoch(ctx, kind, out)
	} else {
		err = r.read(ctx, kind, out.Write, out.Flush)
	}
	switch err = cmp.Or(err, out.Flush()); {
	case ctx.Err() != nil && !r.options.StopAtEnd:
		return nil
	case err == nil && r.unreadable > 0:
		return fmt.Errorf("%d of the records could not be read; the first is at %w", r.unreadable, r.first)
	}
	return err
}

func newReader(cfg *config.Config, options Options) (*reader, error) {
	client, err := kafkaclient.Options(cfg.Kafka)
	if err != nil {
		return nil, err
	}
	// The input's settings may name files that only the service has.
	registryOnly := config.Default()
	registryOnly.Registry = cfg.Registry
	decoding, err := feed.DecoderOptions(registryOnly)
	if err != nil {
		return nil, err
	}
	r := &reader{prefix: cfg.Output.Prefix, decoder: schemas.NewRecordDecoder(decoding.Registry)}
	r.options = consumer.Options{Client: client, Newest: options.OnlyNew, SkipLost: true, MaxBatchBytes: int(cfg.Kafka.MaxBatchBytes)}
	if options.UntilEnd || options.LastEpoch {
		r.options.StopAtEnd, r.options.Patience = true, patience
	}
	return r, nil
}

// read calls each with every record, and pause after every run of them.
func (r *reader) read(ctx context.Context, kind string, each func(schemas.Record) error, pause func() error) error {
	options, topic := r.options, r.prefix+"."+kind
	options.Topics = []string{topic}
	return kafkaclient.ReadValues(ctx, options, func(values []kafkaclient.Value) error {
		for _, value := range values {
			record, err := r.decode(ctx, value.Bytes)
			switch {
			case err == nil:
				err = each(record)
			case ctx.Err() == nil && !errors.Is(err, schemas.ErrUnavailable):
				r.passOver(fmt.Errorf("topic %s partition %d offset %d: %w", topic, value.Partition, value.Offset, err))
				continue
			}
			if err != nil {
				return err
			}
		}
		return pause()
	})
}

// passOver logs ever fewer of the records, since a whole topic may be unreadable.
func (r *reader) passOver(why error) {
	r.unreadable, r.first = r.unreadable+1, cmp.Or(r.first, why)
	if bits.OnesCount(uint(r.unreadable)) == 1 {
		slog.Warn("passing over a record that cannot be read", "error", why, "so_far", r.unreadable)
	}
}

func (r *reader) decode(ctx context.Context, value []byte) (schemas.Record, error) {
	for waited := time.Duration(0); ; waited += time.Second {
		record, err := r.decoder.Decode(ctx, value)
		if !errors.Is(err, schemas.ErrUnavailable) || r.options.StopAtEnd && waited >= patience {
			return record, err
		}
		if waited%patience == 0 {
			slog.Warn("waiting for the schema registry", "error", err)
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
