package mesh

import (
	"context"
	"encoding/binary"
	"errors"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// pieceBytes keeps records below the brokers' default limit.
const pieceBytes = 480 << 10

// Post is a mesh over the mail topic, where each worker reads one partition.
type Post struct {
	*Mesh
	topics    *logs.Topics
	client    *kgo.Client
	fail      func(error)
	session   uint64
	mailboxes []int32

	// sent and received count pieces by worker, and partial has the messages that are under way.
	sent, received []int
	partial        [][]byte
	// read is the offset after the last piece of this session, and trimmed the last one trimmed to.
	read    atomic.Int64
	trimmed int64
}

// Open joins a session's mesh. mailboxes has each worker's partition. fail must end ctx.
func Open(ctx context.Context, fail func(error), topics *logs.Topics, session uint64, self int, mailboxes []int32) (*Post, error) {
	size := len(mailboxes)
	p := &Post{
		Mesh: newMesh(ctx, self, size), topics: topics, fail: fail, session: session, mailboxes: mailboxes,
		sent: make([]int, size), received: make([]int, size), partial: make([][]byte, size),
	}
	p.send = p.post
	var err error
	// Others may have written already, so it reads from the start and passes over earlier sessions.
	p.client, err = topics.Client(kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{topics.Mail: {mailboxes[self]: kgo.NewOffset().AtStart()}}))
	if err != nil {
		return nil, err
	}
	go func() { fail(p.collect()) }()
	return p, nil
}

// envelope is what goes before each piece of a message.
type envelope struct {
	session      uint64
	from, number int
	// after counts the message's bytes in later pieces.
	after int
}

func (e envelope) appendTo(data []byte) []byte {
	data = binary.AppendUvarint(append(data, wire.Version), e.session)
	return wire.AppendInt(wire.AppendInt(wire.AppendInt(data, e.from), e.number), e.after)
}

func openEnvelope(record []byte) (e envelope, piece []byte, err error) {
	r, err := wire.Open(record)
	if err != nil {
		return e, nil, err
	}
	e = envelope{r.Uvarint(), r.Below(1 << 16), int(r.Uvarint()), r.Below(1 << 40)}
	return e, r.Rest(), r.Err()
}

func (p *Post) post(to int, message []byte) {
	for more := true; more; more = len(message) > 0 {
		piece := message[:min(len(message), pieceBytes)]
		message = message[len(piece):]
		value := envelope{p.session, p.Self, p.sent[to], len(message)}.appendTo(make([]byte, 0, 32+len(piece)))
		p.sent[to]++
		record := &kgo.Record{Topic: p.topics.Mail, Partition: p.mailboxes[to], Value: append(value, piece...)}
		p.client.Produce(p.ctx, record, func(_ *kgo.Record, err error) {
			if err != nil {
				p.fail(logs.Failed("writing to topic "+p.topics.Mail, err))
			}
		})
	}
}

func (p *Post) collect() error {
	doing := "reading topic " + p.topics.Mail
	for {
		fetches := p.client.PollFetches(p.ctx)
		if err := fetches.Err(); err != nil {
			return logs.Failed(doing, err)
		}
		for record := range fetches.RecordsAll() {
			e, piece, err := openEnvelope(record.Value)
			if err != nil || e.session != p.session {
				continue
			}
			if e.from >= p.Size || e.number != p.received[e.from] {
				return logs.Failed(doing, errors.New("a message is missing"))
			}
			p.received[e.from]++
			p.read.Store(record.Offset + 1)
			if p.partial[e.from] == nil {
				p.partial[e.from] = make([]byte, 0, len(piece)+e.after)
			}
			if p.partial[e.from] = append(p.partial[e.from], piece...); e.after == 0 {
				p.deliver(e.from, p.partial[e.from])
				p.partial[e.from] = nil
			}
		}
	}
}

// Trim deletes the mail that this worker has read, if that is at least so many records.
func (p *Post) Trim(least int64) {
	if read := p.read.Load(); read-p.trimmed >= least {
		var below kadm.Offsets
		below.AddOffset(p.topics.Mail, p.mailboxes[p.Self], read, -1)
		p.topics.Trim(p.ctx, below)
		p.trimmed = read
	}
}

// Close drops the connections.
func (p *Post) Close() { p.client.Close() }
