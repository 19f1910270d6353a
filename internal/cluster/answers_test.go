package cluster

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/internal/service/servicetest"
	"github.com/edgewalk/edgewalk/schemas"
)

// sendKeyed puts all events of a source in one partition.
func (g *team) sendKeyed(events []exact.Event) {
	var records []*kgo.Record
	for _, e := range events {
		records = append(records, &kgo.Record{Topic: g.Topic, Partition: int32(crc32.ChecksumIEEE([]byte(e.Src)) % 3), Value: e.JSON()})
	}
	g.Produce(records...)
}

func (g *team) ranks(epoch *servicetest.Epoch) map[string]float64 {
	g.t.Helper()
	ranks := published(g, epoch, func(r *schemas.Rank) int64 { return r.Epoch })
	slices.SortFunc(ranks, func(a, b *schemas.Rank) int { return cmp.Compare(a.Rank, b.Rank) })
	scores := map[string]float64{}
	for i, r := range ranks {
		if scores[r.Vertex] = r.Score; r.Rank != int64(i+1) || i > 0 && r.Score > ranks[i-1].Score {
			g.t.Fatalf("%+v is out of order", r)
		}
	}
	return scores
}

func (g *team) checkRanks(epoch *servicetest.Epoch, truth exact.Graph, homes ...string) {
	g.t.Helper()
	distance := exact.Distance(g.ranks(epoch), truth.PageRank(0.85, homes...))
	if distance > epoch.ErrorBound+1e-11 || epoch.ErrorBound > 1e-6 || epoch.Vertices != int64(len(truth)) {
		g.t.Fatalf("%d vertices of %d are off by %g, with a bound of %g", epoch.Vertices, len(truth), distance, epoch.ErrorBound)
	}
}

func TestPersonalisedRanksHittersAndEachKindOfWalk(t *testing.T) {
	t.Parallel()
	for _, algorithm := range []string{"auto", "one-pass", "two-pass", "undirected"} {
		t.Run(algorithm, func(t *testing.T) {
			skipShort(t, algorithm == "auto")
			g := newTeam(t, "walks.algorithm="+algorithm, "walks.count=200", "hitters.top=5", "pagerank.personalize=v1,8,nobody",
				fmt.Sprint("graph.undirected=", algorithm == "undirected"), fmt.Sprint("walks.weighted=", algorithm == "auto"))
			events := exact.Churn(g.Random, 150, 2000)
			g.assemble(2)
			g.sendKeyed(events)
			epoch := g.covering(int64(len(events)))
			for _, e := range events {
				if algorithm == "undirected" && e.Src != e.Dst {
					events = append(events, exact.Event{Src: e.Dst, Dst: e.Src, Weight: e.Weight})
				}
			}
			truth := exact.GraphOf(events)
			g.checkRanks(epoch, truth, "v1", "8")
			g.checkHitters(epoch, truth)
			kafkatest.MustSay(t, epoch.Warnings, "nobody")

			walks := published(g, epoch, func(w *schemas.Walk) int64 { return w.Epoch })
			for _, w := range walks {
				if must(t, truth.CheckPath(w.Path)); len(w.Path) != 9 && len(truth[w.Path[len(w.Path)-1]]) > 0 {
					t.Fatalf("%+v ends early", w)
				}
			}
			if want := strings.Replace(algorithm, "auto", "two-pass", 1); len(walks) != 200 || epoch.Algorithm != want || epoch.Workers != 2 {
				t.Errorf("%d walks in %+v", len(walks), epoch.Epoch)
			}
		})
	}
}

func (g *team) checkHitters(epoch *servicetest.Epoch, truth exact.Graph) {
	g.t.Helper()
	weights, got := map[string]map[[2]string]float64{"edge": {}, "target": {}}, map[string][]float64{}
	for src, out := range truth {
		for dst, weight := range out {
			weights["edge"][[2]string{src, dst}] = float64(weight)
			weights["target"][[2]string{"", dst}] += float64(weight)
		}
	}
	for _, h := range published(g, epoch, func(h *schemas.Hitter) int64 { return h.Epoch }) {
		if got[h.Of] = append(got[h.Of], h.Weight); h.Weight != weights[h.Of][[2]string{h.Src, h.Dst}] {
			g.t.Errorf("%+v has the wrong weight", h)
		}
	}
	for kind, all := range weights {
		slices.Sort(got[kind])
		if want := slices.Sorted(maps.Values(all))[len(all)-5:]; !slices.Equal(got[kind], want) {
			g.t.Errorf("the heaviest of kind %s are %v, not %v", kind, got[kind], want)
		}
	}
}

