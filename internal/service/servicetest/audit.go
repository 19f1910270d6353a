package servicetest

import (
	"fmt"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

// Epoch is an epoch as a read-committed reader finds it.
type Epoch struct {
	schemas.Epoch
	Ranks map[string]float64

	paths [][]string
	found map[string]int64
}

// Output is all that was published under a prefix.
type Output struct {
	// Epochs are in the order of their topic.
	Epochs []*Epoch

	byNumber map[int64]*Epoch
	rejects  map[string]int
	// ranked has the keys that compaction would leave.
	ranked map[string]bool
}

// Last returns the newest epoch, or an empty one.
func (o *Output) Last() *Epoch {
	if len(o.Epochs) == 0 {
		return &Epoch{}
	}
	return o.Epochs[len(o.Epochs)-1]
}

func (o *Output) member(epoch int64, record schemas.Record) *Epoch {
	if o.byNumber[epoch] == nil {
		o.byNumber[epoch] = &Epoch{Ranks: map[string]float64{}, found: map[string]int64{}}
	}
	if record.Type() != "epoch" {
		o.byNumber[epoch].found[record.Type()]++
	}
	return o.byNumber[epoch]
}

func (o *Output) add(record schemas.Record) {
	switch r := record.(type) {
	case *schemas.Epoch:
		e := o.member(r.Epoch, r)
		e.Epoch, o.Epochs = *r, append(o.Epochs, e)
	case *schemas.Rank:
		o.member(r.Epoch, r).Ranks[r.Vertex], o.ranked[r.Vertex] = r.Score, true
	case *schemas.Walk:
		e := o.member(r.Epoch, r)
		e.paths = append(e.paths, r.Path)
	case *schemas.Hitter:
		o.member(r.Epoch, r)
	case *schemas.Mover:
		o.member(r.Epoch, r)
	case *schemas.Reject:
		o.rejects[rejectName(place{r.Partition, r.Offset}, string(r.Original))]++
	}
}

// Read returns what the output topics of these kinds hold.
func (p *Pipeline) Read(kinds ...string) *Output {
	p.t.Helper()
	o := &Output{byNumber: map[int64]*Epoch{}, rejects: map[string]int{}, ranked: map[string]bool{}}
	decoder := schemas.NewRecordDecoder(nil)
	for _, kind := range kinds {
		p.Each(p.Settings["output.prefix"]+"."+kind, func(r *kgo.Record) {
			if r.Value == nil {
				delete(o.ranked, string(r.Key))
				return
			}
			record, err := decoder.Decode(p.t.Context(), r.Value)
			kafkatest.Must(p.t, err)
			o.add(record)
		})
	}
	return o
}

// Audit checks everything published so far, and that the last epoch covers all that was sent. No
// publisher may be at work.
func (p *Pipeline) Audit() *Output {
	p.t.Helper()
	o := p.AuditSoFar()
	if last := o.Last(); last.Events+last.Rejected != p.Sent() {
		p.t.Fatalf("the last epoch, %d, has %d events and %d rejects, of %d records", last.Epoch.Epoch, last.Events, last.Rejected, p.Sent())
	}
	return o
}

// AuditSoFar is Audit for a service that may be behind.
func (p *Pipeline) AuditSoFar() *Output {
	p.t.Helper()
	o := p.Read("epochs", "ranks", "walks", "hitters", "movers", "rejects")
	kafkatest.Must(p.t, p.Check(o))
	return o
}

// Check returns the first fault in the output.
func (p *Pipeline) Check(o *Output) error {
	if len(o.byNumber) != len(o.Epochs) {
		return fmt.Errorf("there are records of %d epochs, and %d epoch records", len(o.byNumber), len(o.Epochs))
	}
	var before []schemas.Offset
	var rejects int64
	cfg := p.Config()
	for i, e := range o.Epochs {
		err := checkSequence(e, int64(i+1), before)
		if err == nil && e.Epoch.Epoch > p.audited {
			err = p.checkAnswers(e, cfg)
		}
		if err != nil {
			return fmt.Errorf("epoch %d: %w", e.Epoch.Epoch, err)
		}
		before, rejects, p.audited = e.Offsets, rejects+e.Counts["reject"], max(p.audited, e.Epoch.Epoch)
	}

	for name := range p.rejects {
		if o.rejects[name] != 1 {
			return fmt.Errorf("the reject %s was published %d times", name, o.rejects[name])
		}
	}
	if len(o.rejects) != len(p.rejects) || rejects != int64(len(p.rejects)) {
		return fmt.Errorf("%d records were rejected and epochs count %d, where %d are bad", len(o.rejects), rejects, len(p.rejects))
	}
	if keys, last := slices.Sorted(maps.Keys(o.ranked)), slices.Sorted(maps.Keys(o.Last().Ranks)); !slices.Equal(keys, last) {
		return fmt.Errorf("compaction would leave %d ranks, and the last epoch has %d", len(keys), len(last))
	}
	return nil
}

func checkSequence(e *Epoch, number int64, before []schemas.Offset) error {
	counts := maps.Clone(e.Counts)
	maps.DeleteFunc(counts, func(recordType string, count int64) bool { return recordType == "reject" || count == 0 })
	switch {
	case e.Epoch.Epoch != number:
		return fmt.Errorf("it stands where epoch %d should", number)
	case !maps.Equal(counts, e.found):
		return fmt.Errorf("it counts %v, and the topics hold %v", counts, e.found)
	}
	for _, old := range before {
		for _, now := range e.Offsets {
			if now.TopicID == old.TopicID && now.Partition == old.Partition && now.Offset < old.Offset {
				return fmt.Errorf("its cut goes back from %v to %v", old, now)
			}
		}
	}
	return nil
}

func (p *Pipeline) checkAnswers(e *Epoch, cfg *config.Config) error {
	want := p.truthAt(e.Offsets, cfg.Input.Window.Milliseconds())
	maps.Copy(p.rejects, want.rejects)
	if e.Events != want.events || e.Rejected != int64(len(want.rejects)) {
		return fmt.Errorf("it has %d events and %d rejects, not %d and %d", e.Events, e.Rejected, want.events, len(want.rejects))
	}
	if e.Vertices != int64(len(want.graph)) {
		return fmt.Errorf("it has %d vertices, not %d", e.Vertices, len(want.graph))
	}
	if distance := exact.Distance(e.Ranks, want.graph.PageRank(cfg.PageRank.Damping)); distance > e.ErrorBound+1e-11 {
		return fmt.Errorf("its ranks are off by %g, with a bound of %g", distance, e.ErrorBound)
	}
	if e.ErrorBound > cfg.PageRank.Tolerance {
		return fmt.Errorf("its bound is only %g: %q", e.ErrorBound, e.Warnings)
	}
	for _, path := range e.paths {
		if err := want.graph.CheckPath(path); err != nil {
			return err
		}
	}
	return nil
}
