package config

import "time"

// Cluster holds the cluster.* settings.
type Cluster struct {
	Group          string
	SessionTimeout time.Duration
	Partitions     int
}

func (c *Cluster) settings() []setting {
	return []setting{
		text("cluster.group", &c.Group, "", "Processes that name the same group share one graph. Empty: work alone, with no internal topics."),
		duration("cluster.session-timeout", &c.SessionTimeout, "45s", 100*time.Millisecond, "How long a silent worker keeps its share. Shorter recovers sooner, but takes a pause for a death."),
		integer("cluster.partitions", &c.Partitions, 12, 1, 4096, "The shares into which a group splits the graph, and so the most workers that it can use."),
	}
}
