package config

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
)

// HTTP holds the http.* settings.
type HTTP struct {
	Listen string
	Token  Secret
	NoAuth bool
	Hosts  []string
	Pprof  bool
	TLS    ServerTLS
}

// ServerTLS holds the http.tls.* settings.
type ServerTLS struct {
	CertFile string
	KeyFile  string
}

func (h *HTTP) settings() []setting {
	return slices.Concat(
		[]setting{text("http.listen", &h.Listen, "127.0.0.1:8080", "Where to serve the page, the API, /metrics, /healthz and /readyz. Port 0: any free one.").checked(h.checkListen)},
		secret("http.token", &h.Token, "The bearer token of the page and the API, needed beyond loopback."),
		[]setting{
			toggle("http.no-auth", &h.NoAuth, "Serve beyond loopback with no token, so that anyone who reaches the port can read the graph."),
			list("http.hosts", &h.Hosts, "", "On loopback, further host names that a request may be for, such as that of a local proxy."),
			toggle("http.pprof", &h.Pprof, "Serve Go's profiles under /debug/pprof/."),
			path("http.tls.cert-file", &h.TLS.CertFile, "", "A PEM certificate, to serve HTTPS."),
			path("http.tls.key-file", &h.TLS.KeyFile, "", "The PEM key of that certificate."),
		},
	)
}

func (h *HTTP) checkListen() error {
	_, port, _ := net.SplitHostPort(h.Listen)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return fmt.Errorf("%q is not host:port, such as 127.0.0.1:8080", h.Listen)
	}
	return nil
}

func (c *Config) checkHTTP() error {
	token := c.HTTP.Token.Reveal()
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return errors.New("http.token must be printable ASCII without spaces, or no header could carry it")
	}
	if token != "" && c.HTTP.NoAuth {
		return errors.New("http.token and http.no-auth contradict each other; set only one")
	}
	return checkKeyPair("http.tls.", c.HTTP.TLS.CertFile, c.HTTP.TLS.KeyFile)
}
