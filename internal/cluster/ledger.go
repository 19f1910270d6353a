package cluster

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// The keys of the ledger. The last two are followed by a share's number.
const (
	markKey     = "mark"
	charterKey  = "charter"
	progressKey = "progress/"
	snapshotKey = "snapshot/"
)

// charter is written once, when a group begins.
type charter struct {
	// Session is the one that wrote it.
	Session  uint64            `json:"session"`
	Settings map[string]string `json:"settings"`
	TopicIDs map[string]string `json:"topic_ids"`
	// Replaces is the epoch that stood when the group began from the input, and not from a checkpoint.
	Replaces int64    `json:"replaces,omitempty"`
	Recount  *recount `json:"recount,omitempty"`
}

// progress says how much of a share's input has been passed on. It is committed together with that.
type progress struct {
	Cut      consumer.Cut `json:"cut"`
	Events   int64        `json:"events"`
	Rejected int64        `json:"rejected"`
	// Beyond counts those of both that lie past the offsets of the charter's recount, if it has one.
	Beyond int64 `json:"beyond,omitempty"`
	// Begun has the topics that the share has been set to read, whether or not it had a partition of them.
	Begun []string `json:"begun,omitempty"`
	// Newest is the latest timestamp read, under input.window.
	Newest int64 `json:"newest"`
	// Window is the latest of any share's Newest that a cut has moved this share's window to.
	Window int64 `json:"window,omitempty"`
	// Emitted is the offset in the changes topic below which the row store's output has been passed on.
	Emitted int64 `json:"emitted"`
	// Truncated is set once input.skip-lost has let it go on from a log shorter than an epoch had covered.
	Truncated bool `json:"truncated,omitempty"`
}

// snapshot says where a share's state is.
type snapshot struct {
	// Span has its Records in the state topic, which take Bytes.
	Span    logs.Span `json:"span"`
	Records int       `json:"records"`
	Bytes   int64     `json:"bytes"`
	// Tail is the first offset in the changes topic that it does not cover.
	Tail int64 `json:"tail"`
}

// ledger is the newest record under each key.
type ledger struct {
	charter   *charter
	progress  map[int32]progress
	snapshots map[int32]snapshot
}

func (l *ledger) read(key string, value []byte) error {
	stem, digits, _ := strings.Cut(key, "/")
	number, _ := strconv.ParseInt(digits, 10, 32)
	switch {
	case key == charterKey:
		l.charter = new(charter)
		return wire.Unmarshal(value, l.charter)
	case stem+"/" == progressKey:
		return readEntry(l.progress, int32(number), value)
	case stem+"/" == snapshotKey:
		return readEntry(l.snapshots, int32(number), value)
	}
	return nil
}

func readEntry[T any](entries map[int32]T, share int32, value []byte) error {
	var entry T
	err := wire.Unmarshal(value, &entry)
	entries[share] = entry
	return err
}

// readLedger writes a mark, and reads up to it.
func (s *session) readLedger() (*ledger, error) {
	topic := s.topics.Ledger
	s.router.Written(topic)
	s.router.Put(topic, 0, []byte(markKey), wire.Mark())
	if err := s.router.Commit(); err != nil {
		return nil, err
	}
	l := &ledger{progress: map[int32]progress{}, snapshots: map[int32]snapshot{}}
	span := logs.Span{First: logs.FromStart, Last: s.router.Written(topic)[0].Last}
	return l, s.topics.Read(s.ctx, topic, 0, span, func(record *kgo.Record) error { return l.read(string(record.Key), record.Value) })
}

// record adds an entry to the writer's transaction.
func (s *session) record(w *logs.Writer, key string, value any) {
	data, _ := wire.Marshal(value) // Whole numbers and text cannot fail.
	w.Put(s.topics.Ledger, 0, []byte(key), data)
}

func shareKey(stem string, share int32) string { return fmt.Sprint(stem, share) }
