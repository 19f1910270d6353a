package service

import (
	"fmt"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/schemas"
)

// allowedSkew is how far ahead of this machine's clock a timestamp may be: little enough that one
// record cannot expire much of the window, and enough for clocks that merely disagree.
func allowedSkew(window time.Duration) time.Duration {
	return min(max(window/10, time.Second), 5*time.Minute)
}

// RejectFuture turns the records of a delivery that are dated too far ahead into rejects, and
// reports whether there were any.
func RejectFuture(delivery *consumer.Delivery, window time.Duration, now time.Time) bool {
	b, limit := &delivery.Batch, now.Add(allowedSkew(window)).UnixMilli()
	if !slices.ContainsFunc(b.Times, func(t int64) bool { return t > limit }) {
		return false
	}
	kept, lastRejected := 0, int64(-1)
	for i, stamp := range b.Times {
		if stamp <= limit {
			moveEvent(b, kept, i)
			kept++
		} else if b.Offsets[i] != lastRejected {
			lastRejected = b.Offsets[i]
			event := schemas.AppendEventJSON(nil, b, i)
			delivery.Taken--
			delivery.Rejects = append(delivery.Rejects, schemas.Reject{
				Topic: delivery.Position.Topic, Partition: delivery.Position.Partition, Offset: b.Offsets[i],
				Size: int64(len(event)), Original: event,
				Reason: fmt.Sprintf("its timestamp, %s, is more than %s in the future and would empty input.window",
					time.UnixMilli(stamp).UTC().Format(time.RFC3339), allowedSkew(window)),
			})
		}
	}
	b.Ends, b.Weights, b.Offsets, b.Times = b.Ends[:2*kept], b.Weights[:kept], b.Offsets[:kept], b.Times[:kept]
	if len(b.Ops) > 0 {
		b.Ops, b.Rows = b.Ops[:kept], b.Rows[:kept]
	}
	return true
}

func moveEvent(b *schemas.Batch, to, from int) {
	copy(b.Ends[2*to:], b.Ends[2*from:2*from+2])
	b.Weights[to], b.Offsets[to], b.Times[to] = b.Weights[from], b.Offsets[from], b.Times[from]
	if len(b.Ops) > 0 {
		b.Ops[to], b.Rows[to] = b.Ops[from], b.Rows[from]
	}
}
