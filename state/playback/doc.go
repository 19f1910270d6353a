// Package playback keeps hubs' edges on local disk, so that a pass outlives the topic's retention
// and costs the size of the hubs, not the length of their history. The idea is that of section 7.4
// of Priest's paper on parallel random walks (2019), extended here to deletes.
//
// An entry is an edge's key and a signed weight. A run is an immutable list of entries in rising
// order of key, in memory while it is small and otherwise in a file. The content of the store is the
// sum of its runs, so any of them may be merged in any order, and what cancels is dropped. A snapshot
// is a set of runs, and a manifest names the files of a snapshot that was made durable.
//
// docs/state.md draws the format and gives the rules of compaction.
package playback
