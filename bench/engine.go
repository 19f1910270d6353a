package main

import (
	"context"
	"math"
	"os"
	"slices"

	"github.com/edgewalk/edgewalk/bench/internal/stream"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/schemas"
)

// localEngine is the service's engine in this process, for what cannot be timed from outside.
type localEngine struct {
	engine *engine.Engine
	dir    string
	events []stream.Event
	// taken is how many of the events are ingested.
	taken  int
	epochs int64
}

func (b *bench) openEngine(cfg *config.Config, events []stream.Event) (e *localEngine, err error) {
	e = &localEngine{dir: b.tempPath("state"), events: events}
	if err := os.Mkdir(e.dir, 0o755); err != nil {
		return nil, err
	}
	e.engine, err = engine.New(cfg, engine.Options{Dir: e.dir})
	return e, err
}

func (e *localEngine) close() {
	e.engine.Close()
	os.RemoveAll(e.dir)
}

func inBatches(events []stream.Event, each func(*schemas.Batch) error) error {
	var batch schemas.Batch
	for chunk := range slices.Chunk(events, 8192) {
		batch.Reset()
		for _, event := range chunk {
			weight := int64(schemas.Unit)
			if event.Delete {
				weight = -weight
			}
			batch.Add(uint64(event.Src), uint64(event.Dst), weight)
		}
		if err := each(&batch); err != nil {
			return err
		}
	}
	return nil
}

func (e *localEngine) ingestUpTo(end int) error {
	events := e.events[e.taken:end]
	e.taken = end
	return inBatches(events, func(batch *schemas.Batch) error { return e.engine.Ingest("edges", batch) })
}

// settle merges the events that are waiting, so that the next epoch does not pay for them.
func (e *localEngine) settle() error {
	cut, err := e.engine.Cut(engine.Purpose{})
	if err == nil {
		cut.Release()
	}
	return err
}

func (e *localEngine) epoch(ctx context.Context) (*engine.Results, error) {
	cut, err := e.engine.Cut(engine.Purpose{Solve: true})
	if err != nil {
		return nil, err
	}
	defer cut.Release()
	e.epochs++
	return cut.Solve(ctx, e.epochs, engine.Log{
		Name: "topic", Records: int64(e.taken),
		Rewind: func(_ context.Context, each func(*schemas.Batch) error) error {
			return inBatches(e.events[:e.taken], each)
		},
	})
}

// oneEpoch answers for the graph that the events leave.
func (b *bench) oneEpoch(cfg *config.Config, events []stream.Event) (*engine.Results, error) {
	e, err := b.openEngine(cfg, events)
	if err != nil {
		return nil, err
	}
	defer e.close()
	if err := e.ingestUpTo(len(events)); err != nil {
		return nil, err
	}
	return e.epoch(b.ctx)
}

// inMemory returns an epoch whose cut holds every edge in a list, as the libraries do.
func (b *bench) inMemory(edges []stream.Event) (*engine.Results, error) {
	cfg := config.Default()
	cfg.Sketch.ExactDegree = math.MaxInt32
	return b.oneEpoch(cfg, edges)
}
