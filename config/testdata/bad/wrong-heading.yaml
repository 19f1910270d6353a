# did you mean pagerank.damping?
damping: 0.9
