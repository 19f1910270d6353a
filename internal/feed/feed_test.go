package feed

import (
	"context"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	edgeSchema = `{"type":"record","name":"Edge","fields":[{"name":"src","type":"long"},{"name":"dst","type":"long"}]}`
	firstEdge  = "\x00\x00\x00\x00\x01\x02\x04"
)

func start(t *testing.T, options ...srfake.Option) (*srfake.Registry, *config.Config) {
	fake := srfake.New(options...)
	t.Cleanup(fake.Close)
	fake.SeedSchema("edges-value", 1, 1, sr.Schema{Schema: edgeSchema})
	cfg := config.Default()
	cfg.Registry.URL = fake.URL()
	return fake, cfg
}

// decoding returns a function that gives a record's event as JSON.
func decoding(t *testing.T, cfg *config.Config) func(value string) (string, error) {
	t.Helper()
	options, err := DecoderOptions(cfg)
	if err != nil {
		t.Fatal(err)
	}
	decoder, err := schemas.NewDecoder(options)
	if err != nil {
		t.Fatal(err)
	}
	return func(value string) (string, error) {
		var b schemas.Batch
		if err := decoder.Decode(t.Context(), &b, nil, []byte(value)); err != nil {
			return "", err
		}
		return string(schemas.AppendEventJSON(nil, &b, 0)), nil
	}
}

func TestVersionsAndReferences(t *testing.T) {
	fake, cfg := start(t)
	uses := func(name string) sr.SchemaReference { return sr.SchemaReference{Name: name, Subject: name, Version: 1} }
	fake.SeedSchema("Op", 1, 2, sr.Schema{Schema: `{"type":"enum","name":"Op","symbols":["insert","delete"]}`})
	fake.SeedSchema("Note", 1, 3, sr.Schema{
		Schema: `{"type":"record","name":"Note","fields":[{"name":"was","type":"Op"}]}`, References: []sr.SchemaReference{uses("Op")},
	})
	fake.SeedSchema("edges-value", 2, 4, sr.Schema{
		Schema: `{"type":"record","name":"Edge","fields":[{"name":"note","type":"Note"},{"name":"op","type":"Op"},
			{"name":"dst","type":"string"},{"name":"src","type":"int"}]}`,
		References: []sr.SchemaReference{uses("Note"), uses("Op")},
	})
	fake.SeedSchema("json-value", 1, 5, sr.Schema{Schema: `{"type":"object"}`, Type: sr.TypeJSON})
	decode := decoding(t, cfg)
	for value, want := range map[string]string{
		firstEdge:                                    `{"op":"insert","src":1,"dst":2}`,
		"\x00\x00\x00\x00\x04\x00\x02\x02b\x06":      `{"op":"delete","src":3,"dst":"b"}`,
		"\x00\x00\x00\x00\x05" + `{"src":5,"dst":6}`: `{"op":"insert","src":5,"dst":6}`,
	} {
		if got, err := decode(value); got != want {
			t.Errorf("%q: got %s, %v; want %s", value, got, err, want)
		}
	}
}

func TestUnknownIDIsRejectedUntilItIsRegistered(t *testing.T) {
	fake, cfg := start(t)
	decode, value := decoding(t, cfg), "\x00\x00\x00\x00\x02\x02\x04"
	for _, value := range []string{value, "\x00\xff\xff\xff\xff", "\x00\x00\x00\x00\x00"} {
		if _, err := decode(value); !errors.Is(err, errUnknownID) || errors.Is(err, schemas.ErrUnavailable) {
			t.Errorf("%q: got %v, want a reject", value, err)
		}
	}
	fake.SeedSchema("later-value", 1, 2, sr.Schema{Schema: edgeSchema})
	if _, err := decode(value); err != nil {
		t.Error(err)
	}
}

func TestNoFaultOfTheRegistryRejects(t *testing.T) {
	fake, cfg := start(t)
	decode := decoding(t, cfg)
	for status, body := range map[int]string{200: `{}`, 201: `<html>`, 404: `no such page`, 429: ``, 500: `{"error_code":50001}`} {
		fake.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
			http.Error(w, body, status)
			return true
		})
		if _, err := decode(firstEdge); !errors.Is(err, schemas.ErrUnavailable) || !strings.Contains(err.Error(), fake.URL()) {
			t.Errorf("status %d: got %v", status, err)
		}
		fake.ClearInterceptors()
	}
	if _, err := decode(firstEdge); err != nil {
		t.Error(err)
	}
	fake.Close()
	if _, err := decode(firstEdge); err != nil {
		t.Errorf("a known schema needed the registry: %v", err)
	}
	if _, err := decode("\x00\x00\x00\x00\x02"); !errors.Is(err, schemas.ErrUnavailable) {
		t.Errorf("with the registry gone: got %v", err)
	}
}

