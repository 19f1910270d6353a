// Package rows turns a feed that linear sketches cannot absorb into clean signed changes, using a
// Pebble database on disk and a fixed amount of memory.
//
// Under upsert semantics it holds each row's edge and weight, so that a repeat changes nothing and
// an update or a delete takes back exactly what the row had added. With a window it holds what is
// still inside, and takes it back when it expires. Time is only what the events say it is.
//
// The database is a working copy that is never reopened. What outlives the process is a snapshot,
// which shares the database's files through hard links. docs/state.md draws the formats.
package rows
