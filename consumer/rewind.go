package consumer

import (
	"context"
	"fmt"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
	"github.com/edgewalk/edgewalk/schemas"
)

// Rewind calls each, on the caller's goroutine, with exactly the events that live reading delivered
// below the cut, in order within each partition. The batch is reused after the call. If the topics
// no longer hold the same records it returns ErrDiverged, possibly after many calls.
func (r *Reader) Rewind(ctx context.Context, cut Cut, each func(*schemas.Batch) error) error {
	s := newScan(r, r.rewinds, cut.ClusterID)
	s.rewinding = true
	wanted := map[link.Place]Position{}
	for _, p := range cut.Positions {
		if p.Lost > 0 {
			return fmt.Errorf("%w: a part of topic %s partition %d was lost", ErrDiverged, p.Topic, p.Partition)
		}
		if p.Records > 0 {
			from := Position{Topic: p.Topic, TopicID: p.TopicID, Partition: p.Partition, Start: p.Start, Next: p.Start}
			wanted[s.add(from, p.Next).place] = p
		}
	}
	layout, err := s.layout(ctx)
	if err != nil {
		return err
	}
	if _, err := s.adopt(layout); err != nil {
		return err
	}

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	go func() {
		err = s.run(ctx)
		close(s.deliveries)
	}()
	for d := range s.deliveries {
		if ctx.Err() == nil {
			if err := replay(d, wanted[d.cursor.place], each); err != nil {
				stop(err)
			}
		}
		d.Release()
	}
	if err != nil {
		return err
	}
	return context.Cause(ctx)
}

// replay hands a delivery on, unless it ends its partition with other records than were read live.
func replay(d *Delivery, live Position, each func(*schemas.Batch) error) error {
	if seen := d.Position; seen.Next >= live.Next {
		switch {
		case seen.Records != live.Records:
			return fmt.Errorf("%w: %v has %d of its %d left", ErrDiverged, d.cursor.place, seen.Records, live.Records)
		case seen.Fingerprint != live.Fingerprint:
			return fmt.Errorf("%w: those of %v have changed", ErrDiverged, d.cursor.place)
		}
	}
	if d.Batch.Len() == 0 {
		return nil
	}
	return each(&d.Batch)
}
