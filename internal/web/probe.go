package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/edgewalk/edgewalk/config"
)

const probeTimeout = 5 * time.Second

// Probe asks the server that runs with these settings for a path, and fails unless the answer is 200.
func Probe(ctx context.Context, cfg config.HTTP, path string) error {
	url, err := probeURL(cfg, path)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return fmt.Errorf("http.listen: %w", err)
	}
	// The certificate is for the service's name, not for the address that it listens on. Like a
	// kubelet's, the probe does not verify it, and so sends no token.
	transport := &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}
	response, err := (&http.Client{Transport: transport, Timeout: probeTimeout}).Do(request)
	if err != nil {
		return fmt.Errorf("%s does not answer: %w", url, errors.Unwrap(err))
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 500)) // the status is the verdict
		return fmt.Errorf("%s answers %d: %q", url, response.StatusCode, strings.TrimSpace(string(reason)))
	}
	return nil
}

func probeURL(cfg config.HTTP, path string) (string, error) {
	host, port, err := net.SplitHostPort(cfg.Listen)
	if err != nil || port == "0" {
		return "", fmt.Errorf("http.listen %q names no port to ask: give the one that the service logged", cfg.Listen)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	scheme := "http://"
	if cfg.TLS.CertFile != "" {
		scheme = "https://"
	}
	return scheme + net.JoinHostPort(host, port) + path, nil
}
