package service

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/state/checkpoint"
)

// store saves and restores the service in its state folder.
type store struct {
	dir    string
	folder *checkpoint.Folder
	// restored is set if the graph came from a checkpoint.
	restored bool
}

// resetMark is an empty file that stands from a reset to the next checkpoint. It tells a folder that
// the operator cleared from one that was lost.
const resetMark = "edgewalk.reset"

// Reset clears a state folder that no process is using.
func Reset(dir string) error {
	folder, err := checkpoint.Open(dir)
	if err != nil {
		return err
	}
	if err = folder.Reset(); err == nil {
		err = os.WriteFile(filepath.Join(dir, resetMark), nil, 0o640)
	}
	return errors.Join(err, folder.Close())
}

func (s *store) wasReset() bool {
	_, err := os.Stat(filepath.Join(s.dir, resetMark))
	return err == nil
}

func openStore(dir string, hook func(step string) error) (*store, error) {
	folder, err := checkpoint.Open(dir)
	if err != nil {
		return nil, err
	}
	folder.Hook = hook
	return &store{dir: dir, folder: folder}, nil
}

// close only gives up the lock, which the system would do at exit anyway.
func (s *store) close() { _ = s.folder.Close() }

// restore opens the newest checkpoint that is sound, or an empty graph if there is none at all.
func (s *store) restore(cfg *config.Config, options engine.Options) (*engine.Engine, progress, error) {
	saved := s.folder.Saved()
	if len(saved) == 0 {
		empty, err := engine.New(cfg, options)
		if err == nil {
			empty.Keep()
		}
		return empty, progress{}, err
	}

	var damage []error
	for i, candidate := range saved {
		began := time.Now()
		restored, from, err := load(candidate, cfg, options)
		var otherShape *engine.ShapeError
		switch {
		case errors.As(err, &otherShape):
			return nil, from, fmt.Errorf("%w: set it back, or %s", err, s.wayOut())
		case errors.Is(err, checkpoint.ErrDamaged):
			damage = append(damage, err)
			continue
		case errors.Is(err, checkpoint.ErrNewer):
			return nil, from, fmt.Errorf("%w: use that release, or %s", err, s.wayOut())
		case err != nil:
			return nil, from, fmt.Errorf("restore %s: %w", candidate.Name, err)
		}
		for j, cause := range damage {
			slog.Warn("dropped a damaged checkpoint, and went back to the one before", "cause", cause)
			if err := s.folder.Remove(saved[j]); err != nil {
				return nil, from, errors.Join(err, restored.Close())
			}
		}
		s.keep(restored, saved[i:])
		s.restored = true
		slog.Info("restored", "checkpoint", candidate.Name, "events", from.Events, "seconds", time.Since(began).Seconds())
		return restored, from, nil
	}
	return nil, progress{}, fmt.Errorf("%w: put back a copy of the folder, or %s", damage[0], s.wayOut())
}

func (s *store) wayOut() string {
	return fmt.Sprintf("run `edgewalk state reset --state.dir %s` to build the graph again from what the input topics still hold", s.dir)
}

func load(saved checkpoint.Saved, cfg *config.Config, options engine.Options) (restored *engine.Engine, from progress, err error) {
	header, err := ReadHeader(saved)
	if err != nil {
		return nil, from, err
	}
	from = progress{Cut: header.Cut, Events: header.Events, Rejected: header.Rejected, Truncated: header.Truncated, Recount: header.Recount}
	err = saved.Load(func(body io.Reader) (err error) {
		if from.Rejects, err = readRejects(body); err == nil {
			restored, err = engine.Restore(cfg, options, header.Engine, body)
		}
		return err
	})
	return restored, from, err
}

// save returns the checkpoint's size.
func (s *store) save(owner *engine.Engine, cut *engine.Cut, at progress) (int64, error) {
	if err := s.write(cut, at); err != nil {
		return 0, fmt.Errorf("could not save a checkpoint in %s, so the previous one stands: %w", s.dir, err)
	}
	_ = os.Remove(filepath.Join(s.dir, resetMark)) // Mostly there is none.
	saved := s.folder.Saved()
	s.keep(owner, saved)
	return saved[0].Size, nil
}

func (s *store) write(cut *engine.Cut, at progress) error {
	manifest, err := cut.Persist()
	if err != nil {
		return err
	}
	header, err := json.Marshal(Header{
		Version: headerVersion, Time: time.Now().UTC(), Engine: manifest,
		Cut: at.Cut, Events: at.Events, Rejected: at.Rejected, Truncated: at.Truncated, Recount: at.Recount,
	})
	if err != nil {
		return err
	}
	return s.folder.Save(header, func(body io.Writer) error {
		if err := writeRejects(body, at.Rejects); err != nil {
			return err
		}
		return cut.Save(body)
	})
}

// keep lets go of the files that no checkpoint needs. One whose header is unreadable needs none.
func (s *store) keep(owner *engine.Engine, saved []checkpoint.Saved) {
	var manifests []engine.Manifest
	for _, one := range saved {
		header, err := ReadHeader(one)
		if err == nil {
			manifests = append(manifests, header.Engine)
		} else if !errors.Is(err, checkpoint.ErrDamaged) {
			slog.Warn("kept all stored files, because a checkpoint could not be read", "cause", err)
			return
		}
	}
	owner.Keep(manifests...)
}
