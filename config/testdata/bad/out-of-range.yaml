# a number in [0, 1)
pagerank.damping: 1
