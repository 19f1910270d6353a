// Package stream makes the benchmarks' inputs: seeded power-law streams of inserts and deletes.
//
// Both ends of an edge are drawn as in the Chung-Lu model, with degree exponent 2.5. No edge is
// inserted twice, so the graph is unweighted. Every tenth event deletes a random live edge.
package stream

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strconv"
)

// Spec names a stream.
type Spec struct {
	Events int
	// Degree is the average out-degree at the end, when 0.8 × Events edges are live.
	Degree int
	Seed   uint64
}

// Vertices returns the number of ids that the stream draws from, 0 and up. A few may stay unused.
func (s Spec) Vertices() int { return (s.Events - 2*(s.Events/10)) / s.Degree }

// Check refuses a stream whose edges would not fit between its vertices.
func (s Spec) Check() error {
	if s.Degree < 1 || s.Events < 1 || s.Events > math.MaxInt32 {
		return fmt.Errorf("a stream needs a degree of at least 1, and from 1 to %d events", math.MaxInt32)
	}
	if s.Vertices() < 3*s.Degree {
		return fmt.Errorf("an average degree of %d needs at least %d events", s.Degree, 4*s.Degree*s.Degree)
	}
	return nil
}

// Event inserts or deletes an edge of weight 1.
type Event struct {
	Src, Dst uint32
	Delete   bool
}

// Generate returns the stream, and as inserts the edges that are live at its end.
func Generate(s Spec) (events, live []Event, err error) {
	if err := s.Check(); err != nil {
		return nil, nil, err
	}
	rng := rand.New(rand.NewPCG(s.Seed, 0))
	// Shuffled, so that an id says nothing of its degree.
	ids := make([]uint32, s.Vertices())
	for i, id := range rng.Perm(len(ids)) {
		ids[i] = uint32(id)
	}
	draw := func() uint32 {
		u := rng.Float64()
		return uint32(u * u * u * float64(len(ids)))
	}
	used := make(filter, s.Events/4+1)
	events, live = make([]Event, 0, s.Events), make([]Event, 0, s.Events-2*(s.Events/10)+10)
	for len(events) < s.Events {
		if len(events)%10 == 9 {
			i, last := rng.IntN(len(live)), len(live)-1
			events = append(events, Event{live[i].Src, live[i].Dst, true})
			live[i], live = live[last], live[:last]
		} else if src, dst := draw(), draw(); src != dst && used.add(uint64(src)<<32|uint64(dst)) {
			insert := Event{Src: ids[src], Dst: ids[dst]}
			events, live = append(events, insert), append(live, insert)
		}
	}
	return events, live, nil
}

// filter is a Bloom filter with one hash. A false positive only costs another draw.
type filter []uint64

// add reports whether the key is surely new.
func (f filter) add(key uint64) bool {
	at, _ := bits.Mul64(mix(key), 64*uint64(len(f)))
	word, bit := &f[at/64], uint64(1)<<(at%64)
	isNew := *word&bit == 0
	*word |= bit
	return isNew
}

// mix is SplitMix64's output function, which is one-to-one.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// IDs is a way to spell vertices.
type IDs string

// The spellings.
const (
	Integers IDs = "integer"
	// Text ids are 32 hexadecimal digits, like a UUID without its dashes.
	Text IDs = "text"
)

// Append appends the spelling of a vertex.
func (ids IDs) Append(buffer []byte, vertex uint32) []byte {
	if ids != Text {
		return strconv.AppendUint(buffer, uint64(vertex), 10)
	}
	var raw [16]byte
	first := mix(uint64(vertex))
	binary.BigEndian.PutUint64(raw[:], first)
	binary.BigEndian.PutUint64(raw[8:], mix(first))
	return hex.AppendEncode(buffer, raw[:])
}
