package consumer

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
)

const (
	watchInterval = 2 * time.Second
	// awaitInterval is used while a topic is missing, and is the least time between two looks.
	awaitInterval = 200 * time.Millisecond
)

// watch looks for new leaders, new partitions and the logs' ends. It goes on under back-pressure,
// so that the lag stays true.
func (s *scan) watch(ctx context.Context) {
	for pause := awaitInterval; s.rest(ctx, pause); {
		layout, err := s.layout(ctx)
		if err != nil {
			s.stop(err)
			return
		}
		select {
		case <-s.layouts:
		default:
		}
		s.layouts <- layout
		if pause = watchInterval; len(layout.Missing) > 0 {
			pause = awaitInterval
		}
		if !s.bounded() {
			// If this fails so do the fetches, which report it.
			stable, _ := s.link.Offsets(ctx, link.Stable, layout.Routes...)
			s.noteEnds(stable)
		}
	}
}

// rest waits out the pause, or a part of it if a fetch fails. It reports whether the scan goes on.
func (s *scan) rest(ctx context.Context, pause time.Duration) bool {
	select {
	case <-time.After(awaitInterval):
	case <-ctx.Done():
	}
	select {
	case <-time.After(pause - awaitInterval):
	case <-s.stale:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// layout returns the routes of the partitions to read, retrying as long as allowed.
func (s *scan) layout(ctx context.Context) (layout link.Layout, err error) {
	err = s.ask(ctx, func() (err error) {
		layout, err = s.link.Layout(ctx, s.options.Topics)
		return err
	})
	layout.Routes = slices.DeleteFunc(layout.Routes, func(r link.Route) bool { return !s.options.reads(r.Place) })
	return layout, err
}

func (s *scan) ask(ctx context.Context, request func() error) error {
	return s.health.Retry(ctx, s, func() error {
		if err := request(); err != nil {
			return fmt.Errorf("%s: %w", s.link.Name(), err)
		}
		return nil
	})
}

func (s *scan) noteEnds(stable map[link.Place]int64) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for place, end := range stable {
		if c := s.cursors[place]; c != nil {
			c.stable.Store(end)
		}
	}
}

// adopt takes over the routes, unless they lead to other input. For each partition that is new it
// returns an empty chunk, which brings it into the caller's cut.
func (s *scan) adopt(layout link.Layout) ([]chunk, error) {
	if s.clusterID != "" && layout.ClusterID != "" && layout.ClusterID != s.clusterID {
		return nil, s.options.otherInput("it was read from cluster %s, but %s is cluster %s", s.clusterID, s.link.Name(), layout.ClusterID)
	}
	var chunks []chunk
	for _, route := range layout.Routes {
		c, id := s.cursors[route.Place], route.TopicID()
		if c == nil {
			if s.bounded() {
				continue
			}
			slog.Info("reading a new partition", "topic", route.Topic, "partition", route.Partition)
			c = s.add(Position{Topic: route.Topic, TopicID: id, Partition: route.Partition}, endless)
			chunks = append(chunks, chunk{cursor: c})
		}
		if c.topicID != "" && id != "" && id != c.topicID {
			return nil, s.options.otherInput("topic %s was deleted and re-created (its id was %s and is %s)", route.Topic, c.topicID, id)
		}
		if route != c.route {
			c.route, c.retryAt = route, time.Time{}
		}
	}
	return chunks, nil
}
