package config

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
)

// Kafka holds the kafka.* settings.
type Kafka struct {
	Brokers  []string
	Group    string
	ClientID string
	// Compression is the codec of what is written.
	Compression   string
	MaxBatchBytes int64
	TLS           TLS
	SASL          SASL
}

// TLS holds a client's TLS settings.
type TLS struct {
	Enabled    bool
	CAFile     string
	CertFile   string
	KeyFile    string
	ServerName string
}

// On reports whether TLS was asked for, by its switch or by any of its other settings.
func (t TLS) On() bool { return t != TLS{} }

// SASL holds the kafka.sasl.* settings.
type SASL struct {
	// Mechanism is "none", "plain", "scram-sha-256", "scram-sha-512" or "oauthbearer".
	Mechanism    string
	Username     string
	Password     Secret
	Token        Secret
	TokenURL     string
	ClientID     string
	ClientSecret Secret
	Scopes       []string
}

func (k *Kafka) settings() []setting {
	return slices.Concat([]setting{
		list("kafka.brokers", &k.Brokers, "localhost:9092", "Bootstrap addresses, as host:port.").checked(k.checkBrokers),
		text("kafka.group", &k.Group, "", "The group to which offsets are committed, for lag monitors only. Empty: the output prefix."),
		text("kafka.client-id", &k.ClientID, "edgewalk", "The name that brokers see in their logs and quotas."),
		choice("kafka.compression", &k.Compression, "snappy lz4 zstd gzip none", "The codec of what it writes; it reads them all. zstd and gzip are smaller and slower."),
		size("kafka.max-batch-bytes", &k.MaxBatchBytes, "64MiB", "The most that a batch of input records may decompress to. A larger one stops the reading.").
			checked(func() error { return checkSize(k.MaxBatchBytes, 1<<20, 1<<30, "1MiB to 1GiB") }),
		toggle("kafka.tls.enabled", &k.TLS.Enabled, "Use TLS. Any other kafka.tls setting turns it on too."),
	}, k.TLS.settings("kafka.tls."), k.SASL.settings())
}

func (t *TLS) settings(prefix string) []setting {
	return []setting{
		path(prefix+"ca-file", &t.CAFile, "", "PEM certificates to trust in place of the system's."),
		path(prefix+"cert-file", &t.CertFile, "", "The client's PEM certificate, for mutual TLS."),
		path(prefix+"key-file", &t.KeyFile, "", "The PEM key of that certificate."),
		text(prefix+"server-name", &t.ServerName, "", "The name to expect in the server's certificate, if not the one dialled."),
	}
}

func (s *SASL) settings() []setting {
	return slices.Concat(
		[]setting{
			choice("kafka.sasl.mechanism", &s.Mechanism, "none plain scram-sha-256 scram-sha-512 oauthbearer", "How to log in. Without TLS, plain and oauthbearer send the secret in the clear."),
			text("kafka.sasl.username", &s.Username, "", "The user, for plain and scram."),
		},
		secret("kafka.sasl.password", &s.Password, "That user's password."),
		secret("kafka.sasl.token", &s.Token, "A fixed token for oauthbearer, which is never renewed."),
		[]setting{
			webAddress("kafka.sasl.token-url", &s.TokenURL, "An OAuth endpoint that issues and renews tokens for oauthbearer."),
			text("kafka.sasl.client-id", &s.ClientID, "", "The OAuth client's id."),
			list("kafka.sasl.scopes", &s.Scopes, "", "The OAuth scopes to ask for."),
		},
		secret("kafka.sasl.client-secret", &s.ClientSecret, "The OAuth client's secret."),
	)
}

func (k *Kafka) checkBrokers() error {
	for _, broker := range k.Brokers {
		if strings.Contains(broker, "://") {
			return errors.New("an address is host:port, with no scheme before it")
		}
		if _, port, err := net.SplitHostPort(broker); err == nil {
			if _, err := strconv.ParseUint(port, 10, 16); err != nil {
				return fmt.Errorf("%q has no valid port", broker)
			}
		}
	}
	return nil
}

// hasSecret also counts a secret's file that this command has no need to open.
func (c *Config) hasSecret(name string, value Secret) bool {
	return value != "" || c.IsSet(name+secretFileSuffix)
}

func (c *Config) checkKafka() error {
	s := c.Kafka.SASL
	password, token := c.hasSecret("kafka.sasl.password", s.Password), c.hasSecret("kafka.sasl.token", s.Token)
	switch s.Mechanism {
	case "none":
		if s.Username != "" || password || token || s.TokenURL != "" {
			return errors.New("kafka.sasl has credentials, but kafka.sasl.mechanism is none")
		}
	case "oauthbearer":
		if token == (s.TokenURL != "") {
			return errors.New("kafka.sasl.mechanism=oauthbearer needs either kafka.sasl.token or kafka.sasl.token-url")
		}
		if !token && (s.ClientID == "" || !c.hasSecret("kafka.sasl.client-secret", s.ClientSecret)) {
			return errors.New("kafka.sasl.token-url needs kafka.sasl.client-id and kafka.sasl.client-secret")
		}
	default:
		if s.Username == "" || !password {
			return fmt.Errorf("kafka.sasl.mechanism=%s needs kafka.sasl.username and kafka.sasl.password", s.Mechanism)
		}
	}
	return checkKeyPair("kafka.tls.", c.Kafka.TLS.CertFile, c.Kafka.TLS.KeyFile)
}

func checkKeyPair(prefix, certFile, keyFile string) error {
	if (certFile == "") != (keyFile == "") {
		return fmt.Errorf("%scert-file and %skey-file go together: set both", prefix, prefix)
	}
	return nil
}

func checkSize(size, least, most int64, allowed string) error {
	if size < least || size > most {
		return errors.New("it must be from " + allowed)
	}
	return nil
}
