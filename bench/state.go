package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/edgewalk/edgewalk/bench/internal/process"
	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/bench/internal/table"
)

// caughtUp is a service that has read a topic, saved a checkpoint and published an epoch.
type caughtUp struct {
	ingest, whole process.Usage
	epoch         epoch
}

func (b *bench) catchUp(d deployment) (c caughtUp, err error) {
	s, err := b.start("epoch", d)
	if err != nil {
		return c, err
	}
	defer s.kill()
	if c.ingest, err = s.await(eventsRead, float64(d.topic.spec.Events)); err != nil {
		return c, err
	}
	if c.whole, err = s.await(epochsPublished, 1); err != nil {
		return c, err
	}
	c.epoch, err = b.lastEpoch(d)
	return c, err
}

// sized is ingest beside the counting consumer. Its first trial goes on to an epoch, for its memory.
type sized struct {
	topic   *topic
	counted trials
	caughtUp
}

func (b *bench) size(spec stream.Spec, rounds int) (s sized, err error) {
	if s.topic, err = b.topic(spec, ownAvro); err != nil {
		return s, err
	}
	all, err := alternate(rounds, b.counting(s.topic), func() (usage process.Usage, err error) {
		if s.epoch.Events > 0 {
			return b.ingesting(s.topic)()
		}
		d := b.deploy(s.topic)
		defer d.remove()
		s.caughtUp, err = b.catchUp(d)
		return s.ingest, err
	})
	if err == nil {
		s.counted, s.topic.alone = all[0], all[1]
	}
	return s, err
}

func (s sized) sparseState(perEdge, perVertex int) table.Line {
	edges, held := liveEdges(s.topic.spec), s.epoch.StateBytes-s.epoch.IDBytes
	return table.Line{
		Measure: "state, ids aside", Input: describe(s.topic.spec), Unit: table.Bytes, Target: atMost(1),
		Ours:   table.Fixed("", held),
		Beside: table.Fixed(fmt.Sprintf("%d B an edge + %d a vertex", perEdge, perVertex), float64(perEdge*edges+perVertex*s.epoch.Vertices)),
		Note:   fmt.Sprintf("%.1f B an edge in all", held/float64(edges)),
	}
}

func (s sized) peak() table.Line {
	return table.Line{
		Measure: "peak resident memory", Input: describe(s.topic.spec), Unit: table.Bytes, Target: atMost(1),
		Ours: table.Fixed("", s.whole.PeakBytes), Beside: table.Fixed("1.5 × state + 128 MB", 1.5*s.epoch.StateBytes+128e6),
		Note: fmt.Sprintf("%.0f MB before the epoch, which took %.1f s more", s.ingest.PeakBytes/1e6, s.whole.Seconds-s.ingest.Seconds),
	}
}

func (b *bench) double() ([]table.Line, error) {
	s, err := b.size(sparse(2**small), *repeats)
	if err != nil {
		return nil, err
	}
	return []table.Line{ingestLine(s.topic, s.counted), s.sparseState(6, 80)}, nil
}

func (b *bench) largeSparse() ([]table.Line, error) {
	short, err := b.topic(sparse(*small), ownAvro)
	if err != nil {
		return nil, err
	}
	if _, err := b.alone(short); err != nil {
		return nil, err
	}
	s, err := b.size(sparse(*large), *repeats)
	if err != nil {
		return nil, err
	}
	perEvent := func(name string, t *topic) table.Side {
		return t.alone.side(name, func(u process.Usage) float64 { return 1e9 * u.Seconds / float64(t.spec.Events) })
	}
	lines := []table.Line{ingestLine(s.topic, s.counted), s.peak(), {
		Measure: "time for one event", Input: describe(s.topic.spec), Unit: table.Nanoseconds, Target: atMost(1.5),
		Ours: perEvent("", s.topic), Beside: perEvent(describe(short.spec), short),
	}}
	if b.broker.kind == embedded {
		lines = append(lines, s.sparseState(6, 80))
	}
	return lines, nil
}

func (b *bench) largeDense() ([]table.Line, error) {
	spec := stream.Spec{Events: *large, Degree: denseDegree, Seed: 1}
	s, err := b.size(spec, 1)
	if err != nil {
		return nil, err
	}
	ingest := ingestLine(s.topic, s.counted)
	ingest.Note = "one trial"
	return []table.Line{ingest, s.peak(), {
		Measure: "state", Input: describe(spec), Unit: table.Bytes, Target: atMost(0.25),
		Ours: table.Fixed("", s.epoch.StateBytes), Beside: table.Fixed("CSR at 4 B an edge", 4*float64(liveEdges(spec))),
	}}, nil
}

// restore uses a stream that leaves as many edges as the large one has events.
func (b *bench) restore() ([]table.Line, error) {
	t, err := b.topic(sparse(*large/4*5), ownAvro)
	if err != nil {
		return nil, err
	}
	d := b.deploy(t)
	defer d.remove()
	first, err := b.catchUp(d)
	if err != nil {
		return nil, err
	}
	all, err := alternate(*repeats, func() (process.Usage, error) {
		s, err := b.start("checkpoint", d)
		if err != nil {
			return process.Usage{}, err
		}
		usage, err := s.awaitReady()
		if s.kill(); err == nil && !strings.Contains(s.log.String(), "msg=restored") {
			err = errors.New("the service did not start from its checkpoint")
		}
		return usage, err
	})
	if err != nil {
		return nil, err
	}
	return []table.Line{{
		Measure: "restoring a checkpoint", Input: millions(liveEdges(t.spec)) + " edges", Unit: table.Seconds, Target: timesLess(5),
		Ours: all[0].seconds(""), Beside: trials{first.ingest}.seconds("reading them again"),
	}}, nil
}
