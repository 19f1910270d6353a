openapi: 3.0.3
info:
  title: edgewalk
  version: "1"
  description: >
    The results of the latest epoch, and queries about any vertex, answered from memory.
    Each answer comes from one epoch and names it. Later versions may add fields.
    An id is any text, so it is always a percent-encoded query parameter.
servers:
  - url: /api/v1
security:
  - {}
  - token: []

paths:
  /status:
    get:
      operationId: getStatus
      summary: The service at this moment. It answers before the first epoch too.
      responses:
        "200": {description: The status., content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /epoch:
    get:
      operationId: getEpoch
      summary: The latest epoch record, as on the epochs topic.
      responses:
        "200": {description: The record., content: {application/json: {schema: {$ref: "#/components/schemas/Epoch"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /ranks:
    get:
      operationId: getRanks
      summary: The top ranks, best first, as far as pagerank.top publishes them.
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 20}}
      responses:
        "200": {description: The ranks., content: {application/json: {schema: {$ref: "#/components/schemas/Ranks"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /overview:
    get:
      operationId: getOverview
      summary: What the page shows, with a short history that this process keeps in memory.
      responses:
        "200": {description: The overview., content: {application/json: {schema: {$ref: "#/components/schemas/Overview"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /vertex:
    get:
      operationId: getVertex
      summary: One vertex. A worker of a group knows only the top ranks, and gives no degree.
      parameters:
        - {name: id, in: query, required: true, schema: {type: string, minLength: 1}}
      responses:
        "200": {description: The vertex., content: {application/json: {schema: {$ref: "#/components/schemas/Vertex"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /walks:
    get:
      operationId: getWalks
      summary: Random walks from any vertex. count times length may be at most 100000.
      parameters:
        - {name: start, in: query, required: true, schema: {type: string, minLength: 1}}
        - {name: count, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 10}}
        - {name: length, in: query, description: Steps a walk., schema: {type: integer, minimum: 1, maximum: 1000, default: 20}}
        - name: seed
          in: query
          description: In one epoch, the same seed gives the same walks. 0 picks one, which the answer names.
          schema: {type: integer, format: int64, minimum: 0, maximum: 9007199254740991, default: 0}
      responses:
        "200": {description: The walks., content: {application/json: {schema: {$ref: "#/components/schemas/Walks"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /closest:
    get:
      operationId: getClosest
      summary: The other vertices with the highest PageRank personalised to one vertex.
      parameters: &nearby
        - {name: id, in: query, required: true, schema: {type: string, minLength: 1}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 10}}
        - name: work
          in: query
          description: About how many edges to visit. More work leaves less unexplored.
          schema: {type: integer, minimum: 100, maximum: 1000000, default: 5000}
      responses:
        "200": {description: The vertices., content: {application/json: {schema: {$ref: "#/components/schemas/Nearby"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /who-to-follow:
    get:
      operationId: getWhoToFollow
      summary: As /closest, less the out-neighbours that the vertex is known to have.
      parameters: *nearby
      responses:
        "200": {description: The vertices., content: {application/json: {schema: {$ref: "#/components/schemas/Nearby"}}}}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.yaml:
    get:
      operationId: getDescription
      summary: This file.
      responses:
        "200": {description: The description., content: {text/plain: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: "The setting http.token, where one is set."}
  responses:
    Problem:
      description: >
        400 bad_parameter, 401 unauthorized, 403 bad_host, 404 unknown_vertex or no_such_route, 405 bad_method,
        413 too_large, 422 answer_too_large, 429 busy, 500 internal, 501 no_graph (this process does not hold
        the graph), 503 no_epoch (none is published yet).
      content:
        application/json:
          schema:
            type: object
            required: [code, error]
            properties:
              code: {type: string}
              error: {type: string, description: "The cause, for people."}
              epoch: {type: integer, format: int64, description: Set when the refusal holds for one epoch.}
  schemas:
    Status:
      type: object
      required: [epoch, ready, catching_up, events, rejected, lag, workers]
      properties:
        epoch: {type: integer, format: int64, nullable: true}
        ready: {type: boolean}
        reason: {type: string, description: Why it is not ready.}
        catching_up: {type: boolean}
        events: {type: integer, format: int64}
        rejected: {type: integer, format: int64}
        lag: {type: integer, format: int64, description: Input records not yet read.}
        workers: {type: array, items: {type: string}}
    Epoch:
      type: object
      description: docs/records.md describes every field.
      additionalProperties: true
      required: [epoch, events, rejected, vertices, sketched_vertices, state_bytes, passes, error_bound, warnings]
      properties:
        epoch: {type: integer, format: int64}
        events: {type: integer, format: int64}
        rejected: {type: integer, format: int64}
        vertices: {type: integer, format: int64}
        sketched_vertices: {type: integer, format: int64}
        state_bytes: {type: integer, format: int64}
        passes: {type: integer}
        error_bound: {type: number}
        warnings: {type: array, items: {type: string}}
    Ranks:
      type: object
      required: [epoch, error_bound, vertices, ranks]
      properties:
        epoch: {type: integer, format: int64}
        error_bound: {type: number, description: L1 error of the whole PageRank vector.}
        vertices: {type: integer, format: int64}
        ranks:
          type: array
          items:
            type: object
            required: [vertex, score, rank]
            properties: {vertex: {type: string}, score: {type: number}, rank: {type: integer, format: int64}}
    Vertex:
      type: object
      required: [epoch, vertex, score, rank, error_bound]
      properties:
        epoch: {type: integer, format: int64}
        vertex: {type: string}
        score: {type: number}
        rank: {type: integer, format: int64, description: "Below the top ranks, equal scores share a rank."}
        error_bound: {type: number}
        out_edges:
          type: object
          description: Absent where this process does not hold the graph.
          required: [sketched, degree, exact, known, weight]
          properties:
            sketched: {type: boolean}
            degree: {type: integer, format: int64, description: Distinct out-neighbours; an estimate unless exact.}
            exact: {type: boolean}
            known: {type: integer, description: Out-neighbours that can be named from memory.}
            weight: {type: number, description: The sum of the net weights.}
    Walks:
      type: object
      required: [epoch, seed, weighted, independent, exhausted, walks]
      properties:
        epoch: {type: integer, format: int64}
        seed: {type: integer, format: int64}
        weighted: {type: boolean}
        independent:
          type: boolean
          description: >
            False if the graph has sketched vertices. Each walk is a true random walk, but all draw on the same
            samples there, whatever the seed.
        exhausted: {type: integer, description: Walks that stopped because a vertex's samples ran out.}
        walks:
          type: array
          items:
            type: object
            required: [path, end]
            properties:
              path: {type: array, items: {type: string}}
              end: {type: string, enum: [complete, dead_end, exhausted]}
    Nearby:
      type: object
      required: [epoch, vertex, error_bound, unexplored, sampled, knows_all_neighbours, results]
      properties:
        epoch: {type: integer, format: int64}
        vertex: {type: string}
        error_bound: {type: number, description: Proven L1 error of the whole personalised vector; at most 2.}
        unexplored: {type: number, description: The share of the score that was not placed when work or samples ran out.}
        sampled: {type: number, description: The score of the vertices that were left by a sample of their edges.}
        knows_all_neighbours: {type: boolean, description: "If false, who-to-follow may name a vertex already followed."}
        results:
          type: array
          items:
            type: object
            required: [vertex, score, neighbour]
            properties:
              vertex: {type: string}
              score: {type: number}
              neighbour: {type: boolean, description: Known to be an out-neighbour.}
    Hitters:
      type: array
      items:
        type: object
        required: [dst, weight, error]
        properties: {src: {type: string}, dst: {type: string}, weight: {type: number}, error: {type: number}}
    Overview:
      type: object
      required: [epoch, record, holds_graph, history, ranks, movers, heaviest_edges, heaviest_targets, rejects, estimates, walks]
      properties:
        epoch: {type: integer, format: int64}
        record: {$ref: "#/components/schemas/Epoch"}
        holds_graph: {type: boolean, description: Whether this process answers queries about any vertex.}
        history:
          type: array
          description: Up to 60 epochs, ending with this one.
          items:
            type: object
            properties:
              epoch: {type: integer, format: int64}
              time: {type: integer, format: int64, description: Unix milliseconds.}
              events: {type: integer, format: int64}
              error_bound: {type: number}
              passes: {type: integer}
              state_bytes: {type: integer, format: int64}
        ranks:
          type: array
          items:
            type: object
            properties:
              vertex: {type: string}
              score: {type: number}
              rank: {type: integer, format: int64}
              history:
                type: array
                description: The score in each epoch of the history; null where it was not among the top ranks.
                items: {type: number, nullable: true}
              earlier_rank: {type: integer, format: int64, nullable: true, description: In the history's first epoch.}
        movers:
          type: array
          description: The ten largest rises and falls of the history's epochs, largest first; of each, one a vertex.
          items:
            type: object
            properties:
              epoch: {type: integer, format: int64}
              vertex: {type: string}
              since: {type: integer, format: int64}
              before: {type: number}
              after: {type: number}
              error: {type: number}
        heaviest_edges: {$ref: "#/components/schemas/Hitters"}
        heaviest_targets: {$ref: "#/components/schemas/Hitters"}
        rejects:
          type: array
          description: Newest first.
          items:
            type: object
            properties:
              topic: {type: string}
              partition: {type: integer}
              offset: {type: integer, format: int64}
              reason: {type: string}
              size: {type: integer, format: int64}
              excerpt: {type: string, description: "The first 200 bytes, as text."}
        estimates:
          type: array
          items:
            type: object
            properties: {name: {type: string}, value: {type: number}, low: {type: number}, high: {type: number}}
        walks:
          type: array
          description: A few of the epoch's walks, cut to 100 steps.
          items:
            type: object
            properties: {path: {type: array, items: {type: string}}, steps: {type: integer}, end: {type: string}}
