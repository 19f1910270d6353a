package schemas

// Record is one of *Walk, *Rank, *Hitter, *Estimate, *Mover, *Centrality, *Reject and *Epoch.
type Record interface {
	// Type is the record's "type" field, such as "walk".
	Type() string
	// Kind is the last part of the name of the record's topic, such as "walks".
	Kind() string
}

// Walk is one random walk. End is "complete", "dead_end" or "exhausted".
type Walk struct {
	Epoch int64
	Index int64
	Path  []string
	End   string
}

// Rank is the PageRank of one vertex. Rank counts from 1.
type Rank struct {
	Epoch  int64
	Vertex string
	Score  float64
	Rank   int64
}

// Centrality is the κ-path centrality of one vertex, with its interval.
type Centrality struct {
	Epoch     int64
	Vertex    string
	Score     float64
	Low, High float64
	Rank      int64
}

// Hitter is a heavy edge (Of is "edge") or target (Of is "target", and Src is empty).
// The true weight is within Error of Weight. Of is the record's "kind" field.
type Hitter struct {
	Epoch         int64
	Of            string
	Src, Dst      string
	Weight, Error float64
}

// Estimate is a named figure with an interval that holds at 99% confidence or better.
type Estimate struct {
	Epoch            int64
	Name             string
	Value, Low, High float64
}

// Mover is a vertex whose score changed by more than the error bounds can explain.
type Mover struct {
	Epoch  int64
	Vertex string
	// Since is the epoch that Before comes from.
	Since         int64
	Before, After float64
	// Error bounds how far After-Before is from the true change.
	Error float64
}

// MaxRejectBytes is how much of a refused record its Reject keeps.
const MaxRejectBytes = 64 << 10

// Reject is an input record that could not be taken. For a file, Topic is its name and Offset the line.
type Reject struct {
	Topic     string
	Partition int32
	Offset    int64
	Reason    string
	Size      int64
	Original  []byte
}

// Offset is the end of one partition at a cut: the first offset that the epoch does not cover.
type Offset struct {
	Topic string
	// TopicID tells a re-created topic from its namesake. It is empty where the broker has none.
	TopicID   string
	Partition int32
	Offset    int64
}

// Epoch says what an epoch covers, what it spent and what it guarantees. It is published last.
type Epoch struct {
	Epoch int64
	// Time is when the cut was made, in Unix milliseconds.
	Time             int64
	Offsets          []Offset
	Events           int64
	Rejected         int64
	Vertices         int64
	SketchedVertices int64
	// StateBytes is the memory of the live state, and IDBytes the part of it that holds ids.
	StateBytes int64
	IDBytes    int64
	// GraphBytes estimates the state's size if every edge were kept in a list.
	GraphBytes int64
	// WalkBytes is the most memory that the walk algorithm held beside the live state and its output.
	WalkBytes int64
	Algorithm string
	// IndependentWalks is false when walks share samples: each is a true random walk, but they are
	// correlated, across epochs too.
	IndependentWalks bool
	Passes           int64
	// PassSource is "topic", "file" or "playback", or "none" when only the live pass was needed.
	PassSource string
	ErrorBound float64
	Seconds    float64
	Workers    int64
	Warnings   []string
	Counts     map[string]int64
}
