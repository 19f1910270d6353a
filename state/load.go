package state

import (
	"bufio"
	"encoding"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/sketch"
	"github.com/edgewalk/edgewalk/algorithms/wide"
	"github.com/edgewalk/edgewalk/state/internal/disk"
)

// Load reads what Snapshot.Save wrote. onHubs is as for New, and is not told of the loaded edges.
func Load(r io.Reader, onHubs func(graph.Changes) error) (*Graph, error) {
	d := &decoder{r: bufio.NewReaderSize(r, 1<<16)}
	if version := d.bytes(1); d.err == nil && version[0] != formatVersion {
		return nil, fmt.Errorf("the saved graph was %w: it has format %d, and this release reads format %d", disk.ErrNewer, version[0], formatVersion)
	}
	g := New(Options{
		Options:    graph.Options{Seed: d.word(), Samples: d.count(1 << 30), ExactDegree: d.count(math.MaxInt), Weighted: d.word() != 0},
		Undirected: d.word() != 0,
	}, onHubs)
	g.table.size, g.table.textEnd = d.count(maxVertices), d.word()
	for read := uint64(0); read < g.table.textEnd && d.err == nil; read += textChunk {
		chunk := make([]byte, textChunk)
		copy(chunk, d.bytes(int(min(textChunk, g.table.textEnd-read))))
		g.table.chunks = append(g.table.chunks, chunk)
	}
	for len(g.blocks)*graph.BlockSize < g.table.size && d.err == nil {
		g.loadPages(d, len(g.blocks))
		g.blocks = append(g.blocks, loadBlock(d))
	}
	d.blob(g.hitters)
	if d.err == nil {
		d.err = g.check()
	}
	if d.err != nil {
		return nil, fmt.Errorf("the saved graph is %w: %w", disk.ErrDamaged, d.err)
	}
	g.table.index = buildIndex(&g.table.spellings, g.table.size, g.table.count)
	g.reclaimAt = max(firstReclaim, 2*g.table.count)
	return g, nil
}

func (g *Graph) loadPages(d *decoder, i int) {
	ids, whole, rest := loadList[uint64](d), loadList[uint64](d), loadList[uint64](d)
	if ids != nil && len(ids) != pageSize || whole != nil && len(whole) != pageSize || rest != nil && len(rest) != 3*pageSize {
		d.fail(errors.New("a page has the wrong size"))
		return
	}
	g.table.inverted.addPage(ids)
	g.inflows.whole.addPage(whole)
	for _, inverted := range ids {
		if inverted != 0 {
			g.table.count++
		}
	}
	for v := graph.Vertex(i * pageSize); len(rest) > 0; v, rest = v+1, rest[3:] {
		*g.inflows.rest.edit(v) = inflow{wide.Int{Lo: rest[0], Hi: rest[1]}, rest[2]}
	}
}

func loadBlock(d *decoder) block {
	b := block{
		rows: graph.Block{
			PlainStart: loadList[uint32](d), Plain: loadList[uint32](d),
			WeightedStart: loadList[uint32](d), Weighted: loadList[uint32](d), Weights: loadList[int64](d),
		},
		carried: graph.Changes{Keys: loadList[uint64](d), Weights: loadList[int64](d)},
	}
	for count := d.count(graph.BlockSize); len(b.hubs) < count && d.err == nil; {
		h := graph.Hub{Vertex: graph.Vertex(d.word()), Weight: wide.Int{Lo: d.word(), Hi: d.word()}, SawDelete: d.word() != 0}
		if d.word() != 0 {
			h.L1 = new(sketch.L1)
			d.blob(h.L1)
			h.L0 = h.L1.L0()
		} else {
			h.L0 = new(sketch.L0)
			d.blob(h.L0)
		}
		b.hubs = append(b.hubs, hub{Hub: h})
	}
	b.setLimit()
	return b
}

// decoder reads little-endian numbers. After its first error it returns zeros.
type decoder struct {
	r       *bufio.Reader
	scratch []byte
	err     error
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

// bytes grows its buffer only as data arrives, so a wrong length cannot exhaust memory.
func (d *decoder) bytes(count int) []byte {
	d.scratch = d.scratch[:0]
	for len(d.scratch) < count && d.err == nil {
		start := len(d.scratch)
		end := min(count, 2*start+1<<16)
		d.scratch = slices.Grow(d.scratch, end-start)[:end]
		if _, err := io.ReadFull(d.r, d.scratch[start:]); err != nil {
			d.fail(fmt.Errorf("it ends early: %w", err))
		}
	}
	return d.scratch
}

func (d *decoder) word() uint64 {
	if data := d.bytes(8); d.err == nil {
		return binary.LittleEndian.Uint64(data)
	}
	return 0
}

func (d *decoder) count(limit uint64) int {
	count := d.word()
	if count > min(limit, math.MaxInt) {
		d.fail(fmt.Errorf("a count of %d is impossible", count))
		return 0
	}
	return int(count)
}

func (d *decoder) blob(into encoding.BinaryUnmarshaler) {
	if data := d.bytes(d.count(1 << 40)); d.err == nil {
		d.fail(into.UnmarshalBinary(data))
	}
}

func loadList[T uint32 | uint64 | int64](d *decoder) []T {
	count := d.count(1 << 32)
	data := d.bytes(count * binary.Size(T(0)))
	if d.err != nil || count == 0 {
		return nil
	}
	list := make([]T, count)
	_, err := binary.Decode(data, binary.LittleEndian, list)
	d.fail(err)
	return list
}
