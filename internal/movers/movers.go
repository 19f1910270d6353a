// Package movers finds the vertices whose score has really changed.
//
// A vertex moves when its score differs from its baseline by more than a chosen share of the
// baseline, and by more than the error bounds of the two epochs together. The baseline stays until
// the vertex is reported, so a slow rise is caught as surely as a sudden one.
//
// Only the highest scores have a baseline. Of any other vertex it is known that its score was no
// higher than the lowest of those; it counts as 0, and that ceiling is added to the error.
package movers

import (
	"cmp"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/schemas"
)

const (
	// minWatched is how many of the highest scores have a baseline, unless more movers are wanted.
	minWatched = 4096
	// An epoch whose bound is this many times tighter than a baseline's replaces that baseline, or
	// else one badly certified epoch would hide every later move.
	tighter = 4
)

// Names translates between vertices and their ids at one cut.
type Names interface {
	Name(graph.Vertex) string
	Find(string) (graph.Vertex, bool)
}

// reading is what one epoch says about a vertex: it computed a score from score to score+unseen,
// which is within bound of the truth.
type reading struct {
	epoch                int64
	score, unseen, bound float64
}

func (r reading) ceiling() float64 { return r.score + r.unseen }

// leastChange is the smallest difference there can be between the scores that two epochs computed.
func leastChange(before, after reading) float64 {
	return max(after.score-before.ceiling(), before.score-after.ceiling(), 0)
}

// Tracker compares each epoch with the baselines. Use it from one goroutine.
type Tracker struct {
	change  float64
	top     int
	watched int
	// Baselines go by id, because a dead vertex's number is given to another.
	baselines map[string]reading
	// others is the baseline of every vertex that has none of its own.
	others reading
	// numbers are the last epoch's leaders. They spare most calls of Find, which may index every id.
	numbers map[string]graph.Vertex
	// backlogEnd is the count of events at which the input that waited at the start has been read.
	backlogEnd        int64
	started, catching bool
}

// New returns a tracker that reports changes above the share change, at most top of them an epoch.
// Those that do not fit are reported later. If top is 0 it reports nothing.
func New(change float64, top int) *Tracker {
	return &Tracker{change: change, top: top, watched: max(minWatched, 2*top)}
}

// Progress tells the tracker, before each cut, how many events have been read and how many wait. Epochs
// are passed over until the input that waited at the first call has been read: against a part of the
// history, nearly every vertex would seem to move. A busy feed's lag need never reach 0 for that.
func (t *Tracker) Progress(events, lag int64) {
	if !t.started {
		t.backlogEnd, t.started, t.catching = events+lag, true, true
	}
	t.catching = t.catching && lag > 0 && events < t.backlogEnd
}

// Observe returns an epoch's movers, largest change first. Scores go by vertex and are 0 for one
// that is not live; bound is their L1 error. The first epoch only sets the baselines.
func (t *Tracker) Observe(epoch int64, scores []float64, bound float64, names Names) []schemas.Mover {
	if t.ignores(bound) {
		return nil
	}
	vertices, floor := highest(scores, t.watched)
	leaders, numbers := make(map[string]float64, len(vertices)), make(map[string]graph.Vertex, len(vertices))
	for _, v := range vertices {
		id := names.Name(v)
		leaders[id], numbers[id] = scores[v], v
	}
	defer func() { t.numbers = numbers }()
	return t.compare(leaders, reading{epoch: epoch, unseen: floor, bound: bound}, func(id string) reading {
		now := reading{epoch: epoch, bound: bound}
		v, found := t.numbers[id]
		if !found || int(v) >= len(scores) || scores[v] == 0 || names.Name(v) != id {
			v, found = names.Find(id)
		}
		if found && int(v) < len(scores) {
			now.score = scores[v]
		}
		return now
	})
}

// ObserveRanks is Observe for a caller that has only the top ranks, best first. complete says that
// they are all the live vertices.
func (t *Tracker) ObserveRanks(epoch int64, ranks []schemas.Rank, complete bool, bound float64) []schemas.Mover {
	if t.ignores(bound) || len(ranks) == 0 && !complete {
		return nil
	}
	others := reading{epoch: epoch, bound: bound}
	if len(ranks) > t.watched {
		ranks, complete = ranks[:t.watched], false
	}
	if !complete {
		others.unseen = ranks[len(ranks)-1].Score
	}
	leaders := make(map[string]float64, len(ranks))
	for _, rank := range ranks {
		leaders[rank.Vertex] = rank.Score
	}
	return t.compare(leaders, others, func(string) reading { return others })
}

// ignores reports whether an epoch can be passed over: a bound of 1 explains any change.
func (t *Tracker) ignores(bound float64) bool { return t.top <= 0 || t.catching || !(bound < 1) }

// move is a change that is large enough, and that the baseline's error cannot explain.
type move struct {
	id            string
	before, after reading
	leads         bool
}

func (m move) size() float64 { return math.Abs(m.after.score - m.before.score) }

func (t *Tracker) compare(leaders map[string]float64, others reading, read func(id string) reading) []schemas.Mover {
	next := make(map[string]reading, len(leaders))
	var moves []move
	consider := func(m move) bool {
		least := leastChange(m.before, m.after)
		vanished := m.after.ceiling() == 0
		if least > m.before.bound && (vanished || least > t.change*m.before.ceiling()) {
			moves = append(moves, m)
			return true
		}
		return false
	}

	for id, score := range leaders {
		now := reading{epoch: others.epoch, score: score, bound: others.bound}
		if t.baselines == nil {
			next[id] = now
			continue
		}
		before, known := t.baselines[id]
		if !known {
			before = t.others
		}
		next[id] = before
		doubt := before.bound + before.unseen
		if !consider(move{id, before, now, true}) && doubt > tighter*now.bound && math.Abs(score-before.score) <= doubt {
			next[id] = now
		}
	}
	for id, before := range t.baselines {
		if _, leads := leaders[id]; !leads {
			consider(move{id, before, read(id), false})
		}
	}
	t.baselines, t.others = next, others
	return t.report(moves)
}

// report picks the largest moves that are certain, and keeps the baselines of those that must wait
// for a tighter bound or for their turn.
func (t *Tracker) report(moves []move) (movers []schemas.Mover) {
	slices.SortFunc(moves, func(a, b move) int { return cmp.Or(cmp.Compare(b.size(), a.size()), cmp.Compare(a.id, b.id)) })
	for _, m := range moves {
		bounds := m.before.bound + m.after.bound
		switch {
		case len(movers) < t.top && leastChange(m.before, m.after) > bounds:
			movers = append(movers, schemas.Mover{Epoch: m.after.epoch, Vertex: m.id, Since: m.before.epoch,
				Before: m.before.score, After: m.after.score, Error: bounds + m.before.unseen + m.after.unseen})
			if m.leads {
				t.baselines[m.id] = m.after
			}
		case !m.leads && len(t.baselines) < 2*t.watched:
			t.baselines[m.id] = m.before
		}
	}
	return movers
}
