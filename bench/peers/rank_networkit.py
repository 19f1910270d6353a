"""PageRank by NetworKit, for exactly as many iterations as the error needs."""

import networkit as nk
from trials import DAMPING, job, timed, write_scores

nk.setNumberOfThreads(job.cores)
graph = nk.graphio.EdgeListReader(" ", 0, directed=True).read(job.edges)


def solve():
    ranks = nk.centrality.PageRank(graph, DAMPING, 0, distributeSinks=nk.centrality.SinkHandling.DistributeSinks)
    ranks.maxIterations = job.steps
    return ranks.run()


write_scores(timed(solve).scores())
