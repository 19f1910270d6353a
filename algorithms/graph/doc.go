// Package graph is what every algorithm sees: a graph frozen at a cut, and passes over its hubs.
//
// A vertex is a dense number. Most vertices have a row, the exact list of their out-edges. A hub has
// outgrown its row and has linear sketches instead. A cut is the graph at one point of the stream; it
// never changes, and any number of goroutines may read it. A pass delivers the hubs' edges at that
// cut once more. A job is an algorithm that asks for passes, and all the jobs of an epoch share them.
package graph
