package load

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// ensureTopic returns a topic's id, after creating the topic if it is missing. Zero partitions are
// the broker's default.
func (s *sender) ensureTopic(ctx context.Context, topic string, partitions int, configs map[string]*string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	// A client that hardly retries tells of a wrong address at once.
	client, err := kgo.NewClient(append(slices.Clone(s.reach), kgo.RequestRetries(2))...)
	if err != nil {
		return "", err
	}
	defer client.Close()
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
	for created := false; ; time.Sleep(20 * time.Millisecond) {
		response, err := request.RequestWith(ctx, client)
		if err != nil {
			return "", err
		}
		if len(response.Topics) != 1 {
			return "", fmt.Errorf("the broker does not describe topic %s", topic)
		}
		switch err = kerr.ErrorForCode(response.Topics[0].ErrorCode); {
		case err == nil:
			return kadm.TopicID(response.Topics[0].TopicID).String(), nil
		case !kerr.IsRetriable(err):
			return "", fmt.Errorf("topic %s: %w", topic, err)
		case errors.Is(err, kerr.UnknownTopicOrPartition) && !created:
			replicas := int16(cmp.Or(s.cfg.Output.Replication, -1))
			_, err := kadm.NewClient(client).CreateTopic(ctx, int32(cmp.Or(partitions, -1)), replicas, configs, topic)
			if created = true; err != nil && !errors.Is(err, kerr.TopicAlreadyExists) {
				return "", fmt.Errorf("creating topic %s: %w", topic, err)
			}
		}
	}
}

// explain adds the way out to Kafka's own words.
func explain(err error) error {
	code, _ := errors.AsType[*kerr.Error](err)
	switch code {
	case kerr.SaslAuthenticationFailed, kerr.UnsupportedSaslMechanism, kerr.IllegalSaslState:
		return fmt.Errorf("%w (authentication failed: check the kafka.sasl settings)", err)
	case kerr.TopicAuthorizationFailed, kerr.ClusterAuthorizationFailed, kerr.TransactionalIDAuthorizationFailed:
		return fmt.Errorf("%w (not authorised: the user needs Write on the topic, Create, Read and Write on TOPIC.loads, "+
			"and Write on the transactional ids that begin with TOPIC.loads)", err)
	case kerr.ProducerFenced, kerr.InvalidProducerEpoch, kerr.InvalidTxnState:
		return fmt.Errorf("%w (another load of the same files took over, or this one stood still for %v)", err, transactionTimeout)
	}
	if alert, ok := errors.AsType[*net.OpError](err); ok && alert.Op == "remote error" ||
		errors.As(err, new(*tls.CertificateVerificationError)) || errors.As(err, new(tls.RecordHeaderError)) {
		return fmt.Errorf("%w (TLS failed: check the kafka.tls settings)", err)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("the cluster did not answer in time: %w", err)
	}
	return err
}
