// Package web serves the live page, the query API, the probes and the metrics.
//
// A request reads one immutable snapshot from start to finish, so it never sees half an update and
// shares no lock with ingest.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/pprof"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/edgewalk/edgewalk/config"
)

const (
	maxHeaderBytes = 64 << 10
	readTimeout    = 10 * time.Second
	writeTimeout   = 30 * time.Second
	idleTimeout    = 2 * time.Minute
	closeTimeout   = 2 * time.Second
)

// Server is a running HTTP server.
type Server struct {
	http     *http.Server
	listener net.Listener
	served   chan struct{}
	secure   bool
	guard    guard
	status   func() Status
	observer observer

	// turns holds a token for each graph query under way, which leaves cores for ingest.
	turns     chan struct{}
	showMutex sync.Mutex
	latest    atomic.Pointer[view]
}

// Start listens and serves until Close. status is called for requests, concurrently, and must not
// wait for ingest. The server adds its own metrics to registry.
func Start(cfg config.HTTP, registry *prometheus.Registry, status func() Status) (*Server, error) {
	address, err := net.ResolveTCPAddr("tcp", cfg.Listen)
	if err != nil {
		return nil, fmt.Errorf("http.listen: %w", err)
	}
	s := &Server{status: status, served: make(chan struct{}), turns: make(chan struct{}, max(2, runtime.GOMAXPROCS(0)/2))}
	if s.guard, err = newGuard(cfg, address.IP.IsLoopback()); err != nil {
		return nil, err
	}
	s.http = &http.Server{
		MaxHeaderBytes: maxHeaderBytes,
		ReadTimeout:    readTimeout,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    idleTimeout,
		ErrorLog:       slog.NewLogLogger(slog.Default().Handler(), slog.LevelDebug),
	}
	if s.secure = cfg.TLS.CertFile != ""; s.secure {
		certificate, err := tls.LoadX509KeyPair(cfg.TLS.CertFile, cfg.TLS.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("http.tls.cert-file and http.tls.key-file: %w", err)
		}
		s.http.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}
	if s.listener, err = net.ListenTCP("tcp", address); err != nil {
		return nil, fmt.Errorf("http.listen: %w", err)
	}
	if s.observer, err = newObserver(registry, status); err != nil {
		s.listener.Close()
		return nil, err
	}
	s.http.Handler = s.handler(cfg, registry)
	go s.serve()
	return s, nil
}

func (s *Server) serve() {
	defer close(s.served)
	var err error
	if s.secure {
		err = s.http.ServeTLS(s.listener, "", "")
	} else {
		err = s.http.Serve(s.listener)
	}
	if !errors.Is(err, http.ErrServerClosed) {
		slog.Error("the HTTP server stopped", "address", s.Addr(), "error", err)
	}
}

func (s *Server) handler(cfg config.HTTP, registry *prometheus.Registry) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("/readyz", s.readiness)
	mux.Handle("/metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8}))
	s.addPage(mux)
	s.addAPI(mux)
	if cfg.Pprof {
		// pprof.Cmdline is left out: flags may hold secrets.
		mux.Handle("/debug/pprof/", s.guard.private(pprof.Index))
		mux.Handle("/debug/pprof/profile", s.guard.private(pprof.Profile))
		mux.Handle("/debug/pprof/trace", s.guard.private(pprof.Trace))
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		problemf(http.StatusNotFound, "no_such_route", "no such path; %s/openapi.yaml describes the API", apiRoot).write(w)
	})
	return s.guard.screen(mux)
}

func (s *Server) readiness(w http.ResponseWriter, r *http.Request) {
	switch err := s.status().Ready; {
	case err == nil:
		fmt.Fprintln(w, "ok")
	case s.guard.admits(r):
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
	default: // the reason may name brokers and files
		http.Error(w, "not ready", http.StatusServiceUnavailable)
	}
}

// Addr returns the host and port that the server listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// URL returns the address of the page.
func (s *Server) URL() string {
	if s.secure {
		return "https://" + s.Addr() + "/"
	}
	return "http://" + s.Addr() + "/"
}

// Show makes snapshot the one that requests read. It never waits for a request.
func (s *Server) Show(snapshot *Snapshot) {
	s.showMutex.Lock()
	defer s.showMutex.Unlock()
	s.latest.Store(newView(snapshot, s.latest.Load()))
}

// Close gives requests under way a moment to finish, unless ctx has ended, and then drops them.
func (s *Server) Close(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, closeTimeout)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		s.http.Close()
	}
	<-s.served
}
