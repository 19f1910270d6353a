package state

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// Part holds the out-edges of some of a graph's sources. Their targets lie all over the graph, and a
// table of them would be nearly as large in each part as in the whole. So rows and sketches hold a
// target by its key: 2·id+1 for an integer id below 2^31-1, which needs no table, and twice its
// number in the table for any other. One goroutine at a time may use a Part.
type Part struct {
	g *Graph
	// origins has one more than the origin of each source.
	origins pages[uint16]
	// named is not zero while a sketch holds the vertex, as inflow.fingerprint is.
	named  pages[uint64]
	topKey uint32

	ids []uint64
}

// literalLimit keeps keys below absent.
const literalLimit = 1<<31 - 1

// LiteralKey returns the key of a packed id that needs no table.
func LiteralKey(id uint64) (key uint32, ok bool) { return uint32(id)<<1 | 1, id < literalLimit }

// OriginError says that the events of one source came from two origins.
type OriginError struct{ Source string }

func (e *OriginError) Error() string {
	return fmt.Sprintf("the events of source %q came from more than one partition", e.Source)
}

// NewPart returns an empty part. onHubs is as for New, with keys for targets.
func NewPart(options graph.Options, onHubs func(graph.Changes) error) *Part {
	p := &Part{g: New(Options{Options: options}, onHubs)}
	p.g.part = p
	return p
}

// Apply is Graph.Apply for events of one origin, a number below 65,535 that their sources keep.
func (p *Part) Apply(origin int, ends []uint64, weights []int64, text []byte) error {
	g := p.g
	for len(weights) > 0 {
		count := min(len(weights), lookahead/2)
		if err := p.intern(ends[:2*count], text); err != nil {
			return err
		}
		tabled := g.vertices[count:]
		for i, weight := range weights[:count] {
			src := g.vertices[i]
			if known := p.origins.get(src); known == 0 {
				*p.origins.edit(src) = uint16(origin + 1)
			} else if int(known) != origin+1 {
				return &OriginError{spell(ends[2*i], text)}
			}
			key, literal := LiteralKey(ends[2*i+1])
			if !literal {
				key, tabled = tabled[0]<<1, tabled[1:]
			}
			p.topKey, g.subtracted = max(p.topKey, key), g.subtracted || weight <= 0
			if err := g.add(src, key, weight); err != nil {
				return err
			}
		}
		ends, weights = ends[2*count:], weights[count:]
	}
	if g.subtracted && g.table.count >= g.reclaimAt {
		return p.tidy()
	}
	return nil
}

// intern numbers the sources, and after them the targets that need the table.
func (p *Part) intern(ends []uint64, text []byte) error {
	g := p.g
	p.ids = p.ids[:0]
	for i := 0; i < len(ends); i += 2 {
		p.ids = append(p.ids, ends[i])
	}
	for i := 1; i < len(ends); i += 2 {
		if ends[i] >= literalLimit {
			p.ids = append(p.ids, ends[i])
		}
	}
	if g.table.count+len(p.ids) > literalLimit {
		return errors.New("one worker knows more than 2.1 billion vertices: add workers")
	}
	err := g.table.intern(p.ids, text, g.vertices[:])
	for len(g.blocks)*graph.BlockSize < g.table.size {
		g.blocks = append(g.blocks, block{})
	}
	return err
}

func spell(id uint64, text []byte) string {
	if id < textFlag {
		return strconv.FormatUint(id, 10)
	}
	return string(textOf(id, text))
}

// targetLimit has as many bits as any target in a row.
func (g *Graph) targetLimit() int {
	if g.part != nil {
		return int(g.part.topKey | 1)
	}
	return g.table.size
}

func (p *Part) announce(changes graph.Changes) error {
	for i, edge := range changes.Keys {
		if src, key := graph.Ends(edge); key&1 == 0 {
			*p.named.edit(key >> 1) += uint64(changes.Weights[i]) * sourceHash(src)
		}
	}
	return p.g.onHubs(changes)
}

// tidy merges all that is pending, and frees the vertices that nothing names any more.
func (p *Part) tidy() error {
	g := p.g
	if err := g.Flush(); err != nil {
		return err
	}
	if g.subtracted {
		if used := p.used(); g.table.count-used.Len() > g.table.count/16 {
			for v := range graph.Vertex(g.table.size) {
				if !used.Has(v) && p.origins.get(v) != 0 {
					*p.origins.edit(v) = 0
				}
			}
			p.origins.dropEmpty()
			p.named.dropEmpty()
			g.table.keepOnly(used)
			g.blocks = slices.Clone(g.blocks[:(g.table.size+graph.BlockSize-1)/graph.BlockSize])
		}
	}
	g.subtracted, g.reclaimAt = false, max(firstReclaim, 2*g.table.count)
	return nil
}

func (p *Part) used() graph.Set {
	used := graph.NewSet(p.g.table.size)
	mark := func(keys ...uint32) {
		for _, key := range keys {
			if key&1 == 0 {
				used.Add(key >> 1)
			}
		}
	}
	for v := range graph.Vertex(p.g.table.size) {
		if p.g.blocks[v/graph.BlockSize].rows.Row(v%graph.BlockSize).Degree() > 0 || p.named.get(v) != 0 {
			used.Add(v)
		}
	}
	for i := range p.g.blocks {
		b := &p.g.blocks[i]
		mark(b.rows.Plain...)
		mark(b.rows.Weighted...)
		for _, edge := range b.carried.Keys {
			src, key := graph.Ends(edge)
			mark(src<<1, key)
		}
		for j := range b.hubs {
			used.Add(b.hubs[j].Vertex)
		}
	}
	return used
}

// Bytes returns the memory that the part holds now, and how much of that holds ids.
func (p *Part) Bytes() (total, ids int64) {
	total, ids = p.g.Bytes()
	return total + p.origins.bytes() + p.named.bytes(), ids
}

// Reshape is Graph.Reshape, and needs no Flush: hubEdges is called once onHubs has been told of all.
func (p *Part) Reshape(shape graph.Options, hubEdges func(each func(graph.Changes)) error) error {
	if err := p.g.Flush(); err != nil {
		return err
	}
	return p.g.Reshape(shape, hubEdges)
}
