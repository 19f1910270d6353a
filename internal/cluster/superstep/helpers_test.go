package superstep

import (
	"context"
	"hash/crc32"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/cluster/shard"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
	"github.com/edgewalk/edgewalk/internal/exact"
	"github.com/edgewalk/edgewalk/schemas"
)

const shares = 12

// crew is the stores of a group, joined by a mesh in memory.
type crew struct {
	t      *testing.T
	dir    string
	layout Layout
	stores []*shard.Store
	events []exact.Event
}

// small sketches give most sources of a small graph one.
var small = graph.Options{Seed: 1, Samples: 4, ExactDegree: 6}

func newCrew(t *testing.T, workers int, options shard.Options) *crew {
	c := &crew{t: t, dir: t.TempDir()}
	for share := range shares {
		c.layout.Owners = append(c.layout.Owners, share%workers)
	}
	for worker := range workers {
		options.Seed += 1 << 32
		store, err := shard.Open(filepath.Join(c.dir, strconv.Itoa(worker)), options)
		must(t, err)
		c.stores = append(c.stores, store)
	}
	t.Cleanup(c.close)
	return c
}

func (c *crew) close() {
	for _, store := range c.stores {
		must(c.t, store.Close())
	}
	c.stores = nil
	must(c.t, os.RemoveAll(c.dir))
}

// apply gives each event to its source's share. Keyed input has a partitioner of its own.
func (c *crew) apply(events ...exact.Event) *crew {
	for _, e := range events {
		var b schemas.Batch
		share := wire.Share(b.Pack([]byte(e.Src)), b.Text, shares)
		if c.layout.Keyed {
			share = int(crc32.ChecksumIEEE([]byte(e.Src)) % shares)
		}
		c.applyAt(share, e)
	}
	return c
}

func (c *crew) applyAt(share int, e exact.Event) {
	var b schemas.Batch
	b.Add(b.Pack([]byte(e.Src)), b.Pack([]byte(e.Dst)), e.Weight*graph.Unit)
	must(c.t, c.stores[c.layout.Owners[share]].Apply(share, b.Ends, b.Weights, b.Text))
	c.events = append(c.events, e)
}

// try runs work on every worker's view of a new cut, and returns what each gave, or the first error.
func try[T any](c *crew, work func(v *View) (T, error)) ([]T, error) {
	ctx, fail := context.WithCancelCause(c.t.Context())
	defer fail(nil)
	results := make([]T, len(c.stores))
	var running sync.WaitGroup
	for worker, end := range mesh.Local(ctx, len(c.stores)) {
		frozen, err := c.stores[worker].Freeze()
		must(c.t, err)
		running.Go(func() {
			defer frozen.Release()
			v, err := NewView(ctx, end, c.layout, frozen, 5)
			if err == nil {
				results[worker], err = work(v)
			}
			if err != nil {
				fail(err)
			}
		})
	}
	running.Wait()
	return results, context.Cause(ctx)
}

func each[T any](c *crew, work func(v *View) (T, error)) []T {
	c.t.Helper()
	results, err := try(c, work)
	must(c.t, err)
	return results
}

func skipShort(t *testing.T) {
	if testing.Short() {
		t.Skip("not with -short")
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func edge(src, dst any, weight int64) exact.Event {
	name := func(v any) string {
		if number, ok := v.(int); ok {
			return strconv.Itoa(number)
		}
		return v.(string)
	}
	return exact.Event{Src: name(src), Dst: name(dst), Weight: weight}
}
