package consumer

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
)

// creationGrace is how long a topic that was just created may take to show on every broker.
const creationGrace = 2 * time.Second

// resume gives the live scan a cursor for each partition, and returns the cut that they stand at.
func (s *scan) resume(ctx context.Context) (Cut, error) {
	saved, known := map[link.Place]Position{}, map[string]bool{}
	for _, p := range s.options.From.Positions {
		if !slices.Contains(s.options.Topics, p.Topic) {
			return Cut{}, s.options.otherInput("it holds events of topic %s, which input.topics no longer names", p.Topic)
		}
		if place := (link.Place{Topic: p.Topic, Partition: p.Partition}); s.options.reads(place) {
			saved[place], known[p.Topic] = p, true
		}
	}
	layout, err := s.firstLayout(ctx)
	if err != nil {
		return Cut{}, err
	}
	var starts, stable map[link.Place]int64
	err = s.ask(ctx, func() (err error) {
		if starts, err = s.link.Offsets(ctx, link.Start, layout.Routes...); err == nil {
			stable, err = s.link.Offsets(ctx, link.Stable, layout.Routes...)
		}
		return err
	})
	if err != nil {
		return Cut{}, err
	}

	cut := Cut{ClusterID: layout.ClusterID}
	for _, p := range saved {
		cut.Advance(p)
	}
	for _, route := range layout.Routes {
		if _, found := saved[route.Place]; found {
			continue
		}
		// A partition added to a known topic is owed from offset 0: what it has dropped is lost.
		p := Position{Topic: route.Topic, TopicID: route.TopicID(), Partition: route.Partition}
		if !known[route.Topic] {
			if p.Start = starts[route.Place]; s.options.Newest {
				p.Start = stable[route.Place]
			}
		}
		p.Next = p.Start
		cut.Advance(p)
	}
	for _, p := range cut.Positions {
		end, listed := stable[link.Place{Topic: p.Topic, Partition: p.Partition}]
		if !listed || !s.options.StopAtEnd {
			end = endless
		}
		s.add(p, end).fresh = !known[p.Topic]
	}
	s.noteEnds(stable)
	if _, err := s.adopt(layout); err != nil {
		return Cut{}, err
	}
	s.clusterID = layout.ClusterID
	return cut, s.checkMissing(layout.Missing, known)
}

func (s *scan) firstLayout(ctx context.Context) (link.Layout, error) {
	began := time.Now()
	for {
		layout, err := s.layout(ctx)
		if err != nil || len(layout.Missing) == 0 || !s.options.StopAtEnd || time.Since(began) > creationGrace {
			return layout, err
		}
		if !s.rest(ctx, awaitInterval) {
			return layout, ctx.Err()
		}
	}
}

func (s *scan) checkMissing(missing []string, known map[string]bool) error {
	for _, topic := range missing {
		switch {
		case s.options.StopAtEnd && known[topic]:
			return s.options.otherInput("topic %s was deleted from %s", topic, s.link.Name())
		case s.options.StopAtEnd:
			return fmt.Errorf("topic %s does not exist in %s", topic, s.link.Name())
		}
		slog.Info("waiting for the topic to be created", "topic", topic)
	}
	return nil
}
