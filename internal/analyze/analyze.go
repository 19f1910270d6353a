// Package analyze runs one epoch of the engine over files.
package analyze

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/edgefile"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/progress"
	"github.com/edgewalk/edgewalk/schemas"
)

// Files answers for the graph that the files' events leave. How they were read is written to notices.
func Files(ctx context.Context, cfg *config.Config, paths []string, notices io.Writer) (*engine.Results, error) {
	files, err := edgefile.Open(paths, cfg, notices)
	if err != nil {
		return nil, err
	}
	defer files.Close()
	dir, err := os.MkdirTemp("", "edgewalk-")
	if err != nil {
		return nil, fmt.Errorf("make a temporary folder: %w", err)
	}
	defer os.RemoveAll(dir)
	graph, err := engine.New(cfg, engine.Options{Dir: dir, Final: true})
	if err != nil {
		return nil, err
	}
	defer graph.Close()

	passes := 0
	read := func(ctx context.Context, each func(*schemas.Batch) error) (edgefile.Summary, error) {
		passes++
		bar := progress.New(fmt.Sprintf("pass %d", passes))
		defer bar.Done()
		return files.Read(ctx, bar.Set, each)
	}
	summary, err := read(ctx, func(batch *schemas.Batch) error { return graph.Ingest("file", batch) })
	if err != nil {
		return nil, err
	}

	cut, err := graph.Cut(engine.Purpose{Solve: true})
	if err != nil {
		return nil, err
	}
	defer cut.Release()
	log := engine.Log{Name: "file", Records: summary.Events, Rewind: func(ctx context.Context, each func(*schemas.Batch) error) error {
		_, err := read(ctx, each)
		if errors.Is(err, edgefile.ErrChanged) {
			return errors.Join(engine.ErrDiverged, err)
		}
		return err
	}}
	results, err := cut.Solve(ctx, 1, log)
	if err != nil {
		return nil, err
	}
	results.Epoch.Events = summary.Events
	return results, nil
}
