"""Uniform walks by igraph, in one process for each core.

A call has a cost that grows with the graph, so each process takes one long walk.
"""

import multiprocessing
import time

import igraph
from trials import job, report, write_walks

graph = igraph.Graph.Read_Edgelist(job.edges, directed=True)
start = graph.es[0].source


def walk(_):
    # By default every draw calls back into Python's random module.
    igraph.set_random_number_generator(None)
    cpu = time.process_time()
    path = graph.random_walk(start, job.steps // job.cores)
    return time.process_time() - cpu, len(path) - 1, path[:50_000]


with multiprocessing.get_context("fork").Pool(job.cores) as pool:
    for _ in range(job.repeats):
        began = time.perf_counter()
        cpu, steps, paths = zip(*pool.map(walk, range(job.cores), chunksize=1))
        report(time.perf_counter() - began, sum(cpu), sum(steps))
write_walks(paths[:1])
