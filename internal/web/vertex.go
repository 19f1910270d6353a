package web

import (
	"math"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/nearby"
)

type vertexJSON struct {
	Epoch int64 `json:"epoch"`
	rankJSON
	ErrorBound float64       `json:"error_bound"`
	OutEdges   *outEdgesJSON `json:"out_edges,omitempty"`
}

type outEdgesJSON struct {
	Sketched bool    `json:"sketched"`
	Degree   int64   `json:"degree"`
	Exact    bool    `json:"exact"`
	Known    int     `json:"known"`
	Weight   float64 `json:"weight"`
}

func answerVertex(q *query) *problem {
	v := q.view
	rank, published := v.published(q.id)
	answer := vertexJSON{Epoch: v.Epoch.Epoch, rankJSON: rank, ErrorBound: v.Epoch.ErrorBound}
	if published && v.Graph == nil {
		return q.reply(answer)
	}
	vertex, refusal := v.find(q.id)
	if refusal != nil {
		return refusal
	}
	if !published {
		// A vertex that ties with the last of the top ranks still comes after it.
		score := v.Graph.Scores[vertex]
		answer.rankJSON = rankJSON{q.id, score, int64(1 + max(v.scoresAbove(score), len(v.Ranks)))}
	}
	answer.OutEdges = v.outEdges(vertex)
	return q.reply(answer)
}

func (v *view) outEdges(vertex graph.Vertex) *outEdgesJSON {
	edges := v.lookups.nearby().Edges(vertex)
	out := &outEdgesJSON{Degree: int64(edges.Degree()), Exact: edges.Complete, Known: edges.Degree(), Weight: edges.Total() / graph.Unit}
	if i := v.Graph.Cut.HubIndex(vertex); i >= 0 {
		out.Sketched = true
		if hub := &v.Graph.Cut.Hubs[i]; !edges.Complete {
			out.Degree, out.Weight = max(out.Degree, int64(math.Round(hub.L0.EstimateSize()))), hub.Weight.Float()/graph.Unit
		}
	}
	return out
}

var nearbyParams = []param{
	{name: "id", isID: true},
	{name: "limit", min: 1, max: 1000, fallback: 10},
	{name: "work", min: 100, max: 1_000_000, fallback: 5000},
}

type nearbyJSON struct {
	Epoch              int64       `json:"epoch"`
	Vertex             string      `json:"vertex"`
	ErrorBound         float64     `json:"error_bound"`
	Unexplored         float64     `json:"unexplored"`
	Sampled            float64     `json:"sampled"`
	KnowsAllNeighbours bool        `json:"knows_all_neighbours"`
	Results            []matchJSON `json:"results"`
}

type matchJSON struct {
	Vertex    string  `json:"vertex"`
	Score     float64 `json:"score"`
	Neighbour bool    `json:"neighbour"`
}

func answerClosest(q *query) *problem { return answerNearby(q, false) }

func answerWhoToFollow(q *query) *problem { return answerNearby(q, true) }

func answerNearby(q *query, skipNeighbours bool) *problem {
	v := q.view
	start, refusal := v.find(q.id)
	if refusal != nil {
		return refusal
	}
	found := v.lookups.nearby().Closest(start, nearby.Options{
		Damping: v.Graph.Damping, Limit: q.int("limit"), Work: q.int("work"), SkipNeighbours: skipNeighbours})
	matches := convert(found.Matches, func(m nearby.Match) matchJSON {
		return matchJSON{v.Graph.Names.Name(m.Vertex), m.Score, m.Neighbour}
	})
	return q.reply(nearbyJSON{v.Epoch.Epoch, q.id, found.Bound, found.Unexplored, found.Sampled, found.KnowsAllNeighbours, matches})
}
