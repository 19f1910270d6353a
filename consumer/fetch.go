package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
	"github.com/edgewalk/edgewalk/consumer/internal/records"
)

// The fetches under way share one budget, within limits for each.
const (
	fetchBudget   = 12 << 20
	maxFetchBytes = 4 << 20
	minFetchBytes = 256 << 10
)

var (
	errNoLeader  = errors.New("it has no leader")
	errNoRecords = errors.New("the broker sends no records, though the log goes on")
)

// fetched is one leader's answers for some cursors.
type fetched struct {
	leader  int32
	cursors []*cursor
	answers []link.Answer
}

// dispatch sends a fetch to each leader that has none under way.
func (s *scan) dispatch(ctx context.Context) error {
	now, due := time.Now(), map[int32][]*cursor{}
	for _, c := range s.cursors {
		switch {
		case c.done || c.busy || now.Before(c.retryAt):
		case c.route.Leader < 0:
			if err := s.retryLater(c, errNoLeader); err != nil {
				return err
			}
		case !s.fetching[c.route.Leader]:
			due[c.route.Leader] = append(due[c.route.Leader], c)
		}
	}
	limit := int32(min(max(fetchBudget/max(1, len(due)+len(s.fetching)), minFetchBytes), maxFetchBytes))
	for leader, cursors := range due {
		// A broker fills its answer in order, so those that have waited longest go first.
		slices.SortFunc(cursors, func(a, b *cursor) int { return cmp.Or(cmp.Compare(a.served, b.served), a.number-b.number) })
		asks := make([]link.Ask, len(cursors))
		for i, c := range cursors {
			asks[i], c.busy = link.Ask{Route: c.route, Offset: c.next, LastEpoch: c.term - 1}, true
		}
		s.fetching[leader] = true
		s.workers.Go(func() {
			select {
			case s.fetched <- fetched{leader, cursors, s.link.Fetch(ctx, asks, limit)}:
			case <-ctx.Done():
			}
		})
	}
	return nil
}

// receive moves the cursors past what was fetched, and returns the chunks for the lanes.
func (s *scan) receive(ctx context.Context, f fetched) ([]chunk, error) {
	delete(s.fetching, f.leader)
	for _, c := range f.cursors {
		c.busy = false
	}
	empty := !slices.ContainsFunc(f.answers, func(a link.Answer) bool { return len(a.RecordBatches) > 0 })
	var chunks []chunk
	for i, answer := range f.answers {
		c := f.cursors[i]
		if !empty && errors.Is(answer.Err, link.ErrUnanswered) {
			continue
		}
		step, err := s.step(ctx, c, answer, empty)
		if errors.Is(err, ErrLost) || errors.Is(err, ErrDiverged) {
			return nil, err
		}
		if err != nil {
			if err := s.retryLater(c, err); err != nil {
				return nil, err
			}
			continue
		}
		if c.failures > 0 {
			c.failures = 0
			s.health.Recover(c)
		}
		if step.next != c.next {
			step.cursor = c
			chunks = append(chunks, step)
			s.turn++
			c.next, c.term, c.served, c.idle = step.next, step.term, s.turn, 0
		}
		c.fresh, c.done = c.fresh && step.restart, c.next >= c.end
	}
	return chunks, nil
}

// step works out where an answer takes a cursor. Empty says that the whole fetch brought no records.
func (s *scan) step(ctx context.Context, c *cursor, answer link.Answer, empty bool) (chunk, error) {
	switch {
	case errors.Is(answer.Err, kerr.OffsetOutOfRange):
		return s.outOfRange(ctx, c)
	case answer.Err != nil:
		return chunk{}, answer.Err
	case answer.DivergingEpoch.EndOffset >= 0:
		return s.cutBack(c, min(answer.DivergingEpoch.EndOffset, c.next-1))
	}
	c.stable.Store(answer.LastStableOffset)
	if end := min(answer.LastStableOffset, c.end); empty && c.next < end {
		// Compaction can leave nothing up to the end. On other topics, tiered storage answers the
		// same way when it is slow, and a jump would lose events.
		if c.idle++; c.idle > 1 {
			if !s.link.Compacted(ctx, c.place.Topic) {
				return chunk{}, errNoRecords
			}
			return chunk{next: end}, nil
		}
	}
	return s.skim(c, answer)
}

// skim reads only the headers of the batches, and keeps the whole ones that begin before the end.
func (s *scan) skim(c *cursor, answer link.Answer) (chunk, error) {
	step := chunk{aborted: answer.AbortedTransactions, next: c.next, term: c.term}
	for rest := answer.RecordBatches; step.next < c.end; {
		batch, after, err := records.Split(rest)
		if err != nil && step.next == c.next {
			what := fmt.Sprintf("the batch at %v offset %d cannot be read: %v", c.place, c.next, err)
			return chunk{next: c.next + 1, lost: 1}, s.lose(what, "set input.skip-lost to go on without it")
		}
		if batch == nil {
			break
		}
		if batch.First() >= c.end {
			step.next, step.term = c.end, 0
			break
		}
		rest = after
		step.batches = answer.RecordBatches[:len(answer.RecordBatches)-len(rest)]
		step.next, step.term = max(step.next, min(batch.Next(), c.end)), batch.LeaderEpoch()+1
	}
	return step, nil
}

// outOfRange finds out on which side of the log the cursor is.
func (s *scan) outOfRange(ctx context.Context, c *cursor) (chunk, error) {
	starts, err := s.link.Offsets(ctx, link.Start, c.route)
	if err != nil {
		return chunk{}, err
	}
	if start := starts[c.place]; c.next < start {
		if c.fresh {
			return chunk{next: start, restart: true}, nil
		}
		what := fmt.Sprintf("retention or truncation removed offsets %d to %d of %v", c.next, start-1, c.place)
		if !s.rewinding {
			what += " before they were read"
		}
		return chunk{next: start, lost: start - c.next}, s.lose(what, s.options.lossRemedy())
	}
	ends, err := s.link.Offsets(ctx, link.End, c.route)
	if err != nil {
		return chunk{}, err
	}
	if end := ends[c.place]; end < c.next {
		return s.cutBack(c, end)
	}
	// The broker may no longer know the term that the fetch named.
	c.term = 0
	return chunk{}, kerr.OffsetOutOfRange
}

func (s *scan) cutBack(c *cursor, end int64) (chunk, error) {
	what := fmt.Sprintf("%v was truncated to offset %d after it had been read up to %d", c.place, end, c.next)
	return chunk{next: end, lost: c.next - end}, s.lose(what, s.options.lossRemedy())
}

func (s *scan) retryLater(c *cursor, cause error) error {
	c.failures++
	c.retryAt = time.Now().Add(link.Backoff(c.failures))
	select {
	case s.stale <- struct{}{}:
	default:
	}
	return s.health.Fail(c, fmt.Errorf("%s: %v: %w", s.link.Name(), c.place, cause))
}
