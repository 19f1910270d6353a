// Package walk draws random walks on a cut whose hubs are known only by sketches and passes.
//
// A step from a row is drawn from the row. A step from a hub takes one of the hub's draws: an
// endless sequence of independent picks among its neighbours, fixed by the seed, of which a sketch
// reveals the beginning. A walker that needs a draw beyond those waits. If a pass is allowed, the
// pass reveals more of the same sequence and the walker goes on; if not, its walk ends as Exhausted.
// No walk is ever drawn again, since that would favour the walks that need few draws.
//
// The algorithms differ in what they gather before the walkers set out:
//
//	one-pass    nothing: the live sketches serve (folklore)
//	two-pass    all edges of the hubs that walks return to, and √L draws of the others (Chen and others)
//	sparse      L/d draws a hub, where d is the least degree (Efremenko and others)
//	dense       the edges between random layers of about n/d vertices (Efremenko and others)
//	undirected  nothing: a hub's edges to rows are read from the other end (Priest, after Jin)
//	stitch      short walks, which it joins into long ones (Das Sarma and others)
//	in-memory   all edges of all hubs
//
// Predict forecasts what each would cost, and Samples how large the sketches should be made.
//
// The same cut, options and passes give the same walks on any number of cores.
package walk
