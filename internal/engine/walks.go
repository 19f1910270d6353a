package engine

import (
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/plan"
	"github.com/edgewalk/edgewalk/schemas"
)

type walkTask struct {
	*walk.Job
	attempt *attempt
}

func (a *attempt) walkTasks() ([]task, error) {
	options := plan.WalkOptions(a.cfg)
	if options.Count == 0 && options.PerVertex == 0 {
		return nil, nil
	}
	var err error
	options.Starts, err = a.find(a.questions.startSetting, a.questions.starts)
	if err != nil || len(options.Starts) == 0 && len(a.questions.starts) > 0 {
		return nil, err
	}
	// Each epoch takes other walks.
	options.Seed += uint64(a.epoch-1) * 0x9e3779b97f4a7c15
	job, err := walk.New(a.snapshot.Cut, options)
	return []task{walkTask{job, a}}, err
}

func (t walkTask) report(results *Results) {
	record := &results.Epoch
	record.Algorithm, record.IndependentWalks, record.WalkBytes = t.Algorithm(), t.Independent(), t.Bytes()
	record.Warnings = append(record.Warnings, t.Warnings()...)

	job, names, epoch := t.Job, t.attempt.snapshot.Names, t.attempt.epoch
	results.addSection("walk", job.Len(), func(yield func(schemas.Record) bool) {
		var record schemas.Walk
		for i := range job.Len() {
			path, end := job.Walk(i)
			record = schemas.Walk{Epoch: epoch, Index: int64(i), Path: record.Path[:0], End: end.String()}
			for _, v := range path {
				record.Path = append(record.Path, names.Name(v))
			}
			if !yield(&record) {
				return
			}
		}
	})
}

// RandomOrderBytes predicts the state of walks.algorithm=random-order, or says why it would refuse.
func RandomOrderBytes(cfg *config.Config) (bytes float64, err error) {
	demands, err := demandsOf(cfg)
	if err != nil {
		return 0, err
	}
	for _, options := range demands.samplers() {
		bytes += options.Bytes()
	}
	return bytes, nil
}
