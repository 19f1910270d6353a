// Package group is a worker's membership of a Kafka consumer group, which hands out the shares.
//
// A session lasts from one rebalance to the next. Heartbeats go on whatever the session is doing, and
// a rebalance never waits for it.
package group

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/cluster/logs"
)

const warnInterval = 30 * time.Second

// ErrRebalanced ends a session.
var ErrRebalanced = errors.New("the group is sharing out the graph anew")

// Session is a plan for as long as it holds.
type Session struct {
	Plan
	// Context ends with the session.
	Context context.Context

	end        context.CancelCauseFunc
	memberID   string
	generation int32
}

// Member is one process in the group.
type Member struct {
	ctx      context.Context
	name     string
	client   *kgo.Client
	sessions chan *Session
	refusal  chan error

	mutex       sync.Mutex
	application application
	plan        Plan
	current     *Session
	// trouble is what has gone wrong since the last session began, and warned when that was last logged.
	trouble error
	warned  time.Time
}

// Join starts to take part. Members whose settings differ from the group's are turned away.
func Join(ctx context.Context, cfg config.Cluster, topics *logs.Topics, name string, settings map[string]string) (*Member, error) {
	// The suffix keeps it apart from the group that lag monitors watch, which is named after the prefix.
	m := &Member{ctx: ctx, name: cfg.Group + ".workers", sessions: make(chan *Session, 1), refusal: make(chan error, 1)}
	m.application = application{Name: name, Started: time.Now().UnixNano(), Shares: cfg.Partitions, Settings: settings}
	leave := func(context.Context, *kgo.Client, map[string][]int32) { m.endSession() }
	var err error
	m.client, err = topics.Client(
		kgo.ConsumerGroup(m.name), kgo.ConsumeTopics(topics.State), kgo.DisableAutoCommit(),
		kgo.Balancers(balancer{m, topics.State}), kgo.WithHooks(hook{m}),
		kgo.SessionTimeout(cfg.SessionTimeout), kgo.RebalanceTimeout(max(cfg.SessionTimeout, 10*time.Second)),
		kgo.HeartbeatInterval(min(cfg.SessionTimeout/6, 500*time.Millisecond)),
		kgo.OnPartitionsAssigned(m.beginSession), kgo.OnPartitionsRevoked(leave), kgo.OnPartitionsLost(leave))
	if err != nil {
		return nil, err
	}
	// Sessions read the partitions themselves, from the offsets in the ledger.
	m.client.PauseFetchTopics(topics.State)
	return m, nil
}

func (m *Member) beginSession(_ context.Context, client *kgo.Client, _ map[string][]int32) {
	m.endSession()
	id, generation := client.GroupMetadata()
	m.mutex.Lock()
	defer m.mutex.Unlock()
	s := &Session{Plan: m.plan, memberID: id, generation: generation}
	s.Context, s.end = context.WithCancelCause(m.ctx)
	m.current, m.application.Held, m.application.Admitted = s, s.Shares(s.Self), s.Settings == nil
	m.trouble = nil
	select {
	case <-m.sessions:
	default:
	}
	m.sessions <- s
}

func (m *Member) endSession() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.current != nil {
		m.current.end(ErrRebalanced)
	}
}

type hook struct{ *Member }

// OnGroupManageError implements kgo.HookGroupManageError.
func (h hook) OnGroupManageError(cause error) {
	err := logs.Failed("membership of group "+h.name, cause)
	if errors.Is(cause, kerr.InvalidSessionTimeout) {
		err = fmt.Errorf("the brokers do not allow this cluster.session-timeout (6s to 30m by default): %w", err)
	}
	if !errors.Is(err, logs.ErrInterrupted) {
		h.refuse(err)
		return
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.ctx.Err() == nil && (h.trouble == nil || time.Since(h.warned) >= warnInterval) {
		slog.Warn("joining the group again", "cause", err)
		h.warned = time.Now()
	}
	h.trouble = err
}

// Trouble returns what keeps the member out of the group, or nil.
func (m *Member) Trouble() error {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.trouble
}

func (m *Member) refuse(err error) {
	select {
	case m.refusal <- err:
	default:
	}
}

// Next waits for the next session.
func (m *Member) Next() (*Session, error) {
	select {
	case s := <-m.sessions:
		return s, nil
	case err := <-m.refusal:
		return nil, err
	case <-m.ctx.Done():
		return nil, m.ctx.Err()
	}
}

// Confirm asks the coordinator whether the session still holds. If it does, whatever a later session
// does comes after all that this worker has done so far.
func (m *Member) Confirm(s *Session) error {
	request := kmsg.NewPtrHeartbeatRequest()
	request.Group, request.MemberID, request.Generation = m.name, s.memberID, s.generation
	response, err := request.RequestWith(s.Context, m.client)
	if err == nil {
		err = kerr.ErrorForCode(response.ErrorCode)
	}
	return logs.Failed("membership of group "+m.name, err)
}

// Abandon ends a session for every worker, unless it is over already.
func (m *Member) Abandon(s *Session) {
	if s.Context.Err() == nil {
		m.client.ForceRebalance()
	}
}

// Close leaves the group, so that the others take over at once.
func (m *Member) Close() {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(m.ctx), 2*time.Second)
	defer cancel()
	if m.client.LeaveGroupContext(ctx) == nil {
		m.client.Close()
	} else {
		go m.client.Close() // It would wait for the same coordinator.
	}
}
