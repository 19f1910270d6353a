package main

import (
	"slices"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

// family is a graph that is computed and never stored, so that it can be far larger than its sketches.
type family struct {
	vertices int
	// out appends a vertex's targets, in rising order.
	out func(v int, targets []graph.Vertex) []graph.Vertex
	// starts are those of the walks. With none they are uniformly random.
	starts []graph.Vertex
}

func hash(a, b int) int {
	x := uint64(a)*0x9e3779b97f4a7c15 + uint64(b)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return int((x ^ x>>31) >> 1)
}

func appendRange(targets []graph.Vertex, from, to int) []graph.Vertex {
	for v := from; v < to; v++ {
		targets = append(targets, graph.Vertex(v))
	}
	return targets
}

// regular gives each vertex the same number of random targets. The degree must divide the vertices.
func regular(vertices, degree int) family {
	stride := vertices / degree
	return family{vertices: vertices, out: func(v int, targets []graph.Vertex) []graph.Vertex {
		for i := range degree {
			targets = append(targets, graph.Vertex(i*stride+hash(v, i)%stride))
		}
		return targets
	}}
}

// trapped has hubs that share their leaves, each of which leads to one hub, so that a walk seldom comes
// back. Hub 0 has leaves of its own, and a walk from it comes back on every other step. Half of the
// walks start there, and nothing in the degrees tells it from the others.
func trapped(hubs, degree int) family {
	shared := hubs + degree
	return family{vertices: shared + degree, starts: []graph.Vertex{0, 1}, out: func(v int, targets []graph.Vertex) []graph.Vertex {
		switch {
		case v == 0:
			return appendRange(targets, hubs, shared)
		case v < hubs:
			return appendRange(targets, shared, shared+degree)
		case v < shared:
			return append(targets, 0)
		}
		return append(targets, graph.Vertex(1+v%(hubs-1)))
	}}
}

// cliqueAndStar is undirected: a clique, and leaves on its vertex 0, which walks keep coming back to.
func cliqueAndStar(clique, leaves int) family {
	return family{vertices: clique + leaves, out: func(v int, targets []graph.Vertex) []graph.Vertex {
		switch {
		case v == 0:
			return appendRange(targets, 1, clique+leaves)
		case v < clique:
			return appendRange(appendRange(targets, 0, v), v+1, clique)
		}
		return append(targets, 0)
	}}
}

// startingByDegree starts so many walks at the sources of random edges.
func (f family) startingByDegree(walks int) family {
	var targets []graph.Vertex
	ends, edges := make([]int, f.vertices), 0
	for v := range ends {
		targets = f.out(v, targets[:0])
		edges += len(targets)
		ends[v] = edges
	}
	for i := range walks {
		v, _ := slices.BinarySearch(ends, 1+hash(i, 0)%edges)
		f.starts = append(f.starts, graph.Vertex(v))
	}
	return f
}

// sketched is a family as the live pass leaves it. It is also the source of further passes.
type sketched struct {
	family
	cut                          *graph.Cut
	edges, rowEdges, sketchBytes int
}

func (f family) sketch(options graph.Options) sketched {
	s, live := sketched{family: f}, graph.NewSet(f.vertices)
	blocks := make([]graph.Block, (f.vertices+graph.BlockSize-1)/graph.BlockSize)
	var hubs []graph.Hub
	var targets []graph.Vertex
	for v := range len(blocks) * graph.BlockSize {
		block := &blocks[v/graph.BlockSize]
		if block.PlainStart == nil {
			block.PlainStart = []uint32{0}
		}
		if targets = targets[:0]; v < f.vertices {
			live.Add(graph.Vertex(v))
			targets = f.out(v, targets)
		}
		if s.edges += len(targets); len(targets) > options.ExactDegree {
			hub := graph.NewHub(graph.Vertex(v), options)
			for _, target := range targets {
				hub.Update(target, graph.Unit)
			}
			hubs, s.sketchBytes = append(hubs, hub), s.sketchBytes+hub.L0.Bytes()
		} else {
			block.Plain, s.rowEdges = append(block.Plain, targets...), s.rowEdges+len(targets)
		}
		block.PlainStart = append(block.PlainStart, uint32(len(block.Plain)))
	}
	s.cut = graph.NewCut(f.vertices, live, blocks, hubs)
	return s
}

// Net implements graph.Source. Passes are like those from playback.
func (sketched) Net() bool { return true }

// Pass implements graph.Source.
func (s sketched) Pass(request graph.Request) error {
	hubs := request.Hubs
	if hubs == nil {
		for i := range s.cut.Hubs {
			hubs = append(hubs, s.cut.Hubs[i].Vertex)
		}
	}
	var changes graph.Changes
	var targets []graph.Vertex
	for _, hub := range hubs {
		changes.Reset()
		targets = s.out(int(hub), targets[:0])
		for _, target := range targets {
			changes.Add(graph.EdgeKey(hub, target), graph.Unit)
		}
		request.Read(changes)
	}
	return nil
}
