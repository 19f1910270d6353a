package randomorder

import (
	"math/bits"
	"slices"
)

// cohort is the trials for one guess at the stream's length. Step i draws on the edges from position
// i·window up to the next multiple.
type cohort struct {
	window int64
	// step is the one in progress, or the walks' length once only degrees are being counted.
	step   int
	trials []trial
}

// lane alternates, since a cohort has closed its last window before the next but one is made.
func (c *cohort) lane() int { return 1 + bits.Len64(uint64(c.window))%2 }

func (t *trial) isFresh(step int) bool { return t.fresh>>step&1 != 0 }

// advanceCohorts does what is due after an edge. A cohort goes once the next one's windows are narrow
// enough to answer with.
func (s *Sampler) advanceCohorts() {
	if s.edges&(s.edges-1) == 0 {
		s.cohorts = append(s.cohorts, cohort{window: s.edges, trials: slices.Clone(s.starts)})
	}
	if len(s.cohorts) > 1 && s.canAnswer(&s.cohorts[1]) {
		s.cohorts = slices.Delete(s.cohorts, 0, 1)
	}
	for i := range s.cohorts {
		if c := &s.cohorts[i]; c.step < s.options.Length && s.edges == int64(c.step+1)*c.window {
			s.closeWindow(c)
		}
	}
}

func (s *Sampler) canAnswer(c *cohort) bool {
	return float64(c.window) <= widestWindow(s.options.Length)*float64(s.edges)
}

// closeWindow ends a step, drops the trials that found no edge, and sets the others on their next.
func (s *Sampler) closeWindow(c *cohort) {
	ended, kept := c.step, c.trials[:0]
	c.step++
	for _, t := range c.trials {
		if t.isFresh(ended) {
			t.choices *= float32(s.table.vertices[t.path[ended]].seen - t.since[ended])
		}
		if t.choices > 0 && (c.step == s.options.Length || s.beginStep(&t, c.step)) {
			kept = append(kept, t)
		}
	}
	if c.step < s.options.Length {
		c.trials = s.table.grouped(c.lane(), kept, c.step)
	} else {
		c.trials = slices.Clone(kept)
	}
}

// beginStep draws the next entry of the template, and reports whether the trial can follow it. A fresh
// edge is in its window only with chance η, so each earlier edge is chosen about η times as often.
func (s *Sampler) beginStep(t *trial, step int) bool {
	here, window := t.path[step], widestWindow(s.options.Length)
	t.since[step] = s.table.vertices[here].seen
	earlier := int(s.uniform() * (float64(step) + 1/window))
	switch {
	case earlier >= step:
		t.fresh |= 1 << step
	case !t.isFresh(earlier):
		// A template names an edge by its first crossing.
		return false
	case t.path[earlier] == here:
		t.path[step+1] = t.path[earlier+1]
	case t.path[earlier+1] == here:
		t.path[step+1] = t.path[earlier]
	default:
		return false
	}
	return true
}
