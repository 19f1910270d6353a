package engine

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// Purpose says what will be done with a cut.
type Purpose struct {
	// Solve promises one call of Solve before the next cut is made.
	Solve bool
	Save  bool
}

// Log is the input below a cut, which a pass may read again.
type Log struct {
	// Name is "topic" or "file".
	Name string
	// Records is how many a rewind reads.
	Records int64
	// Partial is set if events are known to be missing from it.
	Partial bool
	// Rewind delivers the same events as were ingested, or fails with an error that wraps ErrDiverged.
	Rewind func(ctx context.Context, each func(*schemas.Batch) error) error
}

// ErrDiverged says that the input no longer holds the events that the graph was made from.
var ErrDiverged = errors.New("the input no longer holds the same events")

// Cut is the engine's state after a certain batch. Ingest does not change it.
type Cut struct {
	made   time.Time
	shape  map[string]string
	frozen frozen
	rows   *rows.Snapshot
}

// Cut freezes the state. The caller must release it.
func (e *Engine) Cut(purpose Purpose) (*Cut, error) {
	cut := &Cut{made: time.Now(), shape: shapeOf(e.cfg)}
	var err error
	if cut.frozen, err = e.model.freeze(purpose); err != nil {
		return nil, err
	}
	if e.rows != nil && purpose.Save {
		if cut.rows, err = e.rows.Snapshot(); err != nil {
			cut.frozen.release()
			return nil, err
		}
	}
	return cut, nil
}

// Solve answers for the graph at the cut. The caller completes the epoch record with what only it
// knows: offsets, events and rejects.
func (c *Cut) Solve(ctx context.Context, epoch int64, log Log) (*Results, error) {
	results, err := c.frozen.solve(ctx, epoch, log)
	if err != nil {
		return nil, err
	}
	record := &results.Epoch
	record.Epoch, record.Time, record.Workers = epoch, c.made.UnixMilli(), 1
	record.Seconds = time.Since(c.made).Seconds()
	return results, nil
}

// Persist makes the cut's files durable, and returns the manifest for the checkpoint's header.
func (c *Cut) Persist() (Manifest, error) {
	manifest := Manifest{Shape: c.shape}
	err := c.frozen.persist(&manifest)
	if err == nil && c.rows != nil {
		manifest.Rows, err = c.rows.Persist()
	}
	return manifest, err
}

// Save writes the checkpoint's body.
func (c *Cut) Save(body io.Writer) error { return c.frozen.save(body) }

// Release lets go of the cut's files. Its results stay usable.
func (c *Cut) Release() {
	c.frozen.release()
	if c.rows != nil {
		c.rows.Release()
	}
}
