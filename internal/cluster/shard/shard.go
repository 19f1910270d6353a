// Package shard holds the out-edges of one worker's sources: rows, sketches and playback. All its
// shares are in one store, and each source remembers which share it came from.
package shard

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/state"
	"github.com/edgewalk/edgewalk/state/playback"
)

// Store is the live state. One goroutine at a time may use it.
type Store struct {
	*state.Part
	playback *playback.Store
	options  Options
	// shape is what the sketches have now, and unchecked counts the events since the budget was checked.
	shape     graph.Options
	unchecked int64
}

// Options shape a store.
type Options struct {
	graph.Options
	// Budget, unless 0, is the memory near which the sketches shrink.
	Budget int64
	// ExactDegreeFor gives the degree above which a vertex has a sketch of so many samples.
	ExactDegreeFor func(samples int) int
}

// Open returns an empty store, whose files in dir are only a working copy.
func Open(dir string, options Options) (*Store, error) {
	hubs, err := playback.Open(dir, playback.Manifest{})
	if err != nil {
		return nil, err
	}
	return &Store{Part: state.NewPart(options.Options, hubs.Add), playback: hubs, options: options, shape: options.Options}, nil
}

// PlaybackBytes returns the size of the playback store.
func (s *Store) PlaybackBytes() int64 { return s.playback.Bytes() }

// Close stops the work on its files.
func (s *Store) Close() error { return s.playback.Close() }

// Frozen is a store at a cut. Another goroutine may read it while the store goes on.
type Frozen struct {
	*state.PartSnapshot
	// TooHeavy is an edge whose weight is too large to hold, once one has been met.
	TooHeavy *uint64
	// Shrunk is set if the sketches are smaller than was asked, and Full if the budget is nearly spent even so.
	Shrunk, Full bool
	// OnPass, unless nil, is told how long each playback of all hubs took.
	OnPass func(time.Duration)

	playback *playback.Snapshot
}

// Freeze returns the present content, which the caller must release.
func (s *Store) Freeze() (*Frozen, error) {
	part, err := s.Snapshot()
	if err != nil {
		return nil, err
	}
	f := &Frozen{PartSnapshot: part, Shrunk: s.shape.Samples < s.options.Samples, Full: s.near(part.Bytes)}
	for _, carried := range part.Carried {
		if i := slices.IndexFunc(carried.Weights, func(weight int64) bool { return weight > 0 }); i >= 0 {
			f.TooHeavy = &carried.Keys[i]
		}
	}
	f.playback, err = s.playback.Snapshot()
	return f, err
}

// Release lets go of the files.
func (f *Frozen) Release() { f.playback.Release() }

// Play gives the net weights of these hubs' edges, or of all hubs' for nil, in runs of one hub each.
// Negative weights come too. A hub's edges end before one that is too heavy.
func (f *Frozen) Play(ctx context.Context, hubs []graph.Vertex, each func(hub graph.Vertex, edges graph.Changes)) error {
	if began := time.Now(); hubs == nil && len(f.Cut.Hubs) > 0 && f.OnPass != nil {
		defer func() { f.OnPass(time.Since(began)) }()
	}
	for {
		err := f.playback.Scan(ctx, hubs, func(edges graph.Changes) {
			for start, end := 0, 0; start < len(edges.Keys); start = end {
				hub, _ := graph.Ends(edges.Keys[start])
				for end < len(edges.Keys) && graph.Vertex(edges.Keys[end]>>32) == hub {
					end++
				}
				each(hub, graph.Changes{Keys: edges.Keys[start:end], Weights: edges.Weights[start:end]})
			}
		})
		overflow, ok := errors.AsType[*playback.OverflowError](err)
		if !ok {
			return err
		}
		f.TooHeavy = &overflow.Key
		if hubs == nil {
			for i := range f.Cut.Hubs {
				hubs = append(hubs, f.Cut.Hubs[i].Vertex)
			}
		}
		stopped, _ := graph.Ends(overflow.Key)
		done, _ := slices.BinarySearch(hubs, stopped+1)
		hubs = hubs[done:]
	}
}

// ErrTooHeavy says that Export could not give every edge.
var ErrTooHeavy = errors.New("the weight of a sketched vertex's edge is too large to hold")

// Export gives every net weight, negative ones too, source by source, with the targets' keys.
func (f *Frozen) Export(ctx context.Context, each func(src graph.Vertex, target uint32, weight int64)) error {
	for src := range graph.Vertex(f.Cut.Size) {
		row := f.Cut.Row(src)
		for i := range row.Degree() {
			target, weight := row.Edge(i)
			each(src, target, weight)
		}
		if src%graph.BlockSize == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	give := func(edges graph.Changes) {
		for i, edge := range edges.Keys {
			src, target := graph.Ends(edge)
			each(src, target, edges.Weights[i])
		}
	}
	for _, carried := range f.Carried {
		give(carried)
	}
	err := f.playback.Scan(ctx, nil, give)
	if _, overflow := errors.AsType[*playback.OverflowError](err); overflow {
		return ErrTooHeavy
	}
	return err
}
