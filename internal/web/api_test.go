package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/schemas"
)

type walksJSON struct {
	Epoch, Seed int64
	Independent bool
	Exhausted   int
	Walks       []struct {
		Path []string
		End  string
	}
}

func TestVertex(t *testing.T) {
	s := showing(t, fixture(1))
	want := vertexJSON{1, rankJSON{"bo", 1.0 / 101, 2}, 0.01, &outEdgesJSON{Degree: 2, Exact: true, Known: 2, Weight: 2}}
	if got := ask[vertexJSON](t, s, "/vertex?id=bo"); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v with %+v", got, got.OutEdges)
	}
	for range 2 * scansBeforeSorting {
		hub := ask[vertexJSON](t, s, "/vertex?id=hub")
		if out := hub.OutEdges; hub.Rank != 4 || !out.Sketched || out.Exact || out.Weight != fans || out.Degree < fans/2 || out.Degree > 2*fans {
			t.Fatalf("got %+v with %+v", hub, out)
		}
	}
}

func TestAnyTextIsAnID(t *testing.T) {
	s := showing(t, fixture(1))
	for i, id := range oddIDs {
		if got := ask[vertexJSON](t, s, "/vertex?id="+url.QueryEscape(id)); got.Vertex != id {
			t.Errorf("asked for %q, got %q", id, got.Vertex)
		}
		path := ask[walksJSON](t, s, "/walks?count=1&length=1&start="+url.QueryEscape(id)).Walks[0].Path
		if want := []string{id, oddIDs[(i+1)%len(oddIDs)]}; !slices.Equal(path, want) {
			t.Errorf("walked %q, want %q", path, want)
		}
	}
}

func FuzzCloseString(f *testing.F) {
	for _, id := range append(oddIDs, "\xff") {
		f.Add(id)
	}
	f.Fuzz(func(t *testing.T, id string) {
		var got []string
		text := append(closeString([]byte(`["`+id), 1), ']')
		if err := json.Unmarshal(text, &got); err != nil || len(got) != 1 || got[0] != string([]rune(id)) {
			t.Errorf("%q became %s (%v)", id, text, err)
		}
	})
}

func TestWalksEndHonestly(t *testing.T) {
	s := showing(t, fixture(1))
	for _, w := range ask[walksJSON](t, s, "/walks?start=ana&count=50&length=4&seed=1").Walks {
		if got := strings.Join(w.Path, " ") + ": " + w.End; !slices.Contains(
			[]string{"ana bo cy: dead_end", "ana bo ana bo cy: complete", "ana bo ana bo ana: complete"}, got) {
			t.Errorf("no such walk exists: %s", got)
		}
	}
	long := ask[walksJSON](t, s, "/walks?start=hub&count=3&length=1000")
	if long.Exhausted != 3 || long.Independent {
		t.Errorf("%d walks ran out, independent: %v", long.Exhausted, long.Independent)
	}
	for _, w := range long.Walks {
		if w.End != "exhausted" || w.Path[len(w.Path)-1] != "hub" {
			t.Errorf("a walk that outlasts the hub's samples is %+v", w)
		}
	}
	if again := ask[walksJSON](t, s, fmt.Sprint("/walks?start=hub&count=3&length=1000&seed=", long.Seed)); !reflect.DeepEqual(again, long) {
		t.Error("the seed that an answer names does not repeat it")
	}
}

func TestWalksAllocateLittle(t *testing.T) {
	if testing.Short() {
		t.Skip("short runs are for the race detector, under which pools drop what they hold")
	}
	v, body := newView(fixture(1), nil), bytes.NewBuffer(make([]byte, 0, 1<<16))
	args, _ := parseArguments("start=hub&count=100&length=20&seed=1", walkParams)
	if allocations := testing.AllocsPerRun(20, func() {
		body.Reset()
		if refusal := answerWalks(&query{arguments: args, view: v, body: body}); refusal != nil {
			t.Fatal(refusal)
		}
	}); allocations > 100 {
		t.Errorf("2,000 steps take %v allocations", allocations)
	}
}

func TestWhoToFollow(t *testing.T) {
	s := showing(t, fixture(1))
	// From ana, bo holds α times ana's score, and cy α/2 times bo's.
	const cy = 0.85 * 0.425 / (1 + 0.85 + 0.85*0.425)
	got := ask[nearbyJSON](t, s, "/who-to-follow?id=ana")
	if len(got.Results) != 1 || got.Results[0].Vertex != "cy" || math.Abs(got.Results[0].Score-cy) > got.ErrorBound || got.ErrorBound > 1e-8 {
		t.Errorf("got %+v, want cy with %g", got, cy)
	}
	if got = ask[nearbyJSON](t, s, "/closest?id=ana"); len(got.Results) != 2 || got.Results[0].Vertex != "bo" || !got.Results[0].Neighbour {
		t.Errorf("the closest are %+v", got)
	}
	if got = ask[nearbyJSON](t, s, "/who-to-follow?id=hub"); got.KnowsAllNeighbours || got.Sampled < 0.4 {
		t.Errorf("a hub's answer hides its sample: %+v", got)
	}
}

