package web

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

type nameList []string

func (n nameList) Name(v graph.Vertex) string { return n[v] }

func (n nameList) AppendName(buffer []byte, v graph.Vertex) []byte { return append(buffer, n[v]...) }

func (n nameList) Find(id string) (graph.Vertex, bool) {
	i := slices.Index(n, id)
	return graph.Vertex(i), i >= 0
}

var oddIDs = []string{"a/b", "..", ".", "at://did:plc:x/y?z#w", "a b+c&d=%2F;", `"\`, "<img src=x>", "\x00\n\u2028", "żółw🐢", "007"}

const fans = 500

// fixture is ana ⇄ bo, bo → cy (a dead end), a ring of odd ids, and a hub whose fans all follow it back.
func fixture(epoch int64) *Snapshot {
	names := append(nameList{"ana", "bo", "cy", "gone", "hub"}, oddIDs...)
	var changes graph.Changes
	follow := func(src, dst string) {
		from, _ := names.Find(src)
		to, _ := names.Find(dst)
		changes.Add(graph.EdgeKey(from, to), graph.Unit)
	}
	follow("ana", "bo")
	follow("bo", "ana")
	follow("bo", "cy")
	for i, id := range oddIDs {
		follow(id, oddIDs[(i+1)%len(oddIDs)])
	}
	for i := range fans {
		fan := fmt.Sprint("fan", i)
		names = append(names, fan)
		follow("hub", fan)
		follow(fan, "hub")
	}
	cut, _ := graph.FromEdges(changes, graph.Options{Seed: 1, Samples: 32, ExactDegree: 20})
	scores := make([]float64, len(names))
	for v := range cut.Live.All() {
		scores[v] = float64(epoch) / float64(100+v)
	}
	return &Snapshot{
		Epoch: schemas.Epoch{Epoch: epoch, Vertices: int64(cut.Live.Len()), ErrorBound: 0.01},
		Ranks: []schemas.Rank{{Vertex: "ana", Score: scores[0], Rank: 1}, {Vertex: "bo", Score: scores[1], Rank: 2}},
		Graph: &Graph{Cut: cut, Scores: scores, Names: names, Damping: 0.85},
	}
}

func start(t testing.TB, cfg config.HTTP, status Status) *Server {
	t.Helper()
	cfg.Listen = "127.0.0.1:0"
	s, err := Start(cfg, prometheus.NewRegistry(), func() Status { return status })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		s.Close(context.Background())
	})
	return s
}

func showing(t testing.TB, snapshot *Snapshot) *Server {
	s := start(t, config.HTTP{}, Status{})
	s.Show(snapshot)
	return s
}

// fetch gets a path. Each edit changes the request first.
func fetch(t testing.TB, s *Server, path string, edits ...func(*http.Request)) (*http.Response, string) {
	t.Helper()
	request, err := http.NewRequest(http.MethodGet, "http://"+s.Addr()+path, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, edit := range edits {
		edit(request)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response, string(body)
}

func ask[T any](t testing.TB, s *Server, route string) (answer T) {
	t.Helper()
	response, body := fetch(t, s, apiRoot+route)
	if err := json.Unmarshal([]byte(body), &answer); err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s %s (%v)", route, response.Status, body, err)
	}
	return answer
}
