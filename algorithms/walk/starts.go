package walk

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

func (j *Job) placeStarts() {
	starts := j.options.Starts
	if j.options.PerVertex > 0 {
		starts = slices.Collect(j.cut.Live.All())
	}
	picker := livePicker{cut: j.cut, random: random(derive(j.options.Seed, forStarts))}
	for i := range j.Len() {
		if len(starts) > 0 {
			j.path(i)[0] = starts[i%len(starts)]
		} else {
			j.path(i)[0] = picker.pick()
		}
	}
}

// livePicker draws live vertices uniformly. It lists them only if guessing keeps failing.
type livePicker struct {
	cut    *graph.Cut
	random random
	listed []graph.Vertex
}

func (p *livePicker) pick() graph.Vertex {
	if p.listed == nil {
		for range 64 {
			if v := graph.Vertex(p.random.below(p.cut.Size)); p.cut.Live.Has(v) {
				return v
			}
		}
		p.listed = slices.Collect(p.cut.Live.All())
	}
	return p.listed[p.random.below(len(p.listed))]
}
