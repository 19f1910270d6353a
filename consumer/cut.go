package consumer

import (
	"cmp"
	"slices"

	"github.com/edgewalk/edgewalk/schemas"
)

// Position says how far one partition has been read, and what was in it.
type Position struct {
	Topic string `json:"topic"`
	// TopicID tells a re-created topic from its namesake. It is empty where the broker has none.
	TopicID   string `json:"topic_id"`
	Partition int32  `json:"partition"`
	// Start is where reading began, and Next the first offset not yet read.
	Start int64 `json:"start"`
	Next  int64 `json:"next"`
	// Records counts the committed records in between, readable or not. Fingerprint hashes the
	// offset, key and value of each, and how many events it gave.
	Records     int64  `json:"records"`
	Fingerprint uint64 `json:"fingerprint"`
	// Lost counts the offsets given up under Options.SkipLost.
	Lost int64 `json:"lost,omitempty"`
	// Term is one more than the leader epoch of the last batch read; 0 is unknown. It shows up a
	// log that was cut back and written anew.
	Term int32 `json:"term,omitempty"`
}

// Cut is a position in each partition of the input. The zero Cut has read nothing.
type Cut struct {
	ClusterID string `json:"cluster_id"`
	// Positions are sorted by topic, then partition.
	Positions []Position `json:"positions"`
}

// Advance replaces the partition's position, or adds it.
func (c *Cut) Advance(position Position) {
	if i, found := c.find(position.Topic, position.Partition); found {
		c.Positions[i] = position
	} else {
		c.Positions = slices.Insert(c.Positions, i, position)
	}
}

// Clone returns a cut that shares no memory with c.
func (c Cut) Clone() Cut { return Cut{c.ClusterID, slices.Clone(c.Positions)} }

// Covers reports whether the cut is nowhere behind the offsets. Those of partitions that it does
// not read, such as a former topic's of the same name, do not count.
func (c Cut) Covers(offsets []schemas.Offset) bool {
	return !slices.ContainsFunc(offsets, func(o schemas.Offset) bool {
		i, found := c.find(o.Topic, o.Partition)
		return found && c.Positions[i].TopicID == o.TopicID && c.Positions[i].Next < o.Offset
	})
}

// Offsets returns the cut as an epoch record gives it.
func (c Cut) Offsets() []schemas.Offset {
	offsets := make([]schemas.Offset, len(c.Positions))
	for i, p := range c.Positions {
		offsets[i] = schemas.Offset{Topic: p.Topic, TopicID: p.TopicID, Partition: p.Partition, Offset: p.Next}
	}
	return offsets
}

// Partial reports whether the beginning of a partition was gone, or a part of one was lost.
func (c Cut) Partial() bool {
	return slices.ContainsFunc(c.Positions, func(p Position) bool { return p.Start > 0 || p.Lost > 0 })
}

func (c Cut) find(topic string, partition int32) (int, bool) {
	return slices.BinarySearchFunc(c.Positions, partition, func(p Position, partition int32) int {
		return cmp.Or(cmp.Compare(p.Topic, topic), cmp.Compare(p.Partition, partition))
	})
}
