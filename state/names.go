package state

import (
	"bytes"
	"slices"
	"strconv"
	"sync"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// An id is packed in one word: an integer below 2^63 as itself, and any other as the top bit, its
// position in a buffer of text, and its length in the low 16 bits.
const (
	textFlag   = 1 << 63
	lengthBits = 16
	// noID marks a vertex number that is free.
	noID = 1<<64 - 1
	// textChunk is the size of the pieces in which ids' text is stored. No id spans two.
	textChunk = 1 << lengthBits
)

func textOf(id uint64, text []byte) []byte {
	start := (id &^ textFlag) >> lengthBits
	return text[start : start+id&(1<<lengthBits-1)]
}

// spellings maps vertices to their ids.
type spellings struct {
	// inverted holds each id's complement, so that a free number is zero and needs no page.
	inverted pages[uint64]
	// chunks are slices, since the check of a pointer for nil would load its first byte: a cache miss.
	chunks  [][]byte
	textEnd uint64
}

func (s *spellings) id(v graph.Vertex) uint64 { return ^s.inverted.get(v) }

func (s *spellings) text(id uint64) []byte {
	position := (id &^ textFlag) >> lengthBits
	start := position % textChunk
	return s.chunks[position/textChunk][start : start+id&(1<<lengthBits-1)]
}

// spells reports whether a stored id is the same as one that points into text.
func (s *spellings) spells(stored, id uint64, text []byte) bool {
	if stored&id < textFlag {
		return stored == id
	}
	return bytes.Equal(s.text(stored), textOf(id, text))
}

func (s *spellings) setText(v graph.Vertex, name []byte) {
	if room := uint64(len(s.chunks))*textChunk - s.textEnd; room <= uint64(len(name)) {
		s.textEnd += room
		s.chunks = append(s.chunks, make([]byte, textChunk))
	}
	copy(s.chunks[s.textEnd/textChunk][s.textEnd%textChunk:], name)
	*s.inverted.edit(v) = ^(textFlag | s.textEnd<<lengthBits | uint64(len(name)))
	s.textEnd += uint64(len(name))
}

func (s *spellings) freeze() spellings {
	return spellings{inverted: s.inverted.freeze(), chunks: slices.Clip(s.chunks), textEnd: s.textEnd}
}

// Names maps between the vertices of a snapshot and their ids. It is safe for concurrent use.
type Names struct {
	spellings
	size, count int

	// The index is built on first use: many epochs never look an id up.
	indexOnce sync.Once
	index     index
}

// Name returns the id of v.
func (n *Names) Name(v graph.Vertex) string {
	var short [64]byte
	return string(n.AppendName(short[:0], v))
}

// AppendName appends the id of v to buffer.
func (n *Names) AppendName(buffer []byte, v graph.Vertex) []byte {
	switch id := n.id(v); {
	case id == noID:
		return buffer
	case id >= textFlag:
		return append(buffer, n.text(id)...)
	default:
		return strconv.AppendUint(buffer, id, 10)
	}
}

// Find returns the vertex with this id. One that is found may still not be live.
func (n *Names) Find(name string) (graph.Vertex, bool) {
	if len(name) >= 1<<lengthBits {
		return 0, false
	}
	id, err := strconv.ParseUint(name, 10, 63)
	if err != nil || strconv.FormatUint(id, 10) != name {
		id = textFlag | uint64(len(name))
	}
	text, index := []byte(name), n.indexed()
	v, _ := index.find(&n.spellings, index.tag(id, text), id, text)
	return v, v != absent
}

func (n *Names) indexed() *index {
	n.indexOnce.Do(func() { n.index = buildIndex(&n.spellings, n.size, n.count) })
	return &n.index
}
