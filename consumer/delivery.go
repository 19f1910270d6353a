package consumer

import (
	"sync"

	"github.com/edgewalk/edgewalk/schemas"
)

// A delivery is sent on once it holds this many events or rejects, or this many bytes of ids or
// originals: enough to pay for the hand-over, and little enough to stay in the cache.
const (
	deliveryEvents = 4096
	deliveryBytes  = 256 << 10
)

// Delivery is a run of one partition's records. It may hold no events and only move the position.
type Delivery struct {
	// Batch holds the events in order, with their offsets and times.
	Batch schemas.Batch
	// Taken counts the records that were neither rejected nor passed over.
	Taken   int64
	Rejects []schemas.Reject
	// Position is the partition's, after this delivery.
	Position Position

	cursor      *cursor
	rejectBytes int
}

var spareDeliveries = sync.Pool{New: func() any { return new(Delivery) }}

// Release gives the delivery and its batch back for reuse, and takes it off the lag. Its rejects
// stay the caller's.
func (d *Delivery) Release() {
	d.cursor.released.Store(d.Position.Next)
	d.Batch.Reset()
	*d = Delivery{Batch: d.Batch}
	spareDeliveries.Put(d)
}

func (d *Delivery) full() bool {
	return d.Batch.Len()+len(d.Rejects) >= deliveryEvents || len(d.Batch.Text)+d.rejectBytes >= deliveryBytes
}

func (d *Delivery) reject(offset int64, value []byte, reason error) {
	original := append([]byte{}, value[:min(len(value), schemas.MaxRejectBytes)]...)
	d.rejectBytes += len(original)
	d.Rejects = append(d.Rejects, schemas.Reject{
		Topic: d.Position.Topic, Partition: d.Position.Partition, Offset: offset,
		Reason: reason.Error(), Size: int64(len(value)), Original: original,
	})
}
