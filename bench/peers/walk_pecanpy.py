"""node2vec walks by PecanPy. Only its compiled kernel is timed.

simulate_walks would compile that kernel again on each call, and then spell every vertex in Python.
"""

import numpy as np
from numba_progress import ProgressBar
from pecanpy import pecanpy
from trials import job, timed, write_walks

src, dst = np.loadtxt(job.edges, dtype=np.uint32, unpack=True)  # sorted by source, then by target
degrees = np.bincount(src)
csr = job.out + ".npz"
np.savez(csr, indptr=np.concatenate([[0], np.cumsum(degrees)]), indices=dst, data=np.ones(len(dst)))

graph = getattr(pecanpy, job.mode)(p=job.p, q=job.q, workers=job.cores)
graph.read_npz(csr, weighted=False, implicit_ids=True)
graph.preprocess_transition_probs()
has_neighbours, move = graph.get_has_nbrs(), graph.get_move_forward()
starts = np.random.default_rng(1).choice(np.flatnonzero(degrees), job.steps // job.length).astype(np.uint32)

with ProgressBar(total=len(starts), disable=True) as progress:

    def walk(starts):
        return graph._random_walks(len(starts), job.length, None, starts, has_neighbours, move, progress)

    walk(starts[:2])
    # The last column counts a walk's vertices.
    walks = timed(lambda: walk(starts), lambda walks: int(walks[:, -1].sum()) - len(walks))
write_walks(row[: row[-1]] for row in walks[:1000])
