// Package cluster lets several processes share one graph, with Kafka as the only go-between.
//
// A share is the sources that hash to one partition of the internal topics, with the input partitions
// of the same number. A worker is a process that owns shares, and a session lasts from one rebalance
// of the consumer group to the next. A worker routes its input to the shares of the sources, in
// transactions, and applies what reaches its own. At a cut all stop routing until all has arrived; they
// then solve by supersteps while ingest goes on, and the first worker publishes.
//
// All that must last is in Kafka, so any failure is mended in one way: a new session.
package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/cluster/group"
	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/superstep"
	"github.com/edgewalk/edgewalk/internal/feed"
	"github.com/edgewalk/edgewalk/internal/kafkaclient"
	"github.com/edgewalk/edgewalk/internal/metrics"
	"github.com/edgewalk/edgewalk/internal/movers"
	"github.com/edgewalk/edgewalk/internal/service"
	"github.com/edgewalk/edgewalk/internal/web"
	"github.com/edgewalk/edgewalk/producer"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

// retryPause keeps a failure that persists from rebalancing the group without rest.
const retryPause = time.Second

var errStandby = errors.New("standing by: the group has more members than cluster.partitions, so this one has no share and no results")

// worker is what a process keeps from one session to the next.
type worker struct {
	cfg      *config.Config
	settings map[string]string
	starts   []string
	client   []kgo.Opt
	decoding schemas.DecoderOptions
	folder   *checkpoint.Folder

	metrics *metrics.Metrics
	web     *web.Server
	status  atomic.Pointer[web.Status]
	topics  *logs.Topics
	member  *group.Member
	// joined is set once member is, for the page's requests.
	joined atomic.Bool

	// held is nil unless the next session can go on from it.
	held   *holding
	ranks  *superstep.Ranks
	movers *movers.Tracker
	// inDoubt is set from an epoch's movers to its commit.
	inDoubt *doubt
}

// doubt is an epoch that may not have been published, and the tracker as it was before. A copy will
// do, because a tracker makes new baselines for each epoch.
type doubt struct {
	epoch, time int64
	movers      movers.Tracker
}

// Run works for cfg.Cluster.Group until ctx ends, which is no error.
func Run(ctx context.Context, cfg *config.Config, options service.Options) error {
	if err := checkSupported(cfg, options.Once); err != nil {
		return err
	}
	w := &worker{cfg: cfg, metrics: metrics.New()}
	err := w.run(ctx, options.OnListen)
	if ctx.Err() != nil {
		return nil
	}
	if broken, ok := errors.AsType[*state.OriginError](err); ok && cfg.Input.KeyedBySource {
		return fmt.Errorf("input.keyed-by-source does not hold: %w; turn it off, and %s", broken, w.wayOut())
	}
	return err
}

func (w *worker) run(ctx context.Context, onListen func(url string)) (err error) {
	cfg := w.cfg
	w.metrics.SetLimits(cfg.PageRank.Tolerance, cfg.State.Budget)
	w.notReady(errors.New("starting: joining the group"))
	if w.client, err = kafkaclient.Options(cfg.Kafka); err != nil {
		return err
	}
	if w.decoding, err = feed.DecoderOptions(cfg); err != nil {
		return err
	}
	if w.starts, err = readStarts(cfg); err != nil {
		return err
	}
	w.settings = agreed(cfg, w.starts, w.decoding.Schema)
	if w.folder, err = checkpoint.Open(cfg.State.Dir); err != nil {
		return err
	}
	defer w.folder.Close()
	defer w.drop()

	if w.web, err = web.Start(cfg.HTTP, w.metrics.Registry, w.currentStatus); err != nil {
		return err
	}
	defer w.web.Close(context.WithoutCancel(ctx))
	slog.Info("serving the page, the API and the metrics", "url", w.web.URL())
	if onListen != nil {
		onListen(w.web.URL())
	}

	if w.topics, err = logs.New(cfg, w.kafka("cluster")); err != nil {
		return err
	}
	defer w.topics.Close()
	if err := w.awaitTopics(ctx); err != nil {
		return err
	}
	if err := w.topics.CheckSettings(ctx); err != nil {
		return err
	}
	host, _ := os.Hostname() // The name is only for people to read.
	if w.member, err = group.Join(ctx, cfg.Cluster, w.topics, fmt.Sprintf("%s/%d", host, os.Getpid()), w.settings); err != nil {
		return err
	}
	defer w.member.Close()
	w.joined.Store(true)
	return w.serve()
}

// kafka returns the options of a client whose traffic is counted under this name.
func (w *worker) kafka(name string) []kgo.Opt {
	return append([]kgo.Opt{w.metrics.KafkaHooks(name)}, w.client...)
}

func (w *worker) awaitTopics(ctx context.Context) error {
	for {
		_, err := w.topics.Ensure(ctx)
		if !errors.Is(err, logs.ErrInterrupted) || ctx.Err() != nil {
			return err
		}
		slog.Warn("waiting for Kafka", "brokers", w.cfg.Kafka.Brokers, "cause", err)
		w.notReady(err)
		if err := logs.Pause(ctx, retryPause); err != nil {
			return err
		}
	}
}

func (w *worker) serve() error {
	for {
		seat, err := w.member.Next()
		switch {
		case err != nil:
			return err
		case seat.Settings != nil:
			return fmt.Errorf("%w: all workers of a group need the same; to change it, stop them all first",
				compare(w.settings, seat.Settings, "the other workers have"))
		case seat.Self < 0:
			slog.Info(errStandby.Error())
			w.drop()
			w.status.Store(&web.Status{Ready: errStandby})
			continue
		}

		err = runSession(w, seat)
		w.notReady(group.ErrRebalanced)
		if seat.Context.Err() != nil {
			continue
		}
		// A worker that has been replaced may meet any error, so one counts only if it has not.
		_, broken := errors.AsType[*state.OriginError](err)
		if broken || !errors.Is(err, logs.ErrInterrupted) && !errors.Is(err, producer.ErrFenced) && w.member.Confirm(seat) == nil {
			return err
		}
		if logs.Pause(seat.Context, retryPause) == nil {
			slog.Warn("starting a new session", "cause", err)
			w.notReady(err)
			w.member.Abandon(seat)
		}
	}
}

func (w *worker) currentStatus() web.Status {
	status := *w.status.Load()
	if w.joined.Load() {
		status.Ready = cmp.Or(w.member.Trouble(), status.Ready)
	}
	return status
}

func (w *worker) notReady(cause error) {
	var status web.Status
	if last := w.status.Load(); last != nil {
		status = *last
	}
	status.Ready, status.CatchingUp = cause, true
	w.status.Store(&status)
}

func (w *worker) wayOut() string {
	return fmt.Sprintf("delete the topics %s.cluster-* or choose another output.prefix, to build the graph again from what the input still holds",
		w.cfg.Output.Prefix)
}
