package web

import (
	"errors"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
)

func TestProbe(t *testing.T) {
	s := start(t, config.HTTP{}, Status{Ready: errors.New("broker-7 is away")})
	for _, host := range []string{"127.0.0.1", "", "0.0.0.0", "[::]"} {
		cfg := config.HTTP{Listen: strings.Replace(s.Addr(), "127.0.0.1", host, 1)}
		if err := Probe(t.Context(), cfg, "/healthz"); err != nil {
			t.Errorf("%s: %v", cfg.Listen, err)
		}
	}
	if err := Probe(t.Context(), config.HTTP{Listen: s.Addr()}, "/readyz"); err == nil || !strings.Contains(err.Error(), "broker-7") {
		t.Errorf("a service that is not ready: %v", err)
	}
	if err := Probe(t.Context(), config.HTTP{Listen: "127.0.0.1:0"}, "/healthz"); err == nil || !strings.Contains(err.Error(), "names no port") {
		t.Errorf("port 0: %v", err)
	}
}
