package config

// Graph holds the graph.* settings.
type Graph struct {
	Undirected bool
}

func (g *Graph) settings() []setting {
	return []setting{toggle("graph.undirected", &g.Undirected, "Count each event in both directions, and a self-loop once.")}
}

// Sketch holds the sketch.* settings. Zero means that the value is chosen from the walks asked for.
type Sketch struct {
	Samples     int
	ExactDegree int
}

func (s *Sketch) settings() []setting {
	return []setting{
		integer("sketch.samples", &s.Samples, 0, 0, 1<<20, "About how many neighbours a hub can give back. More samples take more memory and fewer passes. 0: chosen from the walks."),
		integer("sketch.exact-degree", &s.ExactDegree, 0, 0, many, "A vertex with more out-neighbours than this is sketched. 0: where the sketch gets smaller than the list."),
	}
}
