package walk

import (
	"math"
	"math/bits"

	"github.com/edgewalk/edgewalk/algorithms/graph"
	"github.com/edgewalk/edgewalk/algorithms/internal/mix"
)

// packed is a copy of the whole graph in flat arrays, on which a step costs two loads and no search.
// It is made only if every edge is known and the walks are long enough to repay the copying.
type packed struct {
	// Vertex v's edges are targets[start[v]:start[v+1]], in rising order.
	start   []uint32
	targets []graph.Vertex
	// aliases is nil unless steps are weighted. It has a slot for each edge.
	aliases []alias
	// filter is nil unless node2vec's q is in use. It is a Bloom filter of the edges, one word to each.
	filter []uint64
}

// alias is a slot of Walker's table: a draw that lands on it takes own with chance keep/2³², else other.
type alias struct {
	keep       uint32
	own, other graph.Vertex
}

const (
	edgesPerFilterWord = 4
	// entriesPerStep is how many vertices or edges can be copied in the time that a step saves.
	entriesPerStep = 4
)

// packedBytes returns the size of the copy, or 0 if it does not pay, or not fit beside the bytes held.
func (o *Options) packedBytes(vertices, edges, held float64) float64 {
	bytes := 4 * (vertices + edges)
	if o.Weighted {
		bytes += 12 * edges
	}
	if o.Q != 1 {
		bytes += 8 * edges / edgesPerFilterWord
	}
	pays := entriesPerStep*float64(o.Count)*float64(o.Length) >= vertices+edges
	fits := edges < math.MaxUint32 && (o.Budget == 0 || bytes+held <= float64(o.Budget))
	if !pays || !fits || o.Restart > 0 || o.Avoid > 0 {
		return 0
	}
	return bytes
}

// pack returns the copy and its size, or nil.
func (j *Job) pack() (*packed, int64) {
	if j.layers != nil || len(j.cut.Hubs) > 0 && j.algorithm != InMemory || entriesPerStep*j.Len()*j.options.Length < j.cut.Size {
		return nil, 0
	}
	edges, held := rowEdges(j.cut), int64(0)
	for _, s := range j.supplies.all() {
		edges, held = edges+float64(s.whole.Degree()), held+s.bytes()
	}
	bytes := j.options.packedBytes(float64(j.cut.Size), edges, float64(held))
	if bytes == 0 || edges == 0 {
		return nil, 0
	}
	p := &packed{start: make([]uint32, 1, j.cut.Size+1), targets: make([]graph.Vertex, 0, int(edges))}
	if j.options.Weighted {
		p.aliases = make([]alias, 0, int(edges))
	}
	if j.options.Q != 1 {
		p.filter = make([]uint64, int(edges)/edgesPerFilterWord+1)
	}
	var own row
	var scratch aliasScratch
	for v := range graph.Vertex(j.cut.Size) {
		edges, from := j.knownRow(v, &own), len(p.targets)
		p.targets = appendMerged(p.targets, edges.Plain, edges.Weighted)
		p.start = append(p.start, uint32(len(p.targets)))
		if p.aliases != nil {
			p.aliases = scratch.appendAliases(p.aliases, edges.Row)
		}
		for i := from; p.filter != nil && i < len(p.targets); i++ {
			word, mask := p.filterBits(v, p.targets[i])
			*word |= mask
		}
	}
	return p, int64(bytes)
}

func appendMerged(merged, a, b []graph.Vertex) []graph.Vertex {
	for len(a) > 0 && len(b) > 0 {
		if a[0] > b[0] {
			a, b = b, a
		}
		merged, a = append(merged, a[0]), a[1:]
	}
	return append(append(merged, a...), b...)
}

// filterBits keeps a vertex's words together, so that the tries of one step share a cache line.
func (p *packed) filterBits(src, dst graph.Vertex) (word *uint64, mask uint64) {
	hash, from := mix.Word(graph.EdgeKey(src, dst)), p.start[src]
	place, _ := slot(hash, p.start[src+1]-from)
	return &p.filter[(from+place)/edgesPerFilterWord], 1<<(hash&63) | 1<<(hash>>6&63) | 1<<(hash>>12&63)
}

func (p *packed) has(src, dst graph.Vertex) bool {
	return contains(p.targets[p.start[src]:p.start[src+1]], dst)
}

// slot picks one of so many edges, and leaves a coin for its alias.
func slot(word uint64, edges uint32) (place, coin uint32) {
	high, low := bits.Mul64(word, uint64(edges))
	return uint32(high), uint32(low >> 32)
}

func (p *packed) target(edge, coin uint32) graph.Vertex {
	if p.aliases == nil {
		return p.targets[edge]
	}
	a := &p.aliases[edge]
	return a.other ^ (a.other^a.own)&-graph.Vertex(bit(coin < a.keep))
}

// aliasScratch is the working memory of Vose's method.
type aliasScratch struct {
	shares       []float64
	under, above []int
}

func (s *aliasScratch) appendAliases(aliases []alias, edges graph.Row) []alias {
	from, toShare := len(aliases), float64(edges.Degree())/edges.Total()
	shares, under, above := s.shares[:0], s.under[:0], s.above[:0]
	for i := range edges.Degree() {
		target, weight := edges.Edge(i)
		aliases, shares = append(aliases, alias{own: target, other: target}), append(shares, float64(weight)*toShare)
		if shares[i] < 1 {
			under = append(under, i)
		} else {
			above = append(above, i)
		}
	}
	slots := aliases[from:]
	for len(under) > 0 && len(above) > 0 {
		light, heavy := under[len(under)-1], above[len(above)-1]
		under = under[:len(under)-1]
		slots[light].keep, slots[light].other = uint32(math.Ldexp(max(shares[light], 0), 32)), slots[heavy].own
		if shares[heavy] -= 1 - shares[light]; shares[heavy] < 1 {
			under, above = append(under, heavy), above[:len(above)-1]
		}
	}
	s.shares, s.under, s.above = shares, under, above
	return aliases
}
