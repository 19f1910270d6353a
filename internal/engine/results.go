package engine

import (
	"iter"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
	"github.com/edgewalk/edgewalk/state"
)

// Results are an epoch's answers. Long lists are kept by vertex number, and spelt out as they are read.
type Results struct {
	Epoch schemas.Epoch
	// Snapshot and Scores are nil for a model with no table of vertices.
	Snapshot *state.Snapshot
	Scores   []float64

	sections []section
}

// section is a run of records of one type.
type section struct {
	recordType string
	count      int
	// records may hand out the same record again and again.
	records iter.Seq[schemas.Record]
}

func newResults(snapshot *state.Snapshot, cfg *config.Config) *Results {
	cut := snapshot.Cut
	results := &Results{Snapshot: snapshot, Epoch: schemas.Epoch{
		Vertices: int64(cut.Live.Len()), StateBytes: snapshot.Bytes, IDBytes: snapshot.IDBytes,
		GraphBytes: snapshot.IDBytes + 4*int64(cut.Size), Algorithm: cfg.Walks.Algorithm, Counts: map[string]int64{},
	}}
	for i := range cut.Blocks {
		results.Epoch.GraphBytes += int64(4*len(cut.Blocks[i].Plain) + 12*len(cut.Blocks[i].Weighted))
	}
	for i := range cut.Hubs {
		if hub := &cut.Hubs[i]; hub.Weight.Sign() > 0 {
			results.Epoch.SketchedVertices++
			results.Epoch.GraphBytes += int64(4 * hub.L0.EstimateSize())
		}
	}
	return results
}

func (r *Results) addSection(recordType string, count int, records iter.Seq[schemas.Record]) {
	if count > 0 {
		r.sections = append(r.sections, section{recordType, count, records})
		r.Epoch.Counts[recordType] += int64(count)
	}
}

// Add puts a short list of records into an epoch's results.
func Add[T any, P interface {
	*T
	schemas.Record
}](r *Results, records []T) {
	r.addSection(P(new(T)).Type(), len(records), func(yield func(schemas.Record) bool) {
		for i := range records {
			if !yield(P(&records[i])) {
				return
			}
		}
	})
}

// First returns copies of up to limit records of one type. A walk's path is not shared.
func First[T any, P interface {
	*T
	schemas.Record
}](r *Results, limit int) (records []T) {
	for _, s := range r.sections {
		if s.recordType != P(new(T)).Type() {
			continue
		}
		for record := range s.records {
			if len(records) == limit {
				break
			}
			records = append(records, *record.(P))
			if walk, ok := any(&records[len(records)-1]).(*schemas.Walk); ok {
				walk.Path = append([]string(nil), walk.Path...)
			}
		}
	}
	return records
}

// Records yields every record, the epoch's own last. A record is valid only until the next.
func (r *Results) Records(yield func(schemas.Record) bool) {
	for _, s := range r.sections {
		for record := range s.records {
			if !yield(record) {
				return
			}
		}
	}
	yield(&r.Epoch)
}
