package walk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// The values of Options.Algorithm.
const (
	Auto       = "auto"
	OnePass    = "one-pass"
	TwoPass    = "two-pass"
	Sparse     = "sparse"
	Dense      = "dense"
	Undirected = "undirected"
	Stitch     = "stitch"
	InMemory   = "in-memory"
)

var algorithms = []string{OnePass, Undirected, Sparse, Dense, TwoPass, InMemory, Stitch}

// Options says which walks to draw. Count and Length are enough for plain uniform walks.
type Options struct {
	// Algorithm is Auto if empty.
	Algorithm string
	Seed      uint64
	// Count is the number of walks, and Length the steps of each.
	Count, Length int
	// PerVertex, if above zero, replaces Count and Starts by that many walks from every live vertex.
	PerVertex int
	// Starts are taken in turn. With none, each walk starts at a uniformly random live vertex.
	Starts []graph.Vertex
	// Weighted steps in proportion to net weight. The cut's hubs must have L1 sketches.
	Weighted bool
	// Independent gives each draw at a hub to one walker only, which costs passes or memory.
	// Otherwise each walk is still a true random walk, but walks share the hubs' samples.
	Independent bool
	// Undirected promises that every edge has a reverse of the same weight.
	Undirected bool
	// MinDegree is the least degree promised to Sparse and Dense. At zero they find it themselves.
	MinDegree int
	// P and Q are node2vec's: a step back is 1/P times as likely, and a step to a vertex that the
	// previous one has no edge to 1/Q times. Zero means 1.
	P, Q float64
	// Restart is the chance that a step jumps to the walk's start.
	Restart float64
	// Avoid bars steps onto the last Avoid vertices of the path, the current one included.
	Avoid int
	// Centers is the share α of hubs from which Stitch makes short walks: less takes less memory and
	// more passes. Zero means as many as Budget allows.
	Centers float64
	// Budget bounds the bytes gathered on passes. Zero means whatever the walks need.
	Budget int64
	// Cache, if set, must be of the same cut. It serves jobs that are offered no passes.
	Cache *Cache
}

// maxSteps keeps a mistyped count from ending in the runtime's out-of-memory crash.
const maxSteps = 1 << 32

func (o Options) withDefaults() Options {
	o.Algorithm, o.P, o.Q = cmp.Or(o.Algorithm, Auto), cmp.Or(o.P, 1), cmp.Or(o.Q, 1)
	return o
}

// remembers reports whether a step depends on more than the current vertex.
func (o *Options) remembers() bool { return o.selective() || o.Restart > 0 }

// selective reports whether a neighbour that was drawn may be turned down.
func (o *Options) selective() bool { return o.P != 1 || o.Q != 1 || o.Avoid > 0 }

// independent reports whether the algorithm gives no draw at a hub to two walks.
func (o *Options) independent(algorithm string) bool {
	return o.Independent || algorithm == Undirected || algorithm == Stitch || algorithm == InMemory
}

func (o *Options) check(cut *graph.Cut) error {
	switch {
	case o.Algorithm != Auto && !slices.Contains(algorithms, o.Algorithm):
		return fmt.Errorf("no walk algorithm is named %q", o.Algorithm)
	case min(o.Count, o.Length, o.PerVertex, o.MinDegree, o.Avoid) < 0 || o.Budget < 0:
		return errors.New("a walk's count, length, least degree, history or budget is negative")
	case !(o.P > 0 && o.Q > 0) || math.IsInf(o.P+o.Q+1/o.P+1/o.Q, 0):
		return fmt.Errorf("node2vec's p and q must be positive and finite, not %g and %g", o.P, o.Q)
	case !(o.Restart >= 0 && o.Restart <= 1):
		return fmt.Errorf("the chance of a restart must be from 0 to 1, not %g", o.Restart)
	case !(o.Centers >= 0 && o.Centers <= 1):
		return fmt.Errorf("the share of centers must be from 0 to 1, not %g", o.Centers)
	case o.Algorithm == Undirected && !o.Undirected:
		return errors.New("the undirected walk algorithm needs an undirected graph")
	case o.Weighted && len(cut.Hubs) > 0 && cut.Hubs[0].L1 == nil:
		return errors.New("weighted walks need hubs that were sketched with their weights")
	case o.Cache != nil && o.Cache.cut != cut:
		return errors.New("the walk cache belongs to another cut")
	}
	for _, start := range o.Starts {
		if !cut.Live.Has(start) {
			return fmt.Errorf("start vertex %d is not live", start)
		}
	}
	return nil
}

// End says why a walk stopped.
type End uint8

// A walk is Complete after all its steps, at a DeadEnd if it had nowhere to step, and Exhausted if
// it needed more of a hub than the sketches and the passes gave.
const (
	Complete End = iota
	DeadEnd
	Exhausted
)

// String returns "complete", "dead_end" or "exhausted".
func (e End) String() string {
	switch e {
	case Complete:
		return "complete"
	case DeadEnd:
		return "dead_end"
	}
	return "exhausted"
}
