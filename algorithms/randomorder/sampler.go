package randomorder

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// thinning is what the rate of starts is multiplied by when the trials outgrow their room.
const thinning = 0.8

// Sampler reads a stream of edges. It is not safe for concurrent use.
type Sampler struct {
	options Options
	salt    uint64
	// random is the state of a SplitMix64 generator.
	random uint64
	edges  int64
	table  table
	// starts are trials whose first window is the whole stream so far. Each vertex has rate of them
	// on average, and never more than when it first came.
	starts []trial
	rate   float64
	room   int
	// cohorts are copies of starts, made when the stream's length was a power of two, oldest first.
	cohorts []cohort
	order   orderCheck
}

// trial is one attempt at a walk.
type trial struct {
	// path is known up to the step in progress, whose end is a reservoir of one edge.
	path [maxLength + 1]int32
	// since is, for each step, how many edges its vertex had been seen with when its window opened.
	since [maxLength]int64
	// choices is the product, over fresh steps, of the number of edges in the window to choose from.
	choices float32
	// fresh has bit i set if step i, counted from 0, takes an edge from its window.
	fresh uint8
}

// New returns a sampler that has seen no edge.
func New(options Options) (*Sampler, error) {
	if err := options.Check(math.MaxInt64); err != nil {
		return nil, err
	}
	salt, room := mix.Salt(options.Seed), options.trials()
	return &Sampler{options: options, salt: salt, random: mix.Word(salt), rate: room / 2, room: int(room)}, nil
}

// Options returns what the sampler was made with.
func (s *Sampler) Options() Options { return s.options }

// Add reads the next edge, between the vertices with these ids. It does not keep the slices.
func (s *Sampler) Add(a, b []byte) {
	first, second := name{a, s.hash(a)}, name{b, s.hash(b)}
	s.order.see(first.hash, second.hash, s.edges)
	u, v := s.see(first), absent
	if string(a) != string(b) {
		v = s.see(second)
	}
	s.offer(u, second)
	s.offer(v, first)
	s.edges++
	for len(s.starts) > s.room {
		s.thin()
	}
	s.advanceCohorts()
	if s.table.crowded() {
		s.sweep()
	}
}

func (s *Sampler) hash(id []byte) uint64 {
	hash := s.salt + uint64(len(id))
	for ; len(id) > 8; id = id[8:] {
		hash = mix.Keyed(hash, binary.LittleEndian.Uint64(id))
	}
	var last [8]byte
	copy(last[:], id)
	return mix.Keyed(hash, binary.LittleEndian.Uint64(last[:]))
}

func (s *Sampler) uniform() float64 {
	s.random += mix.Golden
	return mix.Uniform(mix.Word(s.random))
}

// startsAt rounds the rate up or down by a vertex's hash.
func (s *Sampler) startsAt(hash uint64) int32 { return int32(s.rate + mix.Uniform(hash)) }

// see counts an edge at a vertex, if any trial cares. The rate only falls, so a vertex that is due
// starts and is not in the table has never come before.
func (s *Sampler) see(n name) int32 {
	v := s.table.find(n)
	if v == absent {
		count := s.startsAt(n.hash)
		if count == 0 {
			return absent
		}
		v = s.table.add(vertex{id: string(n.id), hash: n.hash, came: s.edges})
		s.table.vertices[v].waiting[startsLane] = span{int32(len(s.starts)), count}
		for range count {
			s.starts = append(s.starts, trial{path: [maxLength + 1]int32{v}, choices: 1, fresh: 1})
		}
	}
	s.table.vertices[v].seen++
	return v
}

// offer shows an edge to the trials that wait at one of its ends.
func (s *Sampler) offer(v int32, other name) {
	if v == absent {
		return
	}
	at := s.table.vertices[v]
	s.sample(at.waiting[startsLane].of(s.starts), 0, at.seen, other)
	for i := range s.cohorts {
		if c := &s.cohorts[i]; c.step < s.options.Length {
			s.sample(at.waiting[c.lane()].of(c.trials), c.step, at.seen, other)
		}
	}
}

// sample gives the window's n-th edge to each trial with chance 1/n, skipping from one to the next.
func (s *Sampler) sample(trials []trial, step int, seen int64, other name) {
	if len(trials) == 0 {
		return
	}
	chance, target := 1/float64(seen-trials[0].since[step]), absent
	for i := 0; i < len(trials); i++ {
		if chance < 1 {
			// The first test is implied by the second, and usually spares its logarithms.
			u, left := s.uniform(), float64(len(trials)-i)
			if u > chance*left {
				return
			}
			skipped := math.Log1p(-u) / math.Log1p(-chance)
			if skipped >= left {
				return
			}
			i += int(skipped)
		}
		if target == absent {
			target = s.table.intern(other)
		}
		trials[i].path[step+1] = target
	}
}

// thin lowers the rate, and drops the starts that are then too many.
func (s *Sampler) thin() {
	s.rate *= thinning
	kept := s.starts[:0]
	for i := 0; i < len(s.starts); {
		at := &s.table.vertices[s.starts[i].path[0]]
		had := at.waiting[startsLane]
		count := min(had.size, s.startsAt(at.hash))
		at.waiting[startsLane] = span{int32(len(kept)), count}
		kept, i = append(kept, s.starts[i:i+int(count)]...), i+int(had.size)
	}
	s.starts = kept
}

// Bytes returns the memory that the sampler holds.
func (s *Sampler) Bytes() int64 {
	trials := cap(s.starts)
	for _, c := range s.cohorts {
		trials += cap(c.trials)
	}
	return int64(trials)*int64(unsafe.Sizeof(trial{})) + s.table.bytes()
}
