package state

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// formatVersion is the first byte of a saved graph. docs/state.md draws the format.
const formatVersion = 1

// Save writes the snapshot in a form that Load reads. It adds no checksum of its own.
func (s *Snapshot) Save(w io.Writer) error {
	e := encoder{w: bufio.NewWriterSize(w, 1<<18)}
	e.write([]byte{formatVersion})
	o := s.options
	e.words(o.Seed, uint64(o.Samples), uint64(o.ExactDegree), flag(o.Weighted), flag(o.Undirected))
	e.words(uint64(s.Names.size), s.Names.textEnd)
	for i, chunk := range s.Names.chunks {
		// Beyond textEnd the live table may be writing.
		e.write(chunk[:min(textChunk, s.Names.textEnd-uint64(i)*textChunk)])
	}
	hubs := s.hubs
	for i := range s.Cut.Blocks {
		inBlock := 0
		for inBlock < len(hubs) && int(hubs[inBlock].Vertex/graph.BlockSize) == i {
			inBlock++
		}
		s.savePages(&e, i)
		rows := &s.Cut.Blocks[i]
		for _, list := range [][]uint32{rows.PlainStart, rows.Plain, rows.WeightedStart, rows.Weighted} {
			saveList(&e, list)
		}
		saveList(&e, rows.Weights)
		saveList(&e, s.carried[i].Keys)
		saveList(&e, s.carried[i].Weights)
		saveHubs(&e, hubs[:inBlock])
		hubs = hubs[inBlock:]
	}
	e.blob(s.Hitters.MarshalBinary())
	if e.err != nil {
		return e.err
	}
	return e.w.Flush()
}

func (s *Snapshot) savePages(e *encoder, i int) {
	saveList(e, s.Names.inverted.page(i))
	saveList(e, s.inflows.whole.page(i))
	var rest []uint64
	for _, in := range s.inflows.rest.page(i) {
		rest = append(rest, in.weight.Lo, in.weight.Hi, in.fingerprint)
	}
	saveList(e, rest)
}

func saveHubs(e *encoder, hubs []graph.Hub) {
	e.words(uint64(len(hubs)))
	for _, h := range hubs {
		e.words(uint64(h.Vertex), h.Weight.Lo, h.Weight.Hi, flag(h.SawDelete), flag(h.L1 != nil))
		if h.L1 != nil {
			e.blob(h.L1.MarshalBinary())
		} else {
			e.blob(h.L0.MarshalBinary())
		}
	}
}

func flag(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

// encoder writes little-endian numbers, and keeps its first error.
type encoder struct {
	w       *bufio.Writer
	scratch []byte
	err     error
}

func (e *encoder) write(data []byte) {
	if e.err == nil {
		_, e.err = e.w.Write(data)
	}
}

func (e *encoder) words(words ...uint64) {
	e.scratch = e.scratch[:0]
	for _, word := range words {
		e.scratch = binary.LittleEndian.AppendUint64(e.scratch, word)
	}
	e.write(e.scratch)
}

func (e *encoder) blob(data []byte, err error) {
	if e.err == nil {
		e.err = err
	}
	e.words(uint64(len(data)))
	e.write(data)
}

func saveList[T uint32 | uint64 | int64](e *encoder, list []T) {
	e.words(uint64(len(list)))
	if e.err == nil && len(list) > 0 {
		e.scratch, e.err = binary.Append(e.scratch[:0], binary.LittleEndian, list)
		e.write(e.scratch)
	}
}
