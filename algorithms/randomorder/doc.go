// Package randomorder draws very short random walks from one pass over an undirected graph whose
// edges come once each, in random order. Its memory does not grow with the graph.
//
// Method (Kallaugher, Kapralov and Price, 2022). The stream begins with k windows, each a share η of
// it. A trial starts at a random vertex and follows a template, which says for each step whether to
// cross an earlier step's edge again or a random edge from that step's window. The rest of the stream
// tells the degrees on the way, and the trial is accepted with the chance that makes it a true walk.
// About η^k of the trials succeed.
//
// Three things differ from the paper, which lets η be a large constant. The start's degree is counted
// exactly, and the others' by an estimator of 1/degree that has no bias (see inverseDegree). Templates
// are drawn in proportion to their chance of failing, which saves a factor of about k!. And neither the
// vertices nor the length of the stream need be known: starts are sampled by their hash, and a set of
// trials is begun each time the stream doubles.
//
// Guarantee. Over the order of the stream, walks of up to three steps come in their true proportions.
// Those of one stream are nearly independent only if the graph has far more vertices than there are
// trials. A repeated edge counts as a parallel edge. If the order is not random, nothing holds.
package randomorder
