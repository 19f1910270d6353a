package feed

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/edgewalk/edgewalk/config"
)

func tlsConfig(cfg config.TLS) (*tls.Config, error) {
	security := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: cfg.ServerName}
	if cfg.CAFile != "" {
		authorities, err := os.ReadFile(cfg.CAFile)
		if err != nil {
			return nil, fmt.Errorf("registry.tls.ca-file: %w", err)
		}
		if security.RootCAs = x509.NewCertPool(); !security.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("registry.tls.ca-file: %s holds no PEM certificate", cfg.CAFile)
		}
	}
	if cfg.CertFile == "" {
		return security, nil
	}
	// The pair is read for each connection, so that it can be renewed without a restart.
	security.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(cfg.CertFile, cfg.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("registry.tls.cert-file and registry.tls.key-file: %w", err)
		}
		return &pair, nil
	}
	_, err := security.GetClientCertificate(nil)
	return security, err
}
