package superstep

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/walk"
	"github.com/edgewalk/edgewalk/internal/cluster/mesh"
	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// Walks follow sections 7.3 and 7.4 of Priest (2019). A walker steps on until it reaches another
// worker's vertex, and is then posted there with all others that are bound the same way. Each draw at
// a hub serves one walker, so the walks are independent, and a hub that runs out plays its edges back.
// A walker does not carry its path, which would cost the square of its length: each worker notes the
// steps that it saw, and sends them home at the end.

// WalkOptions say which walks to draw.
type WalkOptions struct {
	// Algorithm is walk.OnePass, walk.TwoPass or walk.Undirected.
	Algorithm                string
	Seed                     uint64
	Count, Length, PerVertex int
	// Starts are taken in turn. With none, each walk starts at a uniformly random live vertex.
	Starts   []string
	Weighted bool
	// Playbacks is how often one hub's edges may be read.
	Playbacks int
}

type walker struct {
	index, steps int
	at           uint32
	// waited is set once it has chosen a draw over the listed neighbours. To choose again would favour those.
	waited bool
}

// walking is the state of one worker's walkers.
type walking struct {
	*View
	options WalkOptions
	random  *rand.Rand
	// supplies match hubs, and are made on first use.
	supplies []*supply
	// short has the hubs that need a playback.
	short []int
	// visits is not nil during a rehearsal, and counts the steps from each hub.
	visits []int

	count          int
	ready, waiting []walker
	// outboxes have the walkers for each worker, and trails the steps of the walks that it gathers.
	outboxes, trails [][]byte
	posted, rounds   int
}

// Walk draws the walks. The graph must not be empty.
func (v *View) Walk(o WalkOptions) (*Walks, error) {
	w := &walking{
		View: v, options: o, random: rand.New(rand.NewPCG(o.Seed, uint64(1+v.mesh.Self))), supplies: make([]*supply, len(v.hubs)),
		outboxes: make([][]byte, v.mesh.Size), trails: make([][]byte, v.mesh.Size),
	}
	result := &Walks{length: o.Length}
	starts, err := w.starts(result)
	if err != nil || w.count == 0 {
		return result, err
	}
	switch {
	case v.Hubs == 0:
	case o.Algorithm == walk.TwoPass:
		err = w.rehearse(starts)
	case o.Algorithm == walk.Undirected:
		err = w.learnRowNeighbours()
	}
	if err == nil {
		err = w.run(starts)
	}
	if err != nil {
		return nil, err
	}
	return result, w.gather(result)
}

// starts returns the walkers that begin on this worker. All workers deal them alike.
func (w *walking) starts(result *Walks) (starts []walker, err error) {
	o, total, first := w.options, int(w.Vertices), 0
	for _, count := range w.counts[:w.mesh.Self] {
		first += count
	}
	w.count = o.Count
	switch {
	case o.PerVertex > 0:
		w.count = o.PerVertex * total
		for round := range o.PerVertex {
			for slot := range w.owned() {
				starts = append(starts, walker{index: round*total + first + slot, at: uint32(slot)})
			}
		}
	case len(o.Starts) > 0:
		slots, live, err := w.findAll(o.Starts)
		var known []uint32
		for i, name := range o.Starts {
			if live[i] {
				known = append(known, slots[i])
			} else {
				result.Unknown = append(result.Unknown, name)
			}
		}
		if err != nil || len(known) == 0 {
			w.count = 0
			return nil, err
		}
		for i := range w.count {
			if slot := known[i%len(known)]; slot != noKey {
				starts = append(starts, walker{index: i, at: slot})
			}
		}
	default:
		common := rand.New(rand.NewPCG(o.Seed, 0))
		for i := range w.count {
			if slot := common.IntN(total) - first; slot >= 0 && slot < w.owned() {
				starts = append(starts, walker{index: i, at: uint32(slot)})
			}
		}
	}
	return starts, nil
}

