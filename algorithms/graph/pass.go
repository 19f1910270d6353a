package graph

// EdgeKey packs an edge into one word that sorts by source and then by target.
func EdgeKey(src, dst Vertex) uint64 { return uint64(src)<<32 | uint64(dst) }

// Ends unpacks an EdgeKey.
func Ends(key uint64) (src, dst Vertex) { return Vertex(key >> 32), Vertex(key) }

// Changes is a batch of signed changes to edges.
type Changes struct {
	Keys    []uint64
	Weights []int64
}

// Add appends one change.
func (c *Changes) Add(key uint64, weight int64) {
	c.Keys, c.Weights = append(c.Keys, key), append(c.Weights, weight)
}

// Reset empties the batch and keeps its memory.
func (c *Changes) Reset() { c.Keys, c.Weights = c.Keys[:0], c.Weights[:0] }

// Offer tells a job what passes it can still have.
type Offer struct {
	// Left is how many more passes may be made. At zero the job must finish with what it has.
	Left int
	// Net promises that a pass gives each live edge once, with its net weight, in rising order of
	// key. Otherwise it gives the inserts and deletes that add up to them, in any order.
	Net bool
}

// Request asks for one pass.
type Request struct {
	// Hubs, in rising order, are those whose edges are wanted; nil means all. Others' may come too.
	Hubs []Vertex
	// Read receives each batch, from one goroutine at a time, and must not keep or change it.
	Read func(Changes)
}

// Job is an algorithm that works on a cut and may need passes over its hubs' edges.
type Job interface {
	// Advance does all that can be done in memory. It returns nil once the job is finished, or else
	// a request, and is called again when that pass is complete.
	Advance(Offer) *Request
}
