"""The exact answers of the test scripts. Every file is JSON lines.

check.py events SEED          print a stream with deletes, weights and every kind of id
check.py ranks EVENTS RANKS   the last epoch's ranks are the PageRank of the events
check.py same OURS THEIRS     two readers saw the same records, and at least one
"""

import base64
import json
import random
import sys
from collections import Counter
from fractions import Fraction

DAMPING, TOLERANCE = 0.85, 1e-6


def read(path):
    with open(path, encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def events(seed):
    rng = random.Random(seed)
    ids = [*range(100), -5, 2**63 - 1, -(2**63), "7", "007", "Zoë", "😀", 'a "b"', *(f"user{i}" for i in range(50))]
    inserts = [
        {"op": "insert", "src": src, "dst": dst, "weight": rng.choice([None, 0.1, 2.5, 1e-3, 40.0])}
        for src in ids
        for dst in rng.sample(ids, rng.randint(0, 40))
    ]
    for event in inserts + [event | {"op": "delete"} for event in rng.sample(inserts, len(inserts) // 3)]:
        print(json.dumps(event))


def pagerank(stream):
    net = Counter()
    for event in stream:
        sign = -1 if event.get("op") == "delete" else 1
        net[str(event["src"]), str(event["dst"])] += sign * Fraction(str(event.get("weight") or 1))
    edges = {edge: float(weight) for edge, weight in net.items() if weight > 0}
    vertices, out = {vertex for edge in edges for vertex in edge}, Counter()
    for (src, _), weight in edges.items():
        out[src] += weight
    scores = dict.fromkeys(vertices, 1 / len(vertices))
    for _ in range(150):
        jumping = 1 - DAMPING * sum(scores[vertex] for vertex in out)
        following = dict.fromkeys(vertices, jumping / len(vertices))
        for (src, dst), weight in edges.items():
            following[dst] += DAMPING * scores[src] * weight / out[src]
        scores = following
    return scores


def ranks(events_path, ranks_path):
    truth, records = pagerank(read(events_path)), read(ranks_path)
    last = max((record["epoch"] for record in records), default=0)
    scores = {record["vertex"]: record["score"] for record in records if record["epoch"] == last}
    if scores.keys() != truth.keys():
        sys.exit(f"wrong vertices, such as {sorted(scores.keys() ^ truth.keys())[:5]}")
    error = sum(abs(scores[vertex] - truth[vertex]) for vertex in truth)
    if not error <= TOLERANCE:
        sys.exit(f"L1 error {error:.2g}")
    print(f"{len(scores)} ranks, L1 error {error:.1g}")


def comparable(value):
    """Leaves out what only our JSON has, and reads 1 as 1.0 and bytes as Avro's JSON spells them."""
    if isinstance(value, dict):
        if "original_encoding" in value:
            decode = base64.b64decode if value.pop("original_encoding") == "base64" else str.encode
            value["original"] = decode(value["original"]).decode("latin-1")
        return sorted((key, comparable(item)) for key, item in value.items() if key != "type" and item is not None)
    if isinstance(value, list):
        return [comparable(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def same(*paths):
    ours, theirs = (Counter(repr(comparable(record)) for record in read(path)) for path in paths)
    if not ours or ours != theirs:
        sys.exit(f"{ours.total()} records against {theirs.total()}: {[*ours - theirs][:1]} against {[*theirs - ours][:1]}")


{"events": events, "ranks": ranks, "same": same}[sys.argv[1]](*sys.argv[2:])
