package randomorder

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"
)

const absent int32 = -1

// A vertex can have trials waiting in starts, and in the two cohorts that can have a window open.
const (
	startsLane = 0
	lanes      = 3
)

// vertexBytes is a vertex and its share of the slots, without the id's own bytes.
const vertexBytes = float64(unsafe.Sizeof(vertex{})) + 24

// table has the vertices that trials stand on or have picked, and no others for long.
type table struct {
	vertices []vertex
	// slots is an open hash table, at most half full. A slot has the low half of a hash above its
	// vertex's number plus one, so that the many ids that are absent cost one read each.
	slots   []uint64
	idBytes int64
	// swept is how many vertices the last sweep kept.
	swept int
}

type vertex struct {
	id   string
	hash uint64
	// seen counts the vertex's edges since it entered the table. A start entered with its first, at position came.
	seen, came int64
	waiting    [lanes]span
}

// span is a run of trials.
type span struct{ first, size int32 }

func (s span) of(trials []trial) []trial {
	if s.size == 0 {
		return nil
	}
	return trials[s.first:][:s.size]
}

// name is an id and its hash.
type name struct {
	id   []byte
	hash uint64
}

func (t *table) find(n name) int32 {
	mask := uint64(len(t.slots) - 1)
	for i := n.hash & mask; len(t.slots) > 0 && t.slots[i] != 0; i = (i + 1) & mask {
		if v := int32(t.slots[i]) - 1; t.slots[i]>>32 == n.hash&math.MaxUint32 && t.vertices[v].id == string(n.id) {
			return v
		}
	}
	return absent
}

func (t *table) add(v vertex) int32 {
	t.vertices, t.idBytes = append(t.vertices, v), t.idBytes+int64(len(v.id))
	if 2*len(t.vertices) > len(t.slots) {
		t.rehash()
	} else {
		t.place(len(t.vertices) - 1)
	}
	return int32(len(t.vertices) - 1)
}

func (t *table) rehash() {
	t.slots = make([]uint64, 1<<bits.Len(uint(2*len(t.vertices))))
	for v := range t.vertices {
		t.place(v)
	}
}

func (t *table) place(v int) {
	hash, mask := t.vertices[v].hash, uint64(len(t.slots)-1)
	i := hash & mask
	for t.slots[i] != 0 {
		i = (i + 1) & mask
	}
	t.slots[i] = hash<<32 | uint64(v+1)
}

func (t *table) intern(n name) int32 {
	if v := t.find(n); v != absent {
		return v
	}
	return t.add(vertex{id: string(n.id), hash: n.hash})
}

func (t *table) crowded() bool { return len(t.vertices) > t.swept+t.swept/2+1024 }

func (t *table) bytes() int64 {
	return int64(cap(t.vertices))*int64(unsafe.Sizeof(vertex{})) + 8*int64(len(t.slots)) + t.idBytes
}

// index notes where the trials that wait for an edge stand. Those at one vertex must be together.
func (t *table) index(lane int, trials []trial, step int) {
	for v := range t.vertices {
		t.vertices[v].waiting[lane] = span{}
	}
	for i := range trials {
		if trials[i].isFresh(step) {
			run := &t.vertices[trials[i].path[step]].waiting[lane]
			*run = span{int32(i) - run.size, run.size + 1}
		}
	}
}

// grouped returns the trials with those that wait at one vertex together, and indexes them.
func (t *table) grouped(lane int, trials []trial, step int) []trial {
	// Trials that wait for no edge go first, as if at a vertex before all others.
	key := func(t *trial) int32 { return (t.path[step] + 1) * int32(t.fresh>>step&1) }
	next := make([]int32, len(t.vertices)+2)
	for i := range trials {
		next[key(&trials[i])+1]++
	}
	for v := 1; v < len(next); v++ {
		next[v] += next[v-1]
	}
	sorted := make([]trial, len(trials))
	for i := range trials {
		place := &next[key(&trials[i])]
		sorted[*place] = trials[i]
		*place++
	}
	t.index(lane, sorted, step)
	return sorted
}

// sweep drops the vertices that no trial names. The unused end of a path names vertex 0, harmlessly.
func (s *Sampler) sweep() {
	t := &s.table
	renumbered := make([]int32, len(t.vertices))
	s.eachPlace(func(v *int32) { renumbered[*v] = 1 })
	t.swept, t.idBytes = 0, 0
	for v, named := range renumbered {
		if named == 1 {
			renumbered[v], t.vertices[t.swept] = int32(t.swept), t.vertices[v]
			t.swept, t.idBytes = t.swept+1, t.idBytes+int64(len(t.vertices[v].id))
		}
	}
	t.vertices = slices.Delete(t.vertices, t.swept, len(t.vertices))
	t.rehash()
	s.eachPlace(func(v *int32) { *v = renumbered[*v] })
}

func (s *Sampler) eachPlace(visit func(*int32)) {
	for _, c := range s.groups() {
		for i := range c.trials {
			for j := range c.trials[i].path {
				visit(&c.trials[i].path[j])
			}
		}
	}
}

// groups returns starts, as a cohort with no window, and then the cohorts.
func (s *Sampler) groups() []cohort { return append([]cohort{{trials: s.starts}}, s.cohorts...) }
