package web

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/edgewalk/edgewalk/config"
)

func TestBeyondLoopbackNeedsAToken(t *testing.T) {
	for _, listen := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		if _, err := Start(config.HTTP{Listen: listen}, prometheus.NewRegistry(), nil); err == nil || !strings.Contains(err.Error(), "http.no-auth") {
			t.Errorf("%s: %v", listen, err)
		}
	}
	for _, cfg := range []config.HTTP{{Token: "secret"}, {NoAuth: true}} {
		g, err := newGuard(cfg, false)
		if err != nil || !g.knowsHost("edgewalk.example:8080") || g.admits(&http.Request{}) != cfg.NoAuth {
			t.Errorf("%+v gives %+v, %v", cfg, g, err)
		}
	}
}

func TestToken(t *testing.T) {
	s := start(t, config.HTTP{Token: "secret", Pprof: true}, Status{Ready: errors.New("broker-7 is away")})
	s.Show(fixture(1))
	with := func(header string) func(*http.Request) {
		return func(r *http.Request) { r.Header.Set("Authorization", header) }
	}
	private := []string{"/", "/debug/pprof/", "/debug/pprof/heap", apiRoot + "/openapi.yaml"}
	for _, route := range routes {
		private = append(private, apiRoot+"/"+route.name)
	}
	for _, path := range private {
		for _, header := range []string{"", "Bearer", "Bearer secre", "Basic secret", "secret"} {
			if response, _ := fetch(t, s, path, with(header)); response.StatusCode != 401 || response.Header.Get("WWW-Authenticate") == "" {
				t.Errorf("%s with %q: %s", path, header, response.Status)
			}
		}
		if response, _ := fetch(t, s, path, with("bearer secret")); response.StatusCode > 400 {
			t.Errorf("%s with the token: %s", path, response.Status)
		}
	}
	for path, want := range map[string]int{"/healthz": 200, "/readyz": 503, "/metrics": 200, "/page/main.js": 200} {
		if response, body := fetch(t, s, path); response.StatusCode != want || strings.Contains(body, "broker-7") {
			t.Errorf("%s without the token: %s %.100s", path, response.Status, body)
		}
	}
	if _, body := fetch(t, s, "/readyz", with("Bearer secret")); !strings.Contains(body, "broker-7") {
		t.Errorf("/readyz gives no reason: %s", body)
	}
}

func TestLoopbackChecksTheHost(t *testing.T) {
	s := start(t, config.HTTP{Hosts: []string{"graph.example"}}, Status{})
	for host, want := range map[string]int{
		"localhost:9": 200, "LOCALHOST": 200, "127.0.0.1": 200, "[::1]:8080": 200, "graph.example:443": 200,
		"other.example": 403, "localhost.other.example": 403, "127.0.0.1.other.example:80": 403,
	} {
		if response, _ := fetch(t, s, apiRoot+"/status", func(r *http.Request) { r.Host = host }); response.StatusCode != want {
			t.Errorf("Host %s: %s, want %d", host, response.Status, want)
		}
	}
}

func TestDefaults(t *testing.T) {
	s := start(t, config.HTTP{}, Status{})
	for path, want := range map[string]int{"/": 200, "/readyz": 200, "/debug/pprof/": 404, "/page/": 404} {
		if response, _ := fetch(t, s, path); response.StatusCode != want {
			t.Errorf("%s: %s, want %d", path, response.Status, want)
		}
	}
	if response, _ := fetch(t, s, "/"); !strings.HasPrefix(response.Header.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("the page's headers are %v", response.Header)
	}
	if response, _ := fetch(t, s, apiRoot+"/status", func(r *http.Request) { r.Method = http.MethodPost }); response.StatusCode != 405 {
		t.Errorf("POST: %s", response.Status)
	}
	if response, _ := fetch(t, s, apiRoot+"/status", func(r *http.Request) { r.Body = io.NopCloser(strings.NewReader("x")) }); response.StatusCode != 413 {
		t.Errorf("a body: %s", response.Status)
	}
	if _, err := Start(config.HTTP{Listen: s.Addr()}, prometheus.NewRegistry(), nil); err == nil || !strings.Contains(err.Error(), "http.listen") {
		t.Errorf("a port in use: %v", err)
	}
}

func TestTLS(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // for its certificate, and a client that trusts it
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.TempDir(), "both.pem")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	if err := os.WriteFile(file, both, 0o600); err != nil {
		t.Fatal(err)
	}
	s := start(t, config.HTTP{TLS: config.ServerTLS{CertFile: file, KeyFile: file}}, Status{})
	response, err := donor.Client().Get(s.URL() + "healthz")
	if err != nil || response.StatusCode != 200 || response.TLS == nil {
		t.Fatalf("%v, %v", response, err)
	}
	response.Body.Close()
	donor.Client().CloseIdleConnections()
	if err := Probe(t.Context(), config.HTTP{Listen: s.Addr(), TLS: config.ServerTLS{CertFile: file}}, "/healthz"); err != nil {
		t.Error(err)
	}
}
