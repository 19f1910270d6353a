// Package consumer reads events from Kafka, each exactly once, and reads them again on demand.
//
// A position is how far one partition has been read, and a cut is a position in each partition.
// A delivery is a few thousand events of one partition, with the position after them. A rewind
// delivers the events below a cut once more, while live reading goes on, and proves by count and
// fingerprint that they were the same.
//
// Only committed records are read. The caller stores its cut together with whatever it made of the
// events, and hands it back to Open; offsets committed to a group are only for lag monitors.
package consumer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer/internal/link"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	defaultMaxBatchBytes = 64 << 20
	// These are the client's default and highest limits on a broker's answer.
	defaultAnswerBytes = 100 << 20
	maxAnswerBytes     = 1 << 30
)

var (
	// ErrDiverged means that a rewind did not find the records that were read live, as after
	// retention or compaction. Whatever it delivered must be thrown away.
	ErrDiverged = errors.New("the topic no longer holds the records that were read")
	// ErrLost means that records were gone, or unreadable, before they were read.
	ErrLost = errors.New("some events cannot be read")
)

// Decoder turns records into events. *schemas.Decoder is one.
type Decoder interface {
	// Decode appends the record's events to batch, and must not keep key or value. It returns
	// schemas.ErrPassedOver for other traffic, and an error that wraps schemas.ErrUnavailable to be
	// called again later. Any other error rejects the record. On an error it appends nothing.
	Decode(ctx context.Context, batch *schemas.Batch, key, value []byte) error
}

// Options say what to read. Client, Topics and NewDecoder are required.
type Options struct {
	// Client says how to reach the cluster. It must hold no consumer options.
	Client []kgo.Opt
	Topics []string
	// Partitions, unless nil, restricts reading to these partitions of the topics.
	Partitions map[string][]int32
	// From is where to resume. A topic that it lacks is read from the first record still held.
	From Cut
	// Newest reads a topic that From lacks from its current end instead.
	Newest bool
	// NewDecoder is called for each decoding goroutine, and again for each rewind.
	NewDecoder func() Decoder
	// SkipLost goes on past records that are gone or unreadable, where the default is ErrLost.
	SkipLost bool
	// StopAtEnd ends reading at what was committed when Open was called. A topic that does not
	// exist is then an error; by default it is waited for.
	StopAtEnd bool
	// Patience is how long to retry something that keeps failing. The default, 0, is for ever.
	Patience time.Duration
	// MaxBatchBytes bounds the size of a record batch once decompressed. The default is 64 MiB.
	MaxBatchBytes int
	// Afresh tells the operator how to give up From, in the errors that call for it.
	Afresh string
}

func (o *Options) afresh() string { return cmp.Or(o.Afresh, "start afresh") }

func (o *Options) lossRemedy() string {
	return "set input.skip-lost to go on without them, or " + o.afresh()
}

func (o *Options) otherInput(format string, arguments ...any) error {
	return fmt.Errorf("the saved state belongs to other input: %s; %s", fmt.Sprintf(format, arguments...), o.afresh())
}

func (o *Options) reads(place link.Place) bool {
	return o.Partitions == nil || slices.Contains(o.Partitions[place.Topic], place.Partition)
}
