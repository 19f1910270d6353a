package config

// Estimates holds the estimates.* settings.
type Estimates struct {
	Epsilon           float64
	ReturnSteps       int
	SetFile           string
	MixingFrom        string
	DistributionFrom  string
	DistributionSteps int
	Kappa             int
	KappaWalks        int
	Top               int
}

func (e *Estimates) settings() []setting {
	return []setting{
		number("estimates.epsilon", &e.Epsilon, 0.05, "(0, 1)", "The additive error allowed in probabilities, and the distance that counts as mixed. Half the error takes four times the walks."),
		integer("estimates.return-steps", &e.ReturnSteps, 0, 0, 1_000_000, "Publish return-probability: that a walk of this length from a random vertex ends where it began. 0: do not."),
		path("estimates.set-file", &e.SetFile, "", "Publish set-pagerank, the total PageRank of the vertices in this file, one a line."),
		text("estimates.mixing-from", &e.MixingFrom, "", "Publish mixing-time from this vertex, and conductance. A step costs a pass if the hubs' edges do not fit in memory."),
		text("estimates.distribution-from", &e.DistributionFrom, "", "Publish distribution:VERTEX, the chance that a walk from this vertex ends there, for the likeliest ends."),
		integer("estimates.distribution-steps", &e.DistributionSteps, 10, 1, 1_000_000, "The length of that walk."),
		integer("estimates.kappa", &e.Kappa, 0, 0, 10_000, "Publish path centrality: how many vertices' random paths of up to this many steps reach a vertex. 0: do not."),
		integer("estimates.kappa-walks", &e.KappaWalks, 100_000, 1, many, "Walks behind path centrality. Four times as many halve its intervals."),
		integer("estimates.top", &e.Top, 100, 0, many, "Vertices to publish of the distribution, and of path centrality. 0: all that a walk reached."),
	}
}
