package randomorder

import "unsafe"

const absent int32 = -1

// A vertex can have trials waiting in starts, and in the two cohorts that can have a window open.
const (
	startsLane = 0
	lanes      = 3
)

// vertexBytes is a vertex and its share of the map, without the id's own bytes.
const vertexBytes = float64(unsafe.Sizeof(vertex{})) + 40

// table has the vertices that trials stand on or have picked, and no others for long.
type table struct {
	vertices []vertex
	numbers  map[string]int32
	idBytes  int64
	// swept is how many vertices the last sweep kept.
	swept int
}

type vertex struct {
	id string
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

func newTable() table { return table{numbers: map[string]int32{}} }

func (t *table) find(id []byte) int32 {
	if v, ok := t.numbers[string(id)]; ok {
		return v
	}
	return absent
}

func (t *table) add(id string) int32 {
	v := int32(len(t.vertices))
	t.vertices, t.numbers[id] = append(t.vertices, vertex{id: id}), v
	t.idBytes += int64(len(id))
	return v
}

func (t *table) intern(id []byte) int32 {
	if v := t.find(id); v != absent {
		return v
	}
	return t.add(string(id))
}

func (t *table) crowded() bool { return len(t.vertices) > t.swept+t.swept/2+1024 }

func (t *table) bytes() int64 { return int64(float64(len(t.vertices))*vertexBytes) + t.idBytes }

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

// sweep drops the vertices that no trial names. The unused end of a path names vertex 0, harmlessly.
func (s *Sampler) sweep() {
	old := s.table.vertices
	renumbered, kept := make([]int32, len(old)), 0
	s.eachPlace(func(v *int32) {
		kept += int(1 - renumbered[*v])
		renumbered[*v] = 1
	})
	s.table = table{vertices: make([]vertex, 0, kept+kept/2+1028), numbers: make(map[string]int32, kept), swept: kept}
	for v, named := range renumbered {
		if named == 1 {
			renumbered[v] = s.table.add(old[v].id)
			s.table.vertices[renumbered[v]] = old[v]
		}
	}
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
