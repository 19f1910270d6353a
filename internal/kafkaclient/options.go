// Package kafkaclient turns the kafka.* settings into options for a client.
package kafkaclient

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/config"
)

const dialTimeout = 5 * time.Second

var codecs = map[string]kgo.CompressionCodec{
	"none":   kgo.NoCompression(),
	"gzip":   kgo.GzipCompression(),
	"snappy": kgo.SnappyCompression(),
	"lz4":    kgo.Lz4Compression(),
	"zstd":   kgo.ZstdCompression(),
}

// Options says how to reach the cluster and log in, and how to compress what is written.
func Options(cfg config.Kafka) ([]kgo.Opt, error) {
	options := []kgo.Opt{
		kgo.SeedBrokers(cfg.Brokers...),
		kgo.ClientID(cmp.Or(cfg.ClientID, "edgewalk")),
		kgo.DialTimeout(dialTimeout),
		kgo.DisableClientMetrics(),
	}
	if codec, chosen := codecs[cfg.Compression]; chosen {
		options = append(options, kgo.ProducerBatchCompression(codec))
	}
	if cfg.TLS.On() {
		security, err := tlsConfig(cfg.TLS)
		if err != nil {
			return nil, err
		}
		options = append(options, kgo.DialTLSConfig(security))
	}
	if mechanism := saslMechanism(cfg.SASL); mechanism != nil {
		options = append(options, kgo.SASL(mechanism))
	}
	return options, nil
}

func tlsConfig(cfg config.TLS) (*tls.Config, error) {
	security := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: cfg.ServerName}
	if cfg.CAFile != "" {
		authorities, err := os.ReadFile(cfg.CAFile)
		if err != nil {
			return nil, fmt.Errorf("kafka.tls.ca-file: %w", err)
		}
		if security.RootCAs = x509.NewCertPool(); !security.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("kafka.tls.ca-file: %s holds no PEM certificate", cfg.CAFile)
		}
	}
	if cfg.CertFile == "" {
		return security, nil
	}
	// The pair is read for each connection, so that it can be renewed without a restart.
	security.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(cfg.CertFile, cfg.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("kafka.tls.cert-file and kafka.tls.key-file: %w", err)
		}
		return &pair, nil
	}
	_, err := security.GetClientCertificate(nil)
	return security, err
}
