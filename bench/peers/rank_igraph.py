"""PageRank by igraph's C reader and its recommended solver, PRPACK, whose tolerance is fixed."""

import igraph
from trials import DAMPING, job, timed, write_scores

graph = igraph.Graph.Read_Edgelist(job.edges, directed=True)
write_scores(timed(lambda: graph.pagerank(damping=DAMPING, implementation="prpack")))
