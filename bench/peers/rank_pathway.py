"""PageRank of a Kafka feed with deletes, by Pathway.

Its own pagerank has integer ranks and a damping of 5/6, so no number of steps reaches the error. This
is the same unrolled dataflow in floats, with as few steps as the error needs. Rank that reaches a
dead end is dropped, which changes only the scale of the answer and saves a global sum at each step.
"""

import pathway as pw
from trials import DAMPING, job

# Pathway reports usage only under a licence key, and to a monitoring server only if one is named.
pw.set_license_key(None)
pw.set_monitoring_config(server_endpoint=None)


class Event(pw.Schema):
    op: str
    src: int
    dst: int


kafka = {
    "bootstrap.servers": job.brokers,
    "group.id": "pathway",
    "auto.offset.reset": "earliest",
    "enable.auto.commit": "false",
    "enable.metrics.push": "false",
}
# A static read with one commit computes no rank twice.
events = pw.io.kafka.read(kafka, job.topic, schema=Event, format="json", mode="static", autocommit_duration_ms=3_600_000)
changes = events.select(pw.this.src, pw.this.dst, weight=pw.if_else(pw.this.op == "delete", -1, 1))
edges = changes.groupby(pw.this.src, pw.this.dst).reduce(pw.this.src, pw.this.dst, weight=pw.reducers.sum(pw.this.weight))
edges = edges.filter(pw.this.weight > 0)

sources = edges.select(vertex=pw.this.src, out=pw.this.weight)
targets = edges.select(vertex=pw.this.dst, out=0)
vertices = sources.concat_reindex(targets).groupby(pw.this.vertex).reduce(pw.this.vertex, out=pw.reducers.sum(pw.this.out))

ranks = vertices.with_columns(rank=1.0)
for _ in range(job.steps):
    flows = edges.join(ranks, pw.left.src == pw.right.vertex).select(pw.left.dst, flow=pw.right.rank * pw.left.weight / pw.right.out)
    inflows = flows.groupby(pw.this.dst).reduce(pw.this.dst, flow=pw.reducers.sum(pw.this.flow))
    ranks = vertices.join_left(inflows, pw.left.vertex == pw.right.dst).select(
        pw.left.vertex, pw.left.out, rank=1 - DAMPING + DAMPING * pw.coalesce(pw.right.flow, 0.0)
    )

pw.io.csv.write(ranks.select(pw.this.vertex, pw.this.rank), job.out)
pw.run(monitoring_level=pw.MonitoringLevel.NONE)
