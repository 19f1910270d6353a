package engine

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/edgewalk/edgewalk/algorithms/estimate"
	"github.com/edgewalk/edgewalk/algorithms/randomorder"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/schemas"
)

// randomOrderCut is a randomOrderModel at a cut. Of the model it reads only what never changes.
type randomOrderCut struct {
	model        *randomOrderModel
	edges, bytes int64
	// results has one for each length of walk.
	results map[int]randomorder.Result
	stored  [][]byte
}

func (c *randomOrderCut) solve(_ context.Context, epoch int64, _ Log) (*Results, error) {
	cfg, demands := c.model.cfg, c.model.demands
	results := &Results{Epoch: schemas.Epoch{
		StateBytes: c.bytes, Algorithm: cfg.Walks.Algorithm, Passes: 1, PassSource: "none", ErrorBound: noBound, Counts: map[string]int64{},
	}}
	warn := func(message string) { results.Epoch.Warnings = append(results.Epoch.Warnings, message) }
	if c.edges == 0 {
		warn("the graph is empty: no edge has a weight above zero")
		return results, nil
	}
	if cfg.IsSet("pagerank.top") || cfg.IsSet("pagerank.method") || cfg.IsSet("hitters.top") && cfg.Hitters.Top > 0 {
		warn("random-order keeps no table of vertices, so it publishes no ranks or hitters")
	}

	samplers := demands.samplers()
	longest := c.results[samplers[len(samplers)-1].Length]
	const vertexBytes, edgeBytes = 4, 8
	results.Epoch.Vertices = int64(math.Round(longest.Vertices))
	results.Epoch.GraphBytes = vertexBytes*results.Epoch.Vertices + edgeBytes*c.edges
	if longest.Ordered {
		warn("the edges do not come in random order, so the walks of random-order are biased and nothing bounds its estimates: " +
			"shuffle them, and send them to one partition")
	}

	if demands.walks.Count > 0 {
		c.addWalks(results, epoch, warn)
	}
	publish := func(name string, interval estimate.Interval) {
		if longest.Ordered {
			interval.Low, interval.High = 0, 1
		} else if isWide(interval, cfg) {
			warn("the interval of " + name + " is wider than estimates.epsilon asks, because the graph is too small for random-order")
		}
		addEstimate(results, epoch, name, interval)
	}
	if demands.returns.Count > 0 {
		publish("return-probability", c.results[demands.returns.Length].ReturnProbability(cfg.Estimates.ReturnSteps))
	}
	if demands.set.Count > 0 {
		publish("set-pagerank", c.results[demands.set.Length].SetPageRank(cfg.PageRank.Damping, func(id string) bool { return c.model.set[id] }))
	}
	return results, nil
}

// addWalks publishes walks.count walks. Those that no trial yielded are exhausted at their start.
func (c *randomOrderCut) addWalks(results *Results, epoch int64, warn func(string)) {
	count, length := c.model.cfg.Walks.Count, c.model.cfg.Walks.Length
	drawn := c.results[c.model.demands.walks.Length]
	records, exhausted := make([]schemas.Walk, count), 0
	for i := range records {
		path, end := drawn.Starts[i:i+1], walk.Complete
		if length > 0 && i < len(drawn.Walks) {
			path = drawn.Walks[i]
		} else if length > 0 {
			end, exhausted = walk.Exhausted, exhausted+1
		}
		records[i] = schemas.Walk{Epoch: epoch, Index: int64(i), Path: path, End: end.String()}
	}
	Add(results, records)

	worth := drawn.Worth(count - exhausted)
	results.Epoch.IndependentWalks = worth >= 0.9*float64(count-exhausted)
	if exhausted > 0 {
		warn(fmt.Sprintf("%d of %d walks are exhausted, because too few trials of random-order succeeded", exhausted, count))
	}
	if worth < 0.5*float64(count-exhausted) || c.model.cfg.Walks.Independent && !results.Epoch.IndependentWalks {
		warn(fmt.Sprintf("the graph is too small for random-order: its %d walks share so many edges that they are worth about %.0f independent ones",
			count-exhausted, math.Ceil(worth)))
	}
}

func (*randomOrderCut) persist(*Manifest) error { return nil }

func (c *randomOrderCut) save(body io.Writer) error {
	for _, part := range c.stored {
		if _, err := body.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func (*randomOrderCut) release() {}
