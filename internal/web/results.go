package web

import (
	"encoding/json"

	"github.com/edgewalk/edgewalk/schemas"
)

const (
	overviewRanks   = 20
	overviewHitters = 10
	overviewWalks   = 5
	overviewSteps   = 100
)

type rankJSON struct {
	Vertex string  `json:"vertex"`
	Score  float64 `json:"score"`
	Rank   int64   `json:"rank"`
}

// leaderJSON is a top rank with its score in each epoch of the history, and its place in the first.
// Either is null where the vertex was not among the top ranks.
type leaderJSON struct {
	rankJSON
	History     []*float64 `json:"history"`
	EarlierRank *int64     `json:"earlier_rank"`
}

type hitterJSON struct {
	Src    string  `json:"src,omitempty"`
	Dst    string  `json:"dst"`
	Weight float64 `json:"weight"`
	Error  float64 `json:"error"`
}

type rejectJSON struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
	Reason    string `json:"reason"`
	Size      int64  `json:"size"`
	Excerpt   string `json:"excerpt"`
}

// object is an answer that is too rare to need a struct.
type object = map[string]any

func answerStatus(q *query) *problem {
	status := q.status()
	answer := object{"epoch": nil, "ready": status.Ready == nil, "catching_up": status.CatchingUp,
		"events": status.Events, "rejected": status.Rejected, "lag": status.Lag, "workers": orEmpty(status.Workers)}
	if status.Ready != nil {
		answer["reason"] = status.Ready.Error()
	}
	if q.view != nil {
		answer["epoch"] = q.view.Epoch.Epoch
	}
	return q.reply(answer)
}

// epochRecord is the epoch just as the epochs topic has it in JSON.
func (v *view) epochRecord() json.RawMessage {
	return schemas.NewEncoder("json", nil).Append(nil, &v.Epoch)
}

func answerEpoch(q *query) *problem { return q.reply(q.view.epochRecord()) }

func newRankJSON(r schemas.Rank) rankJSON { return rankJSON{r.Vertex, r.Score, r.Rank} }

func answerRanks(q *query) *problem {
	epoch := &q.view.Epoch
	return q.reply(object{"epoch": epoch.Epoch, "error_bound": epoch.ErrorBound, "vertices": epoch.Vertices,
		"ranks": convert(first(q.view.Ranks, q.int("limit")), newRankJSON)})
}

func answerOverview(q *query) *problem {
	v := q.view
	return q.reply(object{
		"epoch":            v.Epoch.Epoch,
		"record":           v.epochRecord(),
		"holds_graph":      v.Graph != nil,
		"history":          v.history,
		"ranks":            convert(first(v.Ranks, overviewRanks), v.leader),
		"movers":           v.movers(),
		"heaviest_edges":   v.hitters("edge"),
		"heaviest_targets": v.hitters("target"),
		"rejects":          orEmpty(v.rejects),
		"estimates": convert(v.Estimates, func(e schemas.Estimate) object {
			return object{"name": e.Name, "value": e.Value, "low": e.Low, "high": e.High}
		}),
		"walks": convert(first(v.Walks, overviewWalks), func(w schemas.Walk) object {
			return object{"path": orEmpty(first(w.Path, overviewSteps+1)), "steps": max(0, len(w.Path)-1), "end": w.End}
		}),
	})
}

func (v *view) leader(rank schemas.Rank) leaderJSON {
	leader := leaderJSON{rankJSON: newRankJSON(rank), History: make([]*float64, len(v.history))}
	for i, moment := range v.history {
		if then, ranked := moment.ranks[rank.Vertex]; ranked {
			leader.History[i] = &then.Score
			if i == 0 {
				leader.EarlierRank = &then.Rank
			}
		}
	}
	return leader
}

func (v *view) hitters(kind string) []hitterJSON {
	hitters := []hitterJSON{}
	for _, h := range v.Hitters {
		if h.Of == kind && len(hitters) < overviewHitters {
			hitters = append(hitters, hitterJSON{h.Src, h.Dst, h.Weight, h.Error})
		}
	}
	return hitters
}
