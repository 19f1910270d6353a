// Package engine joins the state and the algorithms: events in, cuts out, and for each cut an epoch's
// records. It does not know whether events come from Kafka or from files.
//
// One goroutine calls Ingest and Cut. Another may solve and save a cut meanwhile, one cut at a time.
package engine

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/checkpoint"
	"github.com/edgewalk/edgewalk/state/playback"
	"github.com/edgewalk/edgewalk/state/rows"
)

// Options say where an engine keeps its files, and how it takes questions that it cannot answer.
type Options struct {
	// Dir holds the playback and row stores.
	Dir string
	// Final is for input that has ended: a vertex that a setting names and the graph lacks is an error.
	// A live feed may still bring it, so there it is a warning.
	Final bool
	// OnPass, unless nil, is told of each pass when it has ended.
	OnPass func(source string, took time.Duration)
}

// model is the live state that the walk algorithm calls for.
type model interface {
	// apply takes signed changes, as the columns of a schemas.Batch.
	apply(ends []uint64, weights []int64, text []byte) error
	freeze(purpose Purpose) (frozen, error)
	// keep says which saved states may still be opened.
	keep(manifests []Manifest)
	// diskBytes is the size of the playback store.
	diskBytes() int64
	close() error
}

// frozen is a model at a cut.
type frozen interface {
	solve(ctx context.Context, epoch int64, log Log) (*Results, error)
	// persist makes the model's files durable and notes them in the manifest.
	persist(manifest *Manifest) error
	save(body io.Writer) error
	release()
}

// Engine holds one graph.
type Engine struct {
	cfg   *config.Config
	model model
	// rows is nil unless the feed must first be turned into signed changes.
	rows *rows.Store
}

// Manifest is what a checkpoint's header holds of an engine.
type Manifest struct {
	// Shape has the settings under which the state may be continued.
	Shape map[string]string `json:"shape"`
	// Sketches is the shape that the settings asked for. The state may have shrunk since.
	Sketches Sketches          `json:"sketches"`
	Playback playback.Manifest `json:"playback"`
	Rows     rows.Manifest     `json:"rows"`
}

// New returns an engine with an empty graph.
func New(cfg *config.Config, options Options) (*Engine, error) {
	return open(cfg, options, Manifest{}, nil)
}

// Restore continues from a checkpoint. If the settings do not allow that, the error is a *ShapeError.
func Restore(cfg *config.Config, options Options, manifest Manifest, body io.Reader) (*Engine, error) {
	if err := checkShape(cfg, manifest.Shape); err != nil {
		return nil, err
	}
	return open(cfg, options, manifest, body)
}

func open(cfg *config.Config, options Options, manifest Manifest, body io.Reader) (*Engine, error) {
	model, err := openModel(cfg, options, manifest, body)
	if err != nil {
		return nil, err
	}
	e := &Engine{cfg: cfg, model: model}
	if usesRows(cfg) {
		dir := filepath.Join(options.Dir, checkpoint.RowsFolder)
		if e.rows, err = rows.Open(dir, manifest.Rows, rows.Options{Upsert: cfg.Upsert(), Window: cfg.Input.Window}); err != nil {
			return nil, errors.Join(err, model.close())
		}
	}
	return e, nil
}

// openModel starts from nothing if body is nil.
func openModel(cfg *config.Config, options Options, manifest Manifest, body io.Reader) (model, error) {
	if cfg.Walks.Algorithm == "random-order" {
		return openRandomOrder(cfg, body)
	}
	if err := checkEstimates(cfg); err != nil {
		return nil, err
	}
	return openGraph(cfg, options, manifest, body)
}

func usesRows(cfg *config.Config) bool { return cfg.Upsert() || cfg.Input.Window > 0 }

// RowEvents returns a batch as the row store takes it.
func RowEvents(cfg *config.Config, batch *schemas.Batch) rows.Events {
	times := batch.Stamps
	if cfg.Input.Window > 0 {
		times = batch.Times
	}
	ops := make([]uint8, len(batch.Ops))
	for i, op := range batch.Ops {
		ops[i] = uint8(op)
	}
	return rows.Events{Ends: batch.Ends, Weights: batch.Weights, Text: batch.Text, Ops: ops, Rows: batch.Rows, Times: times}
}

// Ingest adds a batch from the named topic. After a *BudgetError the batch is in and the state can be
// saved; after any other error the engine can only be closed.
func (e *Engine) Ingest(topic string, batch *schemas.Batch) error {
	var err error
	if e.rows == nil {
		err = e.model.apply(batch.Ends, batch.Weights, batch.Text)
	} else {
		err = e.rows.Apply(topic, RowEvents(e.cfg, batch), e.model.apply)
	}
	if graph, ok := e.model.(*graphModel); ok && err == nil {
		return graph.watchBudget()
	}
	return err
}

// Keep lets go of the files that none of these checkpoints needs.
func (e *Engine) Keep(manifests ...Manifest) {
	e.model.keep(manifests)
	if e.rows != nil {
		var kept []rows.Manifest
		for _, manifest := range manifests {
			kept = append(kept, manifest.Rows)
		}
		e.rows.Keep(kept...)
	}
}

// PlaybackBytes returns the size of the playback store.
func (e *Engine) PlaybackBytes() int64 { return e.model.diskBytes() }

// Close drops all that was not saved.
func (e *Engine) Close() error {
	if e.rows != nil {
		return errors.Join(e.rows.Close(), e.model.close())
	}
	return e.model.close()
}
