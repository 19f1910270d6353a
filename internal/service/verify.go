package service

import (
	"io"
	"path/filepath"

	"github.com/edgewalk/edgewalk/state/checkpoint"
	"github.com/edgewalk/edgewalk/state/playback"
	"github.com/edgewalk/edgewalk/state/rows"
)

// Verify checks every byte that restoring a checkpoint of dir would read. It changes nothing, and
// needs no lock.
func Verify(dir string, saved checkpoint.Saved) (Header, error) {
	header, err := ReadHeader(saved)
	if err != nil {
		return header, err
	}
	if err := saved.Load(func(io.Reader) error { return nil }); err != nil {
		return header, err
	}
	store, err := playback.Open(filepath.Join(dir, checkpoint.PlaybackFolder), header.Engine.Playback)
	if err != nil {
		return header, err
	}
	if err := store.Close(); err != nil {
		return header, err
	}
	return header, rows.Verify(filepath.Join(dir, checkpoint.RowsFolder), header.Engine.Rows)
}
