package engine

import (
	"fmt"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/edgefile"
)

// questions are the lists of ids that the settings name. Their files are read once, before any work.
type questions struct {
	starts []string
	// startSetting is the setting that starts came from.
	startSetting string
	set          []string
}

func readQuestions(cfg *config.Config) (q questions, err error) {
	q.starts, q.startSetting = cfg.Walks.Start, "walks.start"
	if cfg.Walks.StartFile != "" {
		q.startSetting = "walks.start-file"
		if q.starts, err = edgefile.ReadIDs(cfg.Walks.StartFile, cfg.Input.Encoding); err != nil {
			return q, fmt.Errorf("walks.start-file: %w", err)
		}
	}
	if cfg.Estimates.SetFile != "" {
		if q.set, err = edgefile.ReadIDs(cfg.Estimates.SetFile, cfg.Input.Encoding); err != nil {
			return q, fmt.Errorf("estimates.set-file: %w", err)
		}
	}
	return q, nil
}

// find returns the live vertices among the ids that a setting names. Others are an error if the input
// has ended, and otherwise a warning.
func (a *attempt) find(setting string, ids []string) ([]graph.Vertex, error) {
	var found []graph.Vertex
	var unknown []string
	for _, id := range ids {
		if v, ok := a.snapshot.Names.Find(id); ok && a.snapshot.Cut.Live.Has(v) {
			found = append(found, v)
		} else {
			unknown = append(unknown, id)
		}
	}
	if len(unknown) == 0 {
		return found, nil
	}
	message := fmt.Sprintf("%s names %q, which is not a vertex of the graph", setting, unknown[0])
	if len(unknown) > 1 {
		message = fmt.Sprintf("%s names %q and %d more that are not vertices of the graph", setting, unknown[0], len(unknown)-1)
	}
	if a.final {
		return nil, unknownVertexError(message)
	}
	a.warn(message)
	return found, nil
}

type unknownVertexError string

func (e unknownVertexError) Error() string { return string(e) }