func TestAuthentication(t *testing.T) {
	for header, login := range map[string]config.Registry{
		"Basic " + base64.StdEncoding.EncodeToString([]byte("ana:hunter2")): {Username: "ana", Password: "hunter2"},
		"Bearer hunter2": {Token: "hunter2"},
	} {
		fake, cfg := start(t, srfake.WithAuth(header))
		if _, err := decoding(t, cfg)(firstEdge); !errors.Is(err, schemas.ErrUnavailable) {
			t.Errorf("without credentials: got %v", err)
		}
		login.URL = fake.URL()
		cfg.Registry = login
		if _, err := decoding(t, cfg)(firstEdge); err != nil {
			t.Error(err)
		}
		fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
			http.Error(w, `{"error_code":401,"message":"bad: `+r.Header.Get("Authorization")+`"}`, http.StatusUnauthorized)
			return true
		})
		_, reading := decoding(t, cfg)(firstEdge)
		_, registering := OutputEncoder(t.Context(), cfg)
		for _, err := range []error{reading, registering} {
			if err == nil || !strings.Contains(err.Error(), "registry.token") || strings.Contains(err.Error(), strings.Fields(header)[1]) {
				t.Errorf("got %v, want the settings named and the secret hidden", err)
			}
		}
	}
}

func TestTLS(t *testing.T) {
	fake, cfg := start(t)
	plain, _ := url.Parse(fake.URL())
	server := httptest.NewTLSServer(httputil.NewSingleHostReverseProxy(plain))
	defer server.Close()
	cfg.Registry.URL = server.URL
	if _, err := decoding(t, cfg)(firstEdge); !errors.Is(err, schemas.ErrUnavailable) {
		t.Errorf("with an unknown authority: got %v", err)
	}
	cfg.Registry.TLS.CAFile = write(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	if _, err := decoding(t, cfg)(firstEdge); err != nil {
		t.Error(err)
	}
}

func write(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSchemaFile(t *testing.T) {
	cfg := config.Default()
	cfg.Input.SchemaFile = write(t, "\ufeff"+edgeSchema)
	if got, err := decoding(t, cfg)("\x02\x04"); got != `{"op":"insert","src":1,"dst":2}` {
		t.Errorf("got %s, %v", got, err)
	}
	for _, cfg.Input.SchemaFile = range []string{write(t, ""), write(t, `"Edge"`), filepath.Join(t.TempDir(), "none")} {
		if _, err := DecoderOptions(cfg); err == nil || !strings.Contains(err.Error(), "input.schema-file") {
			t.Errorf("got %v", err)
		}
	}
}

func TestOutputIsRegisteredOnceTheRegistryIsUp(t *testing.T) {
	fake, cfg := start(t)
	var requests atomic.Int32
	fake.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		down := requests.Add(1) <= 2
		if down {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return down
	})
	encoder, err := OutputEncoder(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range schemas.Kinds() {
		if !fake.SubjectExists("edgewalk." + kind + "-value") {
			t.Errorf("%s has no subject", kind)
		}
	}
	options, _ := DecoderOptions(cfg)
	rank := &schemas.Rank{Epoch: 1, Vertex: "a", Score: 0.5, Rank: 1}
	value := encoder.Append(nil, rank)
	if got, err := schemas.NewRecordDecoder(options.Registry).Decode(t.Context(), value); value[0] != 0 || !reflect.DeepEqual(got, rank) {
		t.Errorf("%x: got %v, %v", value, got, err)
	}

	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
		registers := strings.HasSuffix(r.URL.Path, "/versions")
		if registers {
			w.WriteHeader(http.StatusForbidden)
		}
		return registers
	})
	if again, err := OutputEncoder(t.Context(), cfg); err != nil || string(again.Append(nil, rank)) != string(value) {
		t.Errorf("a user who may only read did not find the ids: %v", err)
	}

	fake.Close()
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := OutputEncoder(ended, cfg); !errors.Is(err, schemas.ErrUnavailable) {
		t.Errorf("with the registry gone: got %v", err)
	}
	cfg.Output.Format = "json"
	if _, err := OutputEncoder(ended, cfg); err != nil {
		t.Errorf("JSON needed the registry: %v", err)
	}
}
