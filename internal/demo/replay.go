package demo

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/edgefile"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/progress"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state/rows"
)

// A replay is paced to take replayTime, so that the graph is seen to grow, but is never slower than minRate.
const (
	replayTime = 8 * time.Second
	minRate    = 5000
)

type replay struct {
	cfg    config.Config
	files  *edgefile.Files
	events int64
}

// openReplay reads the files through once, so that a bad line is named before anything starts.
func openReplay(ctx context.Context, cfg config.Config, paths []string, notices io.Writer) (*replay, error) {
	files, err := edgefile.Open(paths, &cfg, notices)
	if err != nil {
		return nil, err
	}
	bar := progress.New("checking")
	defer bar.Done()
	summary, err := files.Read(ctx, bar.Set, func(*schemas.Batch) error { return nil })
	if err == nil && summary.Events == 0 {
		err = fmt.Errorf("%s has no edges to replay", strings.Join(paths, ", "))
	}
	if err != nil {
		files.Close()
		return nil, err
	}
	return &replay{cfg, files, summary.Events}, nil
}

func (r *replay) run(ctx context.Context, to *sender) error {
	began, rate, sent := time.Now(), max(minRate, float64(r.events)/replayTime.Seconds()), 0
	emit := func(ends []uint64, weights []int64, text []byte) error {
		if err := sleep(ctx, time.Duration(float64(sent)/rate*float64(time.Second))-time.Since(began)); err != nil {
			return err
		}
		sent += len(weights)
		return to.send(ctx, &schemas.Batch{Ends: ends, Weights: weights, Text: text})
	}
	each := func(batch *schemas.Batch) error { return emit(batch.Ends, batch.Weights, batch.Text) }

	if r.cfg.Upsert() || r.cfg.Input.Window > 0 {
		// Our own events have no place for a row's name or the file's times, so both are settled here.
		store, err := rows.Open("", rows.Manifest{}, rows.Options{Upsert: r.cfg.Upsert(), Window: r.cfg.Input.Window, Temporary: true})
		if err != nil {
			return err
		}
		defer store.Close()
		each = func(batch *schemas.Batch) error { return store.Apply("file", engine.RowEvents(&r.cfg, batch), emit) }
	}
	_, err := r.files.Read(ctx, func(int64, int64) {}, each)
	return err
}