// Each worker's ranks and walks are several pieces long, and its mail several records.
func TestLongResultsAreMergedWhole(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "walks.per-vertex=1", "walks.length=2")
	var events []exact.Event
	for i := range 2000 {
		name := func(v int) string { return fmt.Sprintf("%0900d", v%2000) }
		events = append(events, exact.Event{Src: name(i), Dst: name(i * i), Weight: 1}, exact.Event{Src: name(i), Dst: name(i + 7), Weight: 2})
	}
	g.assemble(2)
	g.sendKeyed(events)
	epoch := g.covering(int64(len(events)))
	g.checkRanks(epoch, exact.GraphOf(events))
	if walks := published(g, epoch, func(w *schemas.Walk) int64 { return w.Epoch }); len(walks) != 2000 {
		t.Errorf("%d walks", len(walks))
	}
}

func TestKeyedInputIsNotRepartitionedButVerified(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.keyed-by-source=true")
	events := exact.Churn(g.Random, 150, 2000)
	g.assemble(2)
	g.sendKeyed(events[:1000])
	g.covering(1000)
	g.stop(2)
	g.ExpireAll()

	g.assemble(3)
	g.sendKeyed(events[1000:])
	g.checkRanks(g.covering(2000), exact.GraphOf(events))
	changes := g.Settings["output.prefix"] + ".cluster-changes"
	if topics, err := g.Admin.ListTopics(kafkatest.Context(t)); err != nil || topics.Has(changes) {
		t.Errorf("topic %s exists, or: %v", changes, err)
	}

	stray := exact.Event{Src: "stray", Dst: "b", Weight: 1}.JSON()
	g.Produce(&kgo.Record{Topic: g.Topic, Partition: 0, Value: stray}, &kgo.Record{Topic: g.Topic, Partition: 1, Value: stray})
	for _, m := range g.running {
		g.refuses(m, "input.keyed-by-source", `"stray"`)
	}
}

// Rows are keyed by their id, move from source to source, and are deleted by key alone.
func TestDebeziumRowsMoveBetweenWorkers(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.format=debezium")
	table, sent := map[int]exact.Event{}, 0
	send := func(count int) {
		var records []*kgo.Record
		for _, e := range exact.Churn(g.Random, 60, count) {
			id := g.Random.IntN(500)
			change := fmt.Sprintf(`{"op":"u","source":{},"after":{"id":%d,"src":%q,"dst":%q}}`, id, e.Src, e.Dst)
			if table[id] = e; e.Weight < 0 {
				change = `{"op":"d","source":{}}`
				delete(table, id)
			}
			record := kgo.Record{Topic: g.Topic, Partition: int32(id % 3), Key: fmt.Appendf(nil, `{"id":%d}`, id), Value: []byte(change)}
			records = append(records, new(record), new(record))
		}
		g.Produce(records...)
		sent += len(records)
	}
	check := func() {
		t.Helper()
		g.checkRanks(g.covering(int64(sent)), exact.GraphOf(slices.Collect(maps.Values(table))))
	}
	g.assemble(2)
	send(800)
	check()
	g.stop(1)
	send(300)
	check()

	g.assemble(2)
	g.Produce(&kgo.Record{Topic: g.Topic, Value: []byte(`{"op":"t","source":{}}`)})
	sent++
	if epoch := g.covering(int64(sent)); epoch.Vertices != 0 {
		t.Fatalf("%d vertices outlived a truncate", epoch.Vertices)
	}
	clear(table)
	send(100)
	check()
}

func TestJetstreamDeletesNameOnlyTheirRecord(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t, "input.format=jetstream")
	var records []*kgo.Record
	var standing []exact.Event
	commit := func(e exact.Event, key int, operation string) {
		const format = `{"did":%q,"kind":"commit","commit":{"collection":"app.bsky.graph.follow","rkey":"%d","operation":%s}}`
		records = append(records, &kgo.Record{Topic: g.Topic, Partition: int32(key % 3), Value: fmt.Appendf(nil, format, e.Src, key, operation)})
	}
	for key, e := range exact.Churn(g.Random, 60, 600) {
		if commit(e, key, fmt.Sprintf(`"create","record":{"subject":%q}`, e.Dst)); e.Weight < 0 {
			commit(e, key, `"delete"`)
		} else {
			standing = append(standing, e)
		}
	}
	g.assemble(2)
	g.Produce(records...)
	g.checkRanks(g.covering(int64(len(records))), exact.GraphOf(standing))
}

func TestAWeightTooLargeToHoldVoidsTheBoundUntilItIsDeleted(t *testing.T) {
	skipShort(t, false)
	g := newTeam(t)
	events := exact.Churn(g.Random, 60, 500)
	heavy := func(weight int64) []exact.Event {
		return slices.Repeat([]exact.Event{{Src: "0", Dst: "heavy", Weight: weight}, {Src: "lone", Dst: "heavy", Weight: weight}}, 10)
	}
	g.assemble(2)
	g.sendKeyed(append(heavy(1e9), events...))
	if epoch := g.covering(520); epoch.ErrorBound != noBound {
		t.Errorf("the bound is %g", epoch.ErrorBound)
	} else {
		kafkatest.MustSay(t, epoch.Warnings, `to "heavy" is too large`)
	}
	g.stop(1)
	g.sendKeyed(heavy(-1e9))
	g.checkRanks(g.covering(540), exact.GraphOf(events))
}
