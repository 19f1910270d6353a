package forecast

import (
	"strings"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/config"
	"github.com/edgewalk/edgewalk/internal/engine"
	"github.com/edgewalk/edgewalk/internal/plan"
)

const randomOrder = "random-order"

var algorithms = []string{
	walk.Auto, walk.OnePass, walk.TwoPass, walk.Sparse, walk.Dense, walk.Undirected, walk.Stitch, walk.InMemory, randomOrder,
}

// Plan is the forecast for every value of walks.algorithm.
type Plan struct {
	Graph  Graph `json:"graph"`
	Walks  int   `json:"walks"`
	Length int   `json:"length"`
	// PathBytes is what the walks themselves take, whatever draws them.
	PathBytes int64    `json:"path_bytes"`
	Choices   []Choice `json:"choices"`
	// Auto is the algorithm that auto takes, and Why the reason.
	Auto string `json:"auto"`
	Why  string `json:"why"`
}

// Choice is the forecast for one algorithm. The figures are named as in an epoch record.
type Choice struct {
	Algorithm string `json:"algorithm"`
	// Unsuited, if not empty, says why it cannot draw these walks. There are no figures then.
	Unsuited   string `json:"unsuited,omitempty"`
	StateBytes int64  `json:"state_bytes"`
	WalkBytes  int64  `json:"walk_bytes"`
	// Passes are those of the walks, the live one included. PageRank shares them, and may need more.
	Passes     int    `json:"passes"`
	Guarantee  string `json:"guarantee"`
	OverBudget bool   `json:"over_budget"`
}

// The sizes of a hub beside its sketches, and of an edge in a row.
const hubBytes, plainEdgeBytes, weightedEdgeBytes = 64, 4, 12

// New forecasts the walks of the settings on the graph.
func New(cfg *config.Config, g Graph) Plan {
	p := Plan{Graph: g, Walks: cfg.Walks.Count, Length: cfg.Walks.Length}
	if cfg.Walks.PerVertex > 0 {
		p.Walks = cfg.Walks.PerVertex * g.Vertices
	}
	p.PathBytes = int64(min(float64(p.Walks)*(4*float64(p.Length+1)+5), 1<<62))
	for _, algorithm := range algorithms {
		chosen := *cfg
		chosen.Walks.Algorithm = algorithm
		if algorithm == randomOrder {
			p.Choices = append(p.Choices, g.randomOrder(&chosen))
			continue
		}
		choice, forecast := g.predict(&chosen)
		if p.Choices = append(p.Choices, choice); algorithm == walk.Auto {
			p.Auto, p.Why = forecast.Algorithm, forecast.Why
		}
	}
	return p
}

func (g Graph) predict(cfg *config.Config) (Choice, walk.Forecast) {
	samples, exactDegree := plan.Sketches(cfg)
	shape := walk.Shape{Vertices: g.Vertices, Edges: float64(g.Edges), MinDegree: g.MinDegree, Samples: samples}
	state, hubEdges := g.otherBytes, 0.0
	for _, class := range g.large {
		if class.Degree <= float64(exactDegree) {
			state += class.Count * class.Degree * (plainEdgeBytes + (weightedEdgeBytes-plainEdgeBytes)*g.weightedShare)
			continue
		}
		sketches := float64(plan.SketchBytes(samples, int(class.Degree), cfg.Walks.Weighted))
		if !cfg.Walks.Weighted {
			// Weights can double a sketch's cells.
			sketches *= 1 + g.weightedShare
		}
		shape.Hubs, state, hubEdges = append(shape.Hubs, class), state+class.Count*(hubBytes+sketches), hubEdges+class.Count*class.Degree
	}
	// The largest vertex may be a hub though the others of its class are not.
	if len(shape.Hubs) == 0 && g.MaxDegree > exactDegree {
		shape.Hubs = []walk.HubClass{{Count: 1, Degree: float64(g.MaxDegree)}}
	}
	offer := graph.Offer{Left: cfg.Epoch.MaxPasses - 1, Net: engine.PrefersPlayback(cfg, g.records, int64(hubEdges), g.sawDelete)}
	f := walk.Predict(plan.WalkOptions(cfg), shape, offer)
	if f.Unsuited == "" && cfg.Validate() != nil {
		f.Unsuited = "needs more passes than are allowed"
	}
	if f.Unsuited != "" {
		return Choice{Algorithm: cfg.Walks.Algorithm, Unsuited: f.Unsuited}, f
	}
	return Choice{
		Algorithm: cfg.Walks.Algorithm, StateBytes: int64(state), WalkBytes: f.Bytes, Passes: 1 + f.Passes, Guarantee: guarantee(f),
		OverBudget: cfg.State.Budget > 0 && int64(state)+f.Bytes > cfg.State.Budget,
	}, f
}

func guarantee(f walk.Forecast) string {
	words := []string{"exact", "walks share samples"}
	if f.Approximate {
		words[0] = "weights at hubs estimated"
	}
	if f.Independent {
		words[1] = "independent"
	}
	if f.RunsOut {
		words = append(words, "some may end exhausted")
	}
	return strings.Join(words, ", ")
}

func (Graph) randomOrder(cfg *config.Config) Choice {
	bytes, err := engine.RandomOrderBytes(cfg)
	if err != nil {
		reason, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "walks.algorithm=random-order "), ";")
		reason, _, _ = strings.Cut(reason, ": on a directed")
		return Choice{Algorithm: randomOrder, Unsuited: reason}
	}
	return Choice{Algorithm: randomOrder, StateBytes: int64(bytes), Passes: 1, Guarantee: "exact only on a shuffled stream of inserts, no ranks"}
}
