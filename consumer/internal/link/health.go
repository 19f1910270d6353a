package link

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
)

const reminderInterval = 15 * time.Second

// Health knows what is failing and since when, and so when to give up. It is safe for concurrent use.
type Health struct {
	patience time.Duration

	mutex    sync.Mutex
	troubles map[any]trouble
	logged   time.Time
}

type trouble struct {
	err   error
	since time.Time
}

// NewHealth returns a Health that gives up on whatever fails for as long as patience; with 0, never.
func NewHealth(patience time.Duration) *Health {
	return &Health{patience: patience, troubles: map[any]trouble{}}
}

// Fail notes that the activity named by key failed. It returns an error if retrying should stop.
func (h *Health) Fail(key any, err error) error {
	if advice := hopeless(err); advice != "" {
		return fmt.Errorf("%w (%s)", err, advice)
	}
	h.mutex.Lock()
	defer h.mutex.Unlock()
	now := time.Now()
	known, ok := h.troubles[key]
	if !ok {
		known.since = now
	}
	h.troubles[key] = trouble{err, known.since}
	waited := now.Sub(known.since)
	if h.patience > 0 && waited >= h.patience {
		return fmt.Errorf("gave up after %v: %w", waited.Round(time.Second), err)
	}
	// A leader that moves costs one failure, which is not worth a warning.
	if ok && now.Sub(h.logged) >= reminderInterval {
		slog.Warn("cannot read the input; retrying", "error", err)
		h.logged = now
	}
	return nil
}

// Recover notes that the activity named by key works.
func (h *Health) Recover(key any) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	delete(h.troubles, key)
	if len(h.troubles) == 0 && !h.logged.IsZero() {
		slog.Info("reading the input again")
		h.logged = time.Time{}
	}
}

// Err returns the trouble that has lasted longest, or nil.
func (h *Health) Err() error {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	var oldest trouble
	for _, t := range h.troubles {
		if oldest.err == nil || t.since.Before(oldest.since) {
			oldest = t
		}
	}
	return oldest.err
}

// Retry calls try until it succeeds or Fail gives up.
func (h *Health) Retry(ctx context.Context, key any, try func() error) error {
	for failures := 1; ; failures++ {
		err := try()
		if err == nil {
			h.Recover(key)
			return nil
		}
		if ctx.Err() == nil {
			if err := h.Fail(key, err); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(Backoff(failures)):
		}
	}
}

// Backoff returns the pause after so many failures in a row: from about 50 ms up to about 2 s.
func Backoff(failures int) time.Duration {
	pause := min(25*time.Millisecond<<min(failures, 7), 2*time.Second)
	return pause*3/4 + rand.N(pause/2)
}

// hopeless says what to do about an error that no retry will cure. For other errors it is empty.
func hopeless(err error) string {
	if refusal, ok := errors.AsType[*kerr.Error](err); ok {
		switch refusal {
		case kerr.SaslAuthenticationFailed, kerr.UnsupportedSaslMechanism, kerr.IllegalSaslState:
			return "authentication failed: check the kafka.sasl settings"
		case kerr.TopicAuthorizationFailed, kerr.ClusterAuthorizationFailed:
			return "not authorised: the user needs Read on the topic"
		case kerr.InvalidTopicException:
			return "Kafka allows no topic of that name"
		}
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	_, plaintext := errors.AsType[tls.RecordHeaderError](err)
	alert, failed := errors.AsType[*net.OpError](err)
	if untrusted || plaintext || failed && alert.Op == "remote error" {
		return "TLS failed: check the kafka.tls settings"
	}
	return ""
}
