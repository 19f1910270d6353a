package producer

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

const reminderInterval = 15 * time.Second

// A refusal is an error that trying again would only repeat.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func refuse(format string, arguments ...any) error { return refusal{fmt.Errorf(format, arguments...)} }

var advice = map[*kerr.Error]string{
	kerr.SaslAuthenticationFailed:           "authentication failed: check the kafka.sasl settings",
	kerr.UnsupportedSaslMechanism:           "authentication failed: check kafka.sasl.mechanism",
	kerr.IllegalSaslState:                   "authentication failed: the broker expects no SASL here",
	kerr.TopicAuthorizationFailed:           "not authorised: the user needs Create, Read and Write on the output topics",
	kerr.ClusterAuthorizationFailed:         "not authorised: the user needs Create, Read and Write on the output topics",
	kerr.TransactionalIDAuthorizationFailed: "not authorised: the user needs Write on the transactional id",
	kerr.GroupAuthorizationFailed:           "not authorised: the user needs Read on the group",
	kerr.InvalidTopicException:              "choose another output.prefix",
	kerr.InvalidPartitions:                  "check output.partitions",
	kerr.InvalidReplicationFactor:           "check output.replication",
	kerr.InvalidConfig:                      "create the output topics by hand",
	kerr.PolicyViolation:                    "create the output topics by hand",
	kerr.InvalidRecord:                      "only ranks, centrality and epochs may be compacted",
	kerr.InvalidTransactionTimeout:          "lower output.transaction-timeout to the broker's transaction.max.timeout.ms",
	kerr.MessageTooLarge:                    "the topic's max.message.bytes must exceed output.max-record-bytes",
	kerr.RecordListTooLarge:                 "the topic's segment.bytes must exceed output.max-record-bytes",
}

// retry calls try until it succeeds, cannot succeed, or has failed for longer than the patience.
func (p *Publisher) retry(ctx context.Context, try func() error) error {
	var since, logged time.Time
	for failures := 1; ; failures++ {
		err := try()
		if _, refused := errors.AsType[refusal](err); err == nil || refused || errors.Is(err, ErrFenced) {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		seeds, _ := p.client.OptValue(kgo.SeedBrokers).([]string)
		err = fmt.Errorf("publishing to Kafka at %s: %w", strings.Join(seeds, ","), err)
		if remedy := remedyFor(err); remedy != "" {
			return fmt.Errorf("%w (%s)", err, remedy)
		}
		if failures == 1 {
			// A silence is noticed only once it has lasted.
			if since = time.Now(); errors.Is(err, errStalled) {
				since = since.Add(-stallTimeout)
			}
		}
		if waited := time.Since(since); p.options.Patience > 0 && waited >= p.options.Patience {
			return fmt.Errorf("gave up after %v: %w", waited.Round(time.Second), err)
		}
		if (p.broken || time.Since(since) > 2*time.Second) && time.Since(logged) >= reminderInterval {
			slog.Warn("cannot publish; retrying", "error", err)
			logged = time.Now()
		}
		if err := pause(ctx, backoff(failures)); err != nil {
			return err
		}
	}
}

// remedyFor is empty for an error that may pass by itself.
func remedyFor(err error) string {
	if code, ok := errors.AsType[*kerr.Error](err); ok {
		return advice[code]
	}
	if alert, ok := errors.AsType[*net.OpError](err); ok && alert.Op == "remote error" ||
		errors.As(err, new(*tls.CertificateVerificationError)) || errors.As(err, new(tls.RecordHeaderError)) {
		return "TLS failed: check the kafka.tls settings"
	}
	return ""
}

func backoff(failures int) time.Duration { return 10 * time.Millisecond << min(failures, 7) }

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(length):
		return nil
	}
}