func TestRefusalsGiveTheirCause(t *testing.T) {
	whole, starting := showing(t, fixture(1)), start(t, config.HTTP{}, Status{})
	member, longIDs := fixture(1), fixture(1)
	member.Graph = nil
	worker := showing(t, member)
	longIDs.Graph.Names.(nameList)[6] = strings.Repeat("x", schemas.MaxIDBytes)
	for _, c := range []struct {
		server *Server
		route  string
		status int
		cause  string
	}{
		{whole, "/vertex", 400, "id is required"},
		{whole, "/vertex?id=a&id=b", 400, "id is given 2 times"},
		{whole, "/vertex?id=%zz", 400, "percent-encode"},
		{whole, "/ranks?limt=3", 400, "takes limit"},
		{whole, "/ranks?limit=0", 400, "from 1 to 1000"},
		{whole, "/ranks?limit=99999999999999999999", 400, "from 1 to 1000"},
		{whole, "/walks?start=ana&count=1000&length=101", 400, "at most 100000"},
		{whole, "/closest?id=ana&work=1000001", 400, "work must be"},
		{whole, "/vertex?id=Ana", 404, "unknown_vertex"},
		{whole, "/walks?start=gone", 404, "unknown_vertex"},
		{whole, "/nothing", 404, "openapi.yaml"},
		{whole, "/vertex?id=" + strings.Repeat("x", 2*maxHeaderBytes), 431, "Too Large"},
		{showing(t, longIDs), "/walks?start=007&count=100&length=1000", 422, "fewer or shorter"},
		{starting, "/ranks", 503, "no_epoch"},
		{starting, "/status", 200, `"epoch":null`},
		{worker, "/walks?start=ana", 501, "worker of a group"},
		{worker, "/who-to-follow?id=ana", 501, "no_graph"},
		{worker, "/vertex?id=cy", 501, "top 2 ranks"},
		{worker, "/vertex?id=bo", 200, `"rank":2,"error_bound":0.01}`},
	} {
		if response, body := fetch(t, c.server, apiRoot+c.route); response.StatusCode != c.status || !strings.Contains(body, c.cause) {
			t.Errorf("%.60s: %d %.300s, want %d and %q", c.route, response.StatusCode, body, c.status, c.cause)
		}
	}
}

func TestBusyQueriesLeaveTheRestAlone(t *testing.T) {
	s := showing(t, fixture(1))
	for range cap(s.turns) {
		s.turns <- struct{}{}
	}
	s.Show(fixture(2))
	if got := ask[struct{ Epoch int64 }](t, s, "/ranks"); got.Epoch != 2 {
		t.Errorf("the ranks are of epoch %d", got.Epoch)
	}
	impatient, cancel := context.WithCancel(t.Context())
	cancel()
	recorder := httptest.NewRecorder()
	s.http.Handler.ServeHTTP(recorder, httptest.NewRequestWithContext(impatient, http.MethodGet, s.URL()+"api/v1/walks?start=ana", nil))
	if recorder.Code != http.StatusTooManyRequests || recorder.Header().Get("Retry-After") == "" {
		t.Errorf("with no turn free: %d %s", recorder.Code, recorder.Body)
	}
}

func TestAnswersNeverMixEpochs(t *testing.T) {
	snapshots := []*Snapshot{fixture(1), fixture(2), fixture(3)}
	s := showing(t, snapshots[0])
	go func() {
		for i := 0; t.Context().Err() == nil; i++ {
			s.Show(snapshots[i%3])
		}
	}()
	for range 100 {
		if got := ask[vertexJSON](t, s, "/vertex?id=cy"); got.Score != float64(got.Epoch)/102 {
			t.Fatalf("epoch %d has the score %g", got.Epoch, got.Score)
		}
	}
}

func TestOverviewRemembersALittle(t *testing.T) {
	s, base := start(t, config.HTTP{}, Status{}), fixture(1)
	for epoch := int64(1); epoch <= 100; epoch++ {
		snapshot := *base
		snapshot.Epoch.Epoch = epoch
		snapshot.Movers = []schemas.Mover{
			{Epoch: epoch, Vertex: fmt.Sprint("fan", epoch), After: 0.001},
			{Epoch: epoch, Vertex: "bot", After: 1 / float64(epoch)},
			{Epoch: epoch, Vertex: "bot", Before: 0.0001},
		}
		snapshot.Rejects = []schemas.Reject{{Offset: epoch - 1}, {Offset: epoch}}
		if epoch < 100 {
			snapshot.Ranks = base.Ranks[:1]
		}
		s.Show(&snapshot)
	}
	got := ask[struct {
		History []moment
		Ranks   []leaderJSON
		Movers  []moverJSON
		Rejects []rejectJSON
	}](t, s, "/overview")
	if len(got.History) != historyEpochs || got.History[0].Epoch != 101-historyEpochs {
		t.Errorf("the history is %+v", got.History)
	}
	if ana, bo := got.Ranks[0], got.Ranks[1]; *ana.EarlierRank != 1 || bo.EarlierRank != nil || bo.History[0] != nil || *bo.History[historyEpochs-1] != bo.Score {
		t.Errorf("the ranks are %+v", got.Ranks)
	}
	if len(got.Movers) != moversEachWay+1 || got.Movers[0].Epoch != 101-historyEpochs ||
		got.Movers[1].Vertex != "fan100" || got.Movers[moversEachWay].After != 0 {
		t.Errorf("the movers are %+v", got.Movers)
	}
	if len(got.Rejects) != recentRejects || got.Rejects[0].Offset != 100 || got.Rejects[recentRejects-1].Offset != 101-recentRejects {
		t.Errorf("the rejects are %+v", got.Rejects)
	}
}