// run advances all walkers together. Each gains a step or more in a round.
func (w *walking) run(starts []walker) error {
	for _, start := range starts {
		w.arrive(start)
	}
	for {
		for len(w.ready) > 0 {
			for _, ready := range w.ready {
				w.advance(ready)
			}
			if err := w.playBack(); err != nil {
				return err
			}
			w.ready, w.waiting = w.waiting, w.ready[:0]
		}
		posted, travelling := w.posted, 0
		w.posted, w.rounds = 0, w.rounds+1
		err := w.mesh.Exchange(func(to int) []byte {
			message := append(wire.AppendInt(nil, posted), w.outboxes[to]...)
			w.outboxes[to] = w.outboxes[to][:0]
			return message
		}, func(from int, r *wire.Reader) {
			for travelling += int(r.Uvarint()); r.More(); {
				index, steps, place := r.Below(w.count), r.Below(w.options.Length+1), r.Below(len(w.incoming[from]))
				if r.Err() == nil {
					w.arrive(walker{index: index, steps: steps, at: w.incoming[from][place]})
				}
			}
		})
		if err != nil || travelling == 0 {
			return err
		}
	}
}

func (w *walking) arrive(k walker) {
	w.note(k)
	w.ready = append(w.ready, k)
}

// advance moves a walker until it ends, leaves or has to wait for its hub's playback.
func (w *walking) advance(k walker) {
	for k.steps < w.options.Length {
		switch h := int(k.at) - len(w.sources); {
		case h < 0:
			k.at = w.fromRow(w.row(k.at))
		case h >= len(w.hubs):
			return
		case w.visits != nil:
			w.visits[h]++
			k.at = w.hubs[h].targets[w.random.IntN(len(w.hubs[h].targets))]
		default:
			next, ok := w.fromHub(h, k.waited)
			if !ok {
				w.wait(k, h)
				return
			}
			k.at, k.waited = next, false
		}
		if k.steps++; int(k.at) >= w.owned() {
			to, place := w.locate(k.at)
			w.outboxes[to] = wire.AppendInt(wire.AppendInt(wire.AppendInt(w.outboxes[to], k.index), k.steps), place)
			w.posted++
			return
		}
		w.note(k)
	}
}

func (w *walking) fromRow(row graph.Row) uint32 {
	if !w.options.Weighted || len(row.Weighted) == 0 {
		target, _ := row.Edge(w.random.IntN(row.Degree()))
		return target
	}
	left := w.random.Float64() * row.Total()
	for i := 0; ; i++ {
		target, weight := row.Edge(i)
		if left -= float64(weight); left < 0 || i == row.Degree()-1 {
			return target
		}
	}
}

func (w *walking) wait(k walker, h int) {
	s := w.supplies[h]
	if s.playbacks >= w.options.Playbacks {
		w.noteExhausted(k)
		return
	}
	s.wanted, k.waited = s.wanted+1, true
	w.waiting, w.short = append(w.waiting, k), append(w.short, h)
}

// rehearse is the first half of the algorithm of Chen and others. Trial walks on the stand-ins show
// which hubs walks return to. One pass then gathers all the edges of those, and √L draws or twice the
// visits of each other, on new clocks and with exact weights.
func (w *walking) rehearse(starts []walker) error {
	w.visits = make([]int, len(w.hubs))
	if err := w.run(starts); err != nil {
		return err
	}
	for i, visits := range w.visits {
		w.supplies[i], w.short = w.freshSupply(i), append(w.short, i)
		w.supplies[i].wanted = 2*visits + int(math.Sqrt(float64(w.options.Length))) + 1
	}
	w.visits = nil
	return w.playBack()
}

// spent returns the most playbacks that any hub of any worker had, and the memory of all supplies.
func (w *walking) spent() (playbacks int, bytes int64, err error) {
	var own struct{ Playbacks, Bytes int }
	for _, s := range slices.DeleteFunc(w.supplies, func(s *supply) bool { return s == nil }) {
		own.Playbacks, own.Bytes = max(own.Playbacks, s.playbacks), own.Bytes+s.bytes()
	}
	all, err := mesh.Gather(w.mesh, own)
	for _, other := range all {
		playbacks, bytes = max(playbacks, other.Playbacks), bytes+int64(other.Bytes)
	}
	return playbacks, bytes, err
}
