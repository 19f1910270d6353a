package web

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
)

const (
	maxSteps       = 100_000
	maxAnswerBytes = 16 << 20
	// maxSeed is the largest integer that every JSON reader holds exactly.
	maxSeed = 1<<53 - 1
)

var walkParams = []param{
	{name: "start", isID: true},
	{name: "count", min: 1, max: 1000, fallback: 10},
	{name: "length", min: 1, max: 1000, fallback: 20},
	{name: "seed", min: 0, max: maxSeed},
}

func answerWalks(q *query) *problem {
	v, count, length, seed := q.view, q.int("count"), q.int("length"), q.numbers["seed"]
	if count*length > maxSteps {
		return badParam("count times length is %d, and may be at most %d", count*length, maxSteps)
	}
	start, refusal := v.find(q.id)
	if refusal != nil {
		return refusal
	}
	if seed == 0 {
		seed = 1 + rand.Int64N(maxSeed)
	}
	g := v.Graph
	job, err := walk.New(g.Cut, walk.Options{
		Algorithm: walk.OnePass, Seed: g.Seed ^ uint64(seed), Count: count, Length: length, Starts: []graph.Vertex{start},
		Weighted: g.Weighted, Undirected: g.Undirected, Cache: v.lookups.walks()})
	if err != nil {
		return problemf(http.StatusInternalServerError, "internal", "%v", err).at(v)
	}
	job.Advance(graph.Offer{})

	// Written by hand: through encoding/json, the ids would cost several times the walks.
	body := fmt.Appendf(q.body.AvailableBuffer(), `{"epoch":%d,"seed":%d,"weighted":%t,"independent":%t,"walks":[`,
		v.Epoch.Epoch, seed, g.Weighted, job.Independent())
	names, exhausted := pathNamesOf(g.Names), 0
	for i := range job.Len() {
		path, end := job.Walk(i)
		names.Prefetch(path)
		if i > 0 {
			body = append(body, ',')
		}
		body = append(body, `{"path":[`...)
		for step, vertex := range path {
			if step > 0 {
				body = append(body, ',')
			}
			body = closeString(names.AppendName(append(body, '"'), vertex), len(body))
			if len(body) > maxAnswerBytes {
				return problemf(http.StatusUnprocessableEntity, "answer_too_large",
					"the answer would exceed %d MiB; ask for fewer or shorter walks", maxAnswerBytes>>20).at(v)
			}
		}
		body = append(append(append(body, `],"end":"`...), end.String()...), `"}`...)
		if end == walk.Exhausted {
			exhausted++
		}
	}
	q.body.Write(fmt.Appendf(body, "],\"exhausted\":%d}\n", exhausted))
	return nil
}

// pathNames writes ids without an allocation and a wait for memory at each step.
type pathNames interface {
	Prefetch([]graph.Vertex)
	AppendName([]byte, graph.Vertex) []byte
}

func pathNamesOf(names Names) pathNames {
	if direct, ok := names.(pathNames); ok {
		return direct
	}
	return plainNames{names}
}

type plainNames struct{ Names }

func (plainNames) Prefetch([]graph.Vertex) {}

func (p plainNames) AppendName(buffer []byte, v graph.Vertex) []byte {
	return append(buffer, p.Name(v)...)
}

// closeString makes a JSON string of the raw text that follows the quote at buffer[quote].
func closeString(buffer []byte, quote int) []byte {
	text := buffer[quote+1:]
	for _, c := range text {
		if c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' {
			quoted, _ := json.Marshal(string(text)) // a string always marshals
			return append(buffer[:quote], quoted...)
		}
	}
	return append(buffer, '"')
}
