package web

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"net/http"
	"strconv"
	"sync"
	"time"
)

const (
	apiRoot = "/api/v1"
	// turnTimeout is how long a graph query waits for its turn.
	turnTimeout = 2 * time.Second
	// maxPooledBytes keeps one large answer from pinning its buffer.
	maxPooledBytes = 1 << 20
)

//go:embed openapi.yaml
var openAPI []byte

// route is one path of the API. Ids are query parameters, since they may hold slashes and dots.
type route struct {
	name   string
	params []param
	answer func(*query) *problem
	// anyTime routes answer before the first epoch. ofGraph routes compute, and so take turns.
	anyTime, ofGraph bool
}

var routes = []route{
	{name: "status", answer: answerStatus, anyTime: true},
	{name: "epoch", answer: answerEpoch},
	{name: "ranks", answer: answerRanks, params: []param{{name: "limit", min: 1, max: 1000, fallback: 20}}},
	{name: "overview", answer: answerOverview},
	{name: "vertex", answer: answerVertex, ofGraph: true, params: []param{{name: "id", isID: true}}},
	{name: "walks", answer: answerWalks, ofGraph: true, params: walkParams},
	{name: "closest", answer: answerClosest, ofGraph: true, params: nearbyParams},
	{name: "who-to-follow", answer: answerWhoToFollow, ofGraph: true, params: nearbyParams},
}

// query is one request on its way to an answer.
type query struct {
	arguments
	view   *view
	status func() Status
	body   *bytes.Buffer
}

func (q *query) reply(answer any) *problem {
	if err := json.NewEncoder(q.body).Encode(answer); err != nil {
		return problemf(http.StatusInternalServerError, "internal", "the answer cannot be encoded: %v", err)
	}
	return nil
}

var bodies = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func (s *Server) addAPI(mux *http.ServeMux) {
	mux.Handle(apiRoot+"/openapi.yaml", s.guard.private(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8") // a browser shows this, and would download application/yaml
		_, _ = w.Write(openAPI)
	}))
	for _, route := range routes {
		mux.HandleFunc(apiRoot+"/"+route.name, func(w http.ResponseWriter, r *http.Request) {
			began, status := time.Now(), http.StatusOK
			body := bodies.Get().(*bytes.Buffer)
			if refusal := s.answer(route, r, body); refusal != nil {
				status = refusal.status
				refusal.write(w)
			} else {
				writeJSON(w, status, body.Bytes())
			}
			if body.Cap() <= maxPooledBytes {
				body.Reset()
				bodies.Put(body)
			}
			s.observer.observe(route.name, status, time.Since(began))
		})
	}
}

// answer fills body. It is done before any byte is sent, so a slow client holds no turn and no epoch.
func (s *Server) answer(route route, r *http.Request, body *bytes.Buffer) *problem {
	if !s.guard.admits(r) {
		return errUnauthorized
	}
	args, refusal := parseArguments(r.URL.RawQuery, route.params)
	if refusal != nil {
		return refusal
	}
	if route.ofGraph {
		if !s.takeTurn(r.Context()) {
			return problemf(http.StatusTooManyRequests, "busy", "too many queries at once; this one waited %v for its turn", turnTimeout)
		}
		defer func() { <-s.turns }()
	}
	view := s.latest.Load()
	if view == nil && !route.anyTime {
		return problemf(http.StatusServiceUnavailable, "no_epoch", "no epoch has been published yet")
	}
	return route.answer(&query{arguments: args, view: view, status: s.status, body: body})
}

func (s *Server) takeTurn(ctx context.Context) bool {
	select {
	case s.turns <- struct{}{}:
		return true
	default: // only a query that must wait pays for a timer
	}
	select {
	case s.turns <- struct{}{}:
		return true
	case <-time.After(turnTimeout):
	case <-ctx.Done():
	}
	return false
}

func writeJSON(w http.ResponseWriter, status int, body []byte) {
	header := w.Header()
	header.Set("Content-Type", "application/json")
	header.Set("Content-Length", strconv.Itoa(len(body)))
	header.Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(body) // an error means that the client has gone
}
