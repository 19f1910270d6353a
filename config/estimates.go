package config

// Estimates holds the estimates.* settings.
type Estimates struct {
	Epsilon     float64
	ReturnSteps int
	SetFile     string
	MixingFrom  string
}

func (e *Estimates) settings() []setting {
	return []setting{
		number("estimates.epsilon", &e.Epsilon, 0.05, "(0, 1)", "The additive error allowed in probabilities, and the distance that counts as mixed. Half the error takes four times the walks."),
		integer("estimates.return-steps", &e.ReturnSteps, 0, 0, 1_000_000, "Publish return-probability: that a walk of this length from a random vertex ends where it began. 0: do not."),
		path("estimates.set-file", &e.SetFile, "", "Publish set-pagerank, the total PageRank of the vertices in this file, one a line."),
		text("estimates.mixing-from", &e.MixingFrom, "", "Publish mixing-time from this vertex, and conductance. On a graph with hubs a step costs a pass."),
	}
}
