// Package mesh gives the workers of one session a mailbox each. Messages between two workers arrive
// whole, once and in order, or else the session ends.
package mesh

import (
	"context"
	"slices"
	"sync"

	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// Mesh is one worker's end. It serves one goroutine at a time, until its context ends.
type Mesh struct {
	// Self is this worker's number, below Size.
	Self, Size int

	ctx     context.Context
	send    func(to int, message []byte)
	arrived chan struct{}
	mutex   sync.Mutex
	queues  [][][]byte
}

func newMesh(ctx context.Context, self, size int) *Mesh {
	return &Mesh{Self: self, Size: size, ctx: ctx, arrived: make(chan struct{}, 1), queues: make([][][]byte, size)}
}

// Local returns the ends of a mesh within one process.
func Local(ctx context.Context, size int) []*Mesh {
	ends := make([]*Mesh, size)
	for self := range ends {
		ends[self] = newMesh(ctx, self, size)
		ends[self].send = func(to int, message []byte) { ends[to].deliver(self, slices.Clone(message)) }
	}
	return ends
}

func (m *Mesh) deliver(from int, message []byte) {
	m.mutex.Lock()
	m.queues[from] = append(m.queues[from], message)
	m.mutex.Unlock()
	select {
	case m.arrived <- struct{}{}:
	default:
	}
}

// Send posts a message. Only one that a worker sends to itself is kept, not copied.
func (m *Mesh) Send(to int, message []byte) {
	if to == m.Self {
		m.deliver(to, message)
	} else {
		m.send(to, message)
	}
}

// Receive waits for a worker's next message.
func (m *Mesh) Receive(from int) (*wire.Reader, error) {
	for m.ctx.Err() == nil {
		m.mutex.Lock()
		if queue := m.queues[from]; len(queue) > 0 {
			message := queue[0]
			queue[0], m.queues[from] = nil, queue[1:]
			m.mutex.Unlock()
			return &wire.Reader{Data: message}, nil
		}
		m.mutex.Unlock()
		select {
		case <-m.arrived:
		case <-m.ctx.Done():
		}
	}
	return nil, context.Cause(m.ctx)
}

// Exchange is a superstep: every worker writes a message to each, itself included, and then reads one
// from each, in the order of their numbers.
func (m *Mesh) Exchange(write func(to int) []byte, read func(from int, message *wire.Reader)) error {
	for to := range m.Size {
		m.Send(to, write(to))
	}
	for from := range m.Size {
		message, err := m.Receive(from)
		if err != nil {
			return err
		}
		if read(from, message); message.Err() != nil {
			return message.Err()
		}
	}
	return nil
}

// Gather gives every worker the values of all.
func Gather[T any](m *Mesh, own T) ([]T, error) {
	message, err := wire.Marshal(own)
	if err != nil {
		return nil, err
	}
	all := make([]T, m.Size)
	var unreadable error
	err = m.Exchange(func(int) []byte { return message }, func(from int, r *wire.Reader) {
		if err := wire.Unmarshal(r.Rest(), &all[from]); err != nil {
			unreadable = err
		}
	})
	if err != nil {
		return nil, err
	}
	return all, unreadable
}

// Sum replaces each value by its sum over the workers. All get the same bits, and so decide alike.
func (m *Mesh) Sum(values ...*float64) error {
	var message []byte
	for _, value := range values {
		message, *value = wire.AppendFloat(message, *value), 0
	}
	return m.Exchange(func(int) []byte { return message }, func(_ int, r *wire.Reader) {
		for _, value := range values {
			*value += r.Float()
		}
	})
}
