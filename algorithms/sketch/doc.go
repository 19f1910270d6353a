// Package sketch has linear sketches of a vector that changes by signed updates: samplers of its
// non-zero keys, uniform (L0) or by weight (L1), and its heaviest keys (HeavyHitters).
//
// Each sketch is a function of its seed, its size and the net vector alone. Updates may come in any
// order, sketches of parts merge into the sketch of the whole, and equal vectors give equal bytes and
// equal answers. Make sketches with their constructors or with UnmarshalBinary.
//
// Every key has a Poisson clock, seeded by its hash. Its first tick orders recovery: a Sample holds
// all the keys whose first tick is below a horizon. Draws merges the clocks of a sample into
// independent draws with replacement.
//
// A key's net weight must fit an int64. Updates that are multiples of 1e9, the fixed-point weight of
// a plain edge, take the least time and space.
package sketch
