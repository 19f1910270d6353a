package config

// PageRank holds the pagerank.* settings.
type PageRank struct {
	Method      string
	Damping     float64
	Tolerance   float64
	Top         int
	Personalize []string
}

func (p *PageRank) settings() []setting {
	return []setting{
		choice("pagerank.method", &p.Method, "certified walks", "certified solves and proves its error bound. walks estimates by sampling, and suits only a loose tolerance."),
		number("pagerank.damping", &p.Damping, 0.85, "[0, 1)", "The chance of following an edge and not teleporting. Nearer 1 takes more passes."),
		number("pagerank.tolerance", &p.Tolerance, 0.01, "(0, 2]", "The L1 error to certify. Below about 0.01, nearly every epoch needs further passes."),
		integer("pagerank.top", &p.Top, 100, 0, many, "Ranks to publish each epoch. 0: all."),
		list("pagerank.personalize", &p.Personalize, "", "Teleport only to these vertices."),
	}
}

// Hitters holds the hitters.* settings.
type Hitters struct {
	Top int
}

func (h *Hitters) settings() []setting {
	return []setting{integer("hitters.top", &h.Top, 10, 0, 100_000, "Heaviest edges, and heaviest targets, to publish each epoch. 0: none.")}
}

// Movers holds the movers.* settings.
type Movers struct {
	Change float64
	Top    int
}

func (m *Movers) settings() []setting {
	return []setting{
		number("movers.change", &m.Change, 0.5, "(0, 1e9]", "The share by which a score must change, beyond the error bounds, to be named. Lower names more."),
		integer("movers.top", &m.Top, 100, 0, many, "The most movers to publish each epoch. 0: none."),
	}
}
