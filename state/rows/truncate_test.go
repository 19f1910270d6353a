package rows

import (
	"maps"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestATruncateDoesNotDependOnWhichPartitionIsReadFirst(t *testing.T) {
	o := Options{Upsert: true}
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var untimed []event
		var partitions [4][]event
		for i := range 300 {
			row := rng.IntN(60)
			e := event{table: "t", row: strconv.Itoa(row), edge: edge{randomID(rng, 12), randomID(rng, 30)}, weight: 1}
			if i == 200 || i == 270 {
				e.op = Truncate
			} else if rng.IntN(5) == 0 {
				e.op = Remove
			}
			untimed = append(untimed, e)
			e.time = int64(i + 1)
			partitions[row%4] = append(partitions[row%4], e)
		}

		// Between partitions, the store is restored from a snapshot or filled from an export.
		dir := t.TempDir()
		h := start(t, dir, Manifest{}, o)
		for turn, partition := range rng.Perm(4) {
			h.apply(partitions[partition]...)
			if turn%2 == 0 {
				manifest, graph := h.persist(), h.graph
				must(t, h.Close())
				h = start(t, dir, manifest, o)
				h.graph = graph
				continue
			}
			export, err := h.Export()
			must(t, err)
			dir = t.TempDir()
			h = start(t, dir, Manifest{}, o)
			must(t, export.Each(func(table string, events *Events) error { return h.Apply(table, *events, h.emit) }))
			must(t, export.Close())
		}
		if want := exact(untimed, o); len(want) == 0 || !maps.Equal(h.graph, want) {
			t.Errorf("seed %d: got %d edges, want %d", seed, len(h.graph), len(want))
		}
	}
}
