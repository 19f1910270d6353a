package cluster

import (
	"iter"

	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/internal/web"
	"github.com/edgewalk/edgewalk/schemas"
)

// The sections of an answer. Ranks are sorted, best first.
const (
	rankSection = iota
	walkSection
	hitterSection
	rejectSection
	sections
)

// stagedBytes is about how much of a section a worker stages at a time. The leader asks for each
// piece, so it holds one from each worker however long the results are.
const stagedBytes = 256 << 10

type section struct {
	count  int
	record func(i int) schemas.Record
}

// stage sends the leader the pieces that it asks for, until that sends the page.
func (s *session) stage(a *answer) (*web.Snapshot, error) {
	encoder := schemas.NewEncoder("avro", nil)
	var record []byte
	for {
		request, err := s.post.Receive(leader)
		if err != nil {
			return nil, err
		}
		which := request.Below(sections + 1)
		if which == sections {
			page := new(web.Snapshot)
			return page, wire.Unmarshal(request.Rest(), page)
		}
		from := a.sections[which]
		piece := wire.AppendInt(nil, from.count)
		for i := request.Below(from.count + 1); i < from.count && len(piece) < stagedBytes; i++ {
			record = encoder.Append(record[:0], from.record(i))
			piece = wire.AppendBytes(piece, record)
		}
		if err := request.Err(); err != nil {
			return nil, err
		}
		s.post.Send(leader, piece)
	}
}

// sendPage ends the other workers' staging.
func (s *session) sendPage(page *web.Snapshot) error {
	data, err := wire.Marshal(page)
	for worker := leader + 1; worker < s.post.Size && err == nil; worker++ {
		s.post.Send(worker, append(wire.AppendInt(nil, sections), data...))
	}
	return err
}

// staged yields one worker's section. If it cannot, it ends the session.
func (s *session) staged(a *answer, worker, which int) iter.Seq[schemas.Record] {
	return func(yield func(schemas.Record) bool) {
		if worker == leader {
			for i := 0; i < a.sections[which].count && yield(a.sections[which].record(i)); {
				i++
			}
			return
		}
		decoder := schemas.NewRecordDecoder(nil)
		for next, count := 0, 1; next < count; {
			s.post.Send(worker, wire.AppendInt(wire.AppendInt(nil, which), next))
			piece, err := s.post.Receive(worker)
			if err != nil {
				return
			}
			for count = int(piece.Uvarint()); piece.More(); next++ {
				record, err := decoder.Decode(s.ctx, piece.Bytes())
				if err != nil {
					s.fail(err)
				}
				if err != nil || !yield(record) {
					return
				}
			}
		}
	}
}

// chained yields a section of one worker after another.
func (s *session) chained(a *answer, which int) iter.Seq[schemas.Record] {
	return func(yield func(schemas.Record) bool) {
		for worker := range s.post.Size {
			for record := range s.staged(a, worker, which) {
				if !yield(record) {
					return
				}
			}
		}
	}
}

// mergedRanks yields the ranks of all workers, best first and numbered.
func (s *session) mergedRanks(a *answer) iter.Seq[schemas.Record] {
	return func(yield func(schemas.Record) bool) {
		heads, nexts := make([]*schemas.Rank, s.post.Size), make([]func() (schemas.Record, bool), s.post.Size)
		advance := func(worker int) {
			record, _ := nexts[worker]()
			heads[worker], _ = record.(*schemas.Rank)
		}
		for worker := range heads {
			next, stop := iter.Pull(s.staged(a, worker, rankSection))
			defer stop()
			nexts[worker] = next
			advance(worker)
		}
		for rank := int64(1); ; rank++ {
			best := 0
			for worker, head := range heads {
				if head != nil && (heads[best] == nil || head.Score > heads[best].Score) {
					best = worker
				}
			}
			if heads[best] == nil {
				return
			}
			if heads[best].Epoch, heads[best].Rank = a.record.Epoch, rank; !yield(heads[best]) {
				return
			}
			advance(best)
		}
	}
}
