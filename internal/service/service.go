// Package service is the epoch loop of one process: it joins Kafka, the engine, the state folder and
// the page, and owns the order of their effects.
//
// A checkpoint holds the graph, its offsets and the rejects not yet published, as one atom. What has
// been published is learnt from the output topics alone. So either may be ahead of the other after a
// crash, or the folder may be lost: events are read again from the checkpoint, and nothing is
// published until they cover the last epoch.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/feed"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/internal/metrics"
	"github.com/edgewalk/edgewalk/internal/movers"
	"github.com/edgewalk/edgewalk/internal/web"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
)

// oncePatience is how long a single run waits for a cluster or registry that does not answer.
const oncePatience = 30 * time.Second

// Options are what a caller adds to the settings.
type Options struct {
	// Once publishes one epoch at the current end of the input, and returns.
	Once bool
	// OnListen, unless nil, is given the page's address.
	OnListen func(url string)
	// OnEpoch, unless nil, is given each epoch once it is readable.
	OnEpoch func(*engine.Results)

	// hook, for tests, is called before each step of saving and publishing. An error fails the step.
	hook func(step string) error
	// grace, for tests, replaces truncationGrace.
	grace time.Duration
}

type service struct {
	cfg     *config.Config
	options Options
	metrics *metrics.Metrics
	web     *web.Server
	store   *store

	engine    *engine.Engine
	reader    *consumer.Reader
	publisher *producer.Publisher
	movers    *movers.Tracker
	// commitFailed belongs to the round in progress.
	commitFailed bool

	// The page's requests read these.
	started          atomic.Bool
	events, rejected atomic.Int64
	caughtUp         atomic.Bool
	publishingSince  atomic.Int64
}

// Run follows the input until ctx ends, which is no error unless a single run was cut short by it.
func Run(ctx context.Context, cfg *config.Config, options Options) error {
	err := run(ctx, cfg, options)
	switch {
	case !options.Once && ctx.Err() != nil && errors.Is(err, context.Canceled):
		return nil
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("%w: make room in %s and start again, and it goes on from its last checkpoint", err, cfg.State.Dir)
	}
	return err
}

// run opens the publisher last: that fences the one before, which a start that fails must not do.
func run(ctx context.Context, cfg *config.Config, options Options) (err error) {
	s := &service{cfg: cfg, options: options, metrics: metrics.New(), movers: movers.New(cfg.Movers.Change, cfg.Movers.Top)}
	s.metrics.SetLimits(cfg.PageRank.Tolerance, cfg.State.Budget)
	client, err := kafkaclient.Options(cfg.Kafka)
	if err != nil {
		return err
	}
	decoding, err := feed.DecoderOptions(cfg)
	if err != nil {
		return err
	}
	if s.store, err = openStore(cfg.State.Dir, options.hook); err != nil {
		return err
	}
	defer s.store.close()

	if s.web, err = web.Start(cfg.HTTP, s.metrics.Registry, s.status); err != nil {
		return err
	}
	defer s.web.Close(context.WithoutCancel(ctx))
	slog.Info("serving the page, the API and the metrics", "url", s.web.URL())
	if options.OnListen != nil {
		options.OnListen(s.web.URL())
	}

	var from progress
	if s.engine, from, err = s.store.restore(cfg, engine.Options{Dir: cfg.State.Dir, OnPass: s.metrics.Pass}); err != nil {
		return err
	}
	defer s.engine.Close()
	if s.reader, err = s.openReader(ctx, client, decoding, from.Cut); err != nil {
		return err
	}
	defer func() { s.reader.Close() }()
	s.warnOfCompaction(ctx, client)
	if s.publisher, err = s.openPublisher(ctx, client, decoding.Registry); err != nil {
		return err
	}
	defer s.publisher.Close()
	if last := s.publisher.Last(); options.Once && last != nil && !covers(s.reader.Start(), last) {
		// Until it was fenced, the publisher before may have gone past the end that this reader stops at.
		reader, err := s.openReader(ctx, client, decoding, from.Cut)
		if err != nil {
			return err
		}
		s.reader.Close()
		s.reader = reader
	}
	l := newLoop(s, from)
	if err := l.checkRebuild(); err != nil {
		return err
	}
	s.started.Store(true)
	return l.run(ctx)
}

func (s *service) step(name string) error {
	if s.options.hook == nil {
		return nil
	}
	return s.options.hook(name)
}

func (s *service) patience() time.Duration {
	if s.options.Once {
		return oncePatience
	}
	return 0
}

func (s *service) openReader(ctx context.Context, client []kgo.Opt, decoding schemas.DecoderOptions, from consumer.Cut) (*consumer.Reader, error) {
	return consumer.Open(ctx, consumer.Options{
		Client: append([]kgo.Opt{s.metrics.KafkaHooks("consumer")}, client...),
		Topics: s.cfg.Input.Topics, From: from,
		NewDecoder: func() consumer.Decoder {
			// feed.DecoderOptions has shown that these options are accepted.
			decoder, _ := schemas.NewDecoder(decoding)
			return decoder
		},
		SkipLost: s.cfg.Input.SkipLost, StopAtEnd: s.options.Once, Patience: s.patience(),
		MaxBatchBytes: int(s.cfg.Kafka.MaxBatchBytes), Afresh: s.store.wayOut(),
	})
}

func (s *service) openPublisher(ctx context.Context, client []kgo.Opt, registry schemas.SchemaSource) (*producer.Publisher, error) {
	if err := s.step("fence"); err != nil {
		return nil, err
	}
	registering := ctx
	if s.options.Once {
		var cancel context.CancelFunc
		registering, cancel = context.WithTimeout(ctx, oncePatience)
		defer cancel()
	}
	encoder, err := feed.OutputEncoder(registering, s.cfg)
	if err != nil {
		return nil, err
	}
	return producer.Open(ctx, producer.Options{
		Client: append([]kgo.Opt{s.metrics.KafkaHooks("producer")}, client...),
		Output: s.cfg.Output, Encoder: encoder, Decoder: schemas.NewRecordDecoder(registry), Patience: s.patience(),
	})
}

// stuckPublish is how long an epoch may take to publish before the service says that it is not ready.
const stuckPublish = time.Minute

func (s *service) status() web.Status {
	if !s.started.Load() {
		return web.Status{Ready: errors.New("starting: restoring the state and reaching Kafka"), CatchingUp: true}
	}
	status := web.Status{
		Ready: s.reader.Connected(), CatchingUp: !s.caughtUp.Load(),
		Events: s.events.Load(), Rejected: s.rejected.Load(), Lag: s.reader.Lag(),
	}
	if since := s.publishingSince.Load(); status.Ready == nil && since != 0 && time.Since(time.UnixMilli(since)) > stuckPublish {
		status.Ready = errors.New("an epoch has been waiting to be published for over a minute")
	}
	return status
}
