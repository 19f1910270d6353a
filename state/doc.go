// Package state holds the live graph: a table of ids, exact rows, and sketches for the vertices that
// outgrew their rows. It has no clock and knows no broker.
//
// Events wait in a small buffer for each block of sources, and are merged into that block's rows in
// sorted order, so that ingest reads and writes memory in sequence. A merge makes a new block and
// never changes the old one; sketches and tables are copied on first write. A Snapshot is therefore
// cheap, and can be solved, queried and saved while events go on arriving.
package state
