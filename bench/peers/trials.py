"""What the peers' scripts share. Their arguments and their timings travel as JSON."""

import json
import sys
import time
from types import SimpleNamespace

DAMPING = 0.85

job = SimpleNamespace(**json.loads(sys.argv[1]))


def timed(work, count=lambda result: 1):
    """Runs work job.repeats times, prints a line for each, and returns the last result."""
    for _ in range(job.repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        report(time.perf_counter() - wall, time.process_time() - cpu, count(result))
    return result


def report(seconds, cpu, count):
    print(json.dumps({"seconds": seconds, "cpu": cpu, "count": count}))


def write_scores(scores):
    """Writes raw doubles, by vertex: text would add to the peer's time."""
    from array import array

    with open(job.out, "wb") as out:
        array("d", scores).tofile(out)


def write_walks(walks):
    with open(job.out, "w") as out:
        out.writelines(" ".join(map(str, walk)) + "\n" for walk in walks)
