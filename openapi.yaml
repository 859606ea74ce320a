openapi: 3.1.0
info:
  title: placementd
  version: 0.1.0
  description: |
    A cache placement controller. Routers report what is requested; the controller plans which
    cache holds what; routers poll for their tables.

    Bodies are recognised by content, so `Content-Type` is ignored, and any may be packed with gzip.
    Errors are RFC 9457 problem documents, and a refused request changes nothing. Every `GET` also
    answers `HEAD`. Replies may gain fields, so ignore those that you do not know. A route that
    changes something refuses a query parameter that it does not know.

    `x-access` names who may use a route when the daemon has tokens. `router` is the token of the
    router that the path names.
servers:
  - url: /
security:
  - token: []
  - {}
tags:
  - {name: Settings, description: The topology and the policy.}
  - {name: Reports, description: What is requested where.}
  - {name: Plans, description: "Solving, and the history of its results."}
  - {name: Routers, description: "What each router should do, and how it is doing."}
  - {name: Contents, description: Questions about one name.}
  - {name: Daemon, description: The process itself.}

paths:
  /v1/topology:
    get:
      operationId: getTopology
      tags: [Settings]
      summary: Read the topology
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: The JSON form, which can be put back as it is.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Topology"}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Refused"}
    put:
      operationId: putTopology
      tags: [Settings]
      summary: Replace the topology
      description: >
        A node whose `state` is left out keeps the one it had. If there is a plan, one that fits the
        new topology is published before the reply. The query supplies what other formats lack.
      x-access: [admin]
      parameters:
        - $ref: "#/components/parameters/IfMatch"
        - name: capacity
          in: query
          description: For each node that states none. An amount such as `20GB` implies bytes.
          schema: {type: string}
        - name: unit
          in: query
          schema: {$ref: "#/components/schemas/Unit"}
        - name: origin
          in: query
          description: "`NODE` or `NODE=PREFIX`, in place of the file's origins. May be repeated."
          schema: {type: array, items: {type: string}}
        - name: origin_cost
          in: query
          description: The cost beyond each of those nodes.
          schema: {type: number, minimum: 0}
        - name: link_cost
          in: query
          description: "`hops`, `distance` (delay, from coordinates) or a link attribute's name."
          schema: {type: string}
      requestBody:
        required: true
        description: The JSON form, NetworkX node-link JSON, GraphML, GML, an edge list or Mini-NDN.
        content:
          application/json: {schema: {$ref: "#/components/schemas/Topology"}}
          "*/*": {schema: {type: string}}
      responses:
        "200":
          description: What was stored.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/TopologyReceipt"}}}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/topology/layout:
    get:
      operationId: getLayout
      tags: [Settings]
      summary: Where a map draws each node
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: Points within the unit square. `y` grows downward.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Layout"}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/policy:
    get:
      operationId: getPolicy
      tags: [Settings]
      summary: Read the policy
      x-access: [admin, read-only]
      parameters:
        - name: defaults
          in: query
          description: If false, only the fields that the operator set.
          schema: {type: boolean, default: true}
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200": {$ref: "#/components/responses/Policy"}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Malformed"}
        default: {$ref: "#/components/responses/Refused"}
    patch:
      operationId: patchPolicy
      tags: [Settings]
      summary: Change the policy
      description: A merge patch (RFC 7396). Null resets a field. Unknown fields are refused.
      x-access: [admin]
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Policy"}}}
      responses:
        "200": {$ref: "#/components/responses/Policy"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers/{id}/reports:
    parameters:
      - $ref: "#/components/parameters/RouterId"
    post:
      operationId: postReport
      tags: [Reports]
      summary: Report one router's requests
      description: >
        The requests that entered there since its last report. Empty counts mean no traffic; silence
        means unknown. Where the query and the body both give a field, the query's holds.
      x-access: [admin, router]
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/Seconds"
        - $ref: "#/components/parameters/Age"
        - name: dynamic_hits
          in: query
          description: As in the body.
          schema: {type: number, minimum: 0}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Report"}}
          text/csv:
            schema: {type: string, description: "Columns name, count and optionally size."}
      responses:
        "200": {$ref: "#/components/responses/ReportReceipt"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/reports:
    post:
      operationId: postBulkReport
      tags: [Reports]
      summary: Report for many routers, all or nothing
      x-access: [admin]
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/Seconds"
        - $ref: "#/components/parameters/Age"
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string, description: "Columns router, name, count and optionally size."}
      responses:
        "200": {$ref: "#/components/responses/ReportReceipt"}
        "409": {$ref: "#/components/responses/Conflict"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/solve:
    post:
      operationId: solve
      tags: [Plans]
      summary: Solve now, or try a change
      description: A solve publishes even while solving is paused, and the pause stays.
      x-access: [admin]
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/SolveRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Conflict"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/plans:
    get:
      operationId: listPlans
      tags: [Plans]
      summary: The history, newest first
      x-access: [admin, read-only]
      parameters:
        - name: before
          in: query
          description: Only versions below this one. For the next page, give the last one seen.
          schema: {type: integer, minimum: 0}
        - name: limit
          in: query
          description: More than 1,000 is taken as 1,000.
          schema: {type: integer, minimum: 0, default: 100}
      responses:
        "200":
          description: Summaries, without what they give for each node.
          content:
            application/json:
              schema:
                type: object
                required: [epoch, plans]
                properties:
                  epoch: {$ref: "#/components/schemas/Epoch"}
                  plans: {type: array, items: {$ref: "#/components/schemas/Plan"}}
        "400": {$ref: "#/components/responses/Malformed"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/plans/{version}:
    parameters:
      - $ref: "#/components/parameters/PlanVersion"
    get:
      operationId: getPlan
      tags: [Plans]
      summary: A plan's summary, as it was published
      description: For the metrics of a later round that changed nothing, see `/v1/status`.
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: The summary.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Plan"}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/plans/{version}/placement:
    parameters:
      - $ref: "#/components/parameters/PlanVersion"
    get:
      operationId: getPlacement
      tags: [Plans]
      summary: What every cache holds in a plan
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: The whole cache state table.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content:
            application/json:
              schema:
                type: object
                required: [epoch, version, placement]
                properties:
                  epoch: {$ref: "#/components/schemas/Epoch"}
                  version: {$ref: "#/components/schemas/Version"}
                  placement: {$ref: "#/components/schemas/Placement"}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/plans/{version}/diff:
    parameters:
      - $ref: "#/components/parameters/PlanVersion"
    get:
      operationId: getDiff
      tags: [Plans]
      summary: What turns another plan into this one
      description: With `from=current`, it previews a restore.
      x-access: [admin, read-only]
      parameters:
        - name: from
          in: query
          description: Any version, earlier or later, or `current`. By default the one before.
          schema: {type: string}
      responses:
        "200":
          description: The copies added and removed, and both plans' metrics.
          content: {application/json: {schema: {$ref: "#/components/schemas/Diff"}}}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/plans/{version}/restore:
    parameters:
      - $ref: "#/components/parameters/PlanVersion"
    post:
      operationId: restorePlan
      tags: [Plans]
      summary: Publish a placement again, and pause solving
      description: It gets a new version, and is repaired to fit today's topology.
      x-access: [admin]
      responses:
        "200": {$ref: "#/components/responses/Outcome"}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/enc:
    get:
      operationId: getEnc
      tags: [Plans]
      summary: The number of copies of each name
      x-access: [admin, read-only]
      parameters:
        - name: solver
          in: query
          description: By that solver's latest candidate, in place of the plan in force.
          schema: {type: string}
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: Zeros are left out.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content:
            application/json:
              schema:
                type: object
                required: [epoch, version, enc]
                properties:
                  epoch: {$ref: "#/components/schemas/Epoch"}
                  version: {$ref: "#/components/schemas/Version"}
                  solver: {type: string}
                  enc: {$ref: "#/components/schemas/Copies"}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers:
    get:
      operationId: listRouters
      tags: [Routers]
      summary: Who is silent, behind or failing, and why
      x-access: [admin, read-only]
      parameters:
        - name: condition
          in: query
          description: Only the routers in this one.
          schema: {$ref: "#/components/schemas/Condition"}
      responses:
        "200":
          description: The topology's nodes, in its order, one a line.
          content:
            application/json:
              schema:
                type: object
                required: [epoch, version, routers]
                properties:
                  epoch: {$ref: "#/components/schemas/Epoch"}
                  version: {$ref: "#/components/schemas/VersionOrNone"}
                  routers: {type: array, items: {$ref: "#/components/schemas/Router"}}
        "400": {$ref: "#/components/responses/Malformed"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers/{id}:
    parameters:
      - $ref: "#/components/parameters/RouterId"
    get:
      operationId: getRouter
      tags: [Routers]
      summary: One router
      x-access: [admin, read-only, router]
      responses:
        "200": {$ref: "#/components/responses/Router"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Refused"}
    patch:
      operationId: patchRouter
      tags: [Routers]
      summary: Resize, drain or take down a router
      description: >
        A merge patch. It changes the topology, so `If-Match` and the reply's `ETag` are the
        topology's. If there is a plan, one that fits the change is published before the reply.
      x-access: [admin]
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/RouterPatch"}}}
      responses:
        "200": {$ref: "#/components/responses/Router"}
        "404": {$ref: "#/components/responses/NotFound"}
        "412": {$ref: "#/components/responses/PreconditionFailed"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers/{id}/table:
    parameters:
      - $ref: "#/components/parameters/RouterId"
    get:
      operationId: getTable
      tags: [Routers]
      summary: What a router should hold
      description: A table keeps its `version` and `ETag` until its own contents change.
      x-access: [admin, read-only, router]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
        - $ref: "#/components/parameters/Delta"
      responses:
        "200":
          description: With `cache`; or, as a delta, with `since`, `add` and `remove`.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Table"}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers/{id}/routes:
    parameters:
      - $ref: "#/components/parameters/RouterId"
    get:
      operationId: getRoutes
      tags: [Routers]
      summary: Which other cache serves each name for a router
      description: It covers the `max_routes` most requested placed names; the rest go to the origin.
      x-access: [admin, read-only, router]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
        - $ref: "#/components/parameters/Delta"
      responses:
        "200":
          description: With `routes`; or, as a delta, with `since`, `add` and `remove`.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Routes"}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers/{id}/enc:
    parameters:
      - $ref: "#/components/parameters/RouterId"
    get:
      operationId: getRouterEnc
      tags: [Routers]
      summary: The copies at a router and behind it
      x-access: [admin, read-only, router]
      parameters:
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: Zeros are left out.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/RouterEnc"}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/routers/{id}/status:
    parameters:
      - $ref: "#/components/parameters/RouterId"
    put:
      operationId: putRouterStatus
      tags: [Routers]
      summary: Say what is in force at a router
      x-access: [admin, router]
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/RouterStatus"}}}
      responses:
        "204": {description: It is stored.}
        "404": {$ref: "#/components/responses/NotFound"}
        "422": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/demand:
    get:
      operationId: getDemand
      tags: [Contents]
      summary: A name's reported requests within `window_s`
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/Name"
      responses:
        "200":
          description: It includes every report acknowledged before the request.
          content:
            application/json:
              schema:
                type: object
                required: [total, routers]
                properties:
                  total: {type: number}
                  routers: {$ref: "#/components/schemas/NumberByKey"}
        "400": {$ref: "#/components/responses/Malformed"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/explain:
    get:
      operationId: explain
      tags: [Contents]
      summary: Why a name has the copies that it has
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/Name"
      responses:
        "200":
          description: Its demand, its copies, what each saves, and why there are not more.
          content: {application/json: {schema: {$ref: "#/components/schemas/Explanation"}}}
        "400": {$ref: "#/components/responses/Malformed"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/serving:
    get:
      operationId: getServing
      tags: [Contents]
      summary: Who serves a name to whom
      x-access: [admin, read-only]
      parameters:
        - $ref: "#/components/parameters/Name"
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Wait"
      responses:
        "200":
          description: For every node that can reach an origin, whether or not it has demand.
          headers: {ETag: {$ref: "#/components/headers/ETag"}}
          content: {application/json: {schema: {$ref: "#/components/schemas/Serving"}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Malformed"}
        "503": {$ref: "#/components/responses/NoPlan"}
        default: {$ref: "#/components/responses/Refused"}

  /v1/status:
    get:
      operationId: getStatus
      tags: [Daemon]
      summary: The daemon and the network at a glance
      description: It never waits for the store.
      x-access: [admin, read-only]
      responses:
        "200":
          description: As this daemon sees it.
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        "401": {$ref: "#/components/responses/Refused"}
        default: {$ref: "#/components/responses/Refused"}

  /metrics:
    get:
      operationId: getMetrics
      tags: [Daemon]
      summary: Metrics for Prometheus
      x-access: [admin, read-only]
      responses:
        "200":
          description: The text format.
          content: {text/plain: {schema: {type: string}}}
        "401": {$ref: "#/components/responses/Refused"}
        default: {$ref: "#/components/responses/Refused"}

  /healthz:
    get:
      operationId: getHealth
      tags: [Daemon]
      summary: Whether the daemon answers
      security: []
      responses:
        "200": {$ref: "#/components/responses/Fine"}
        default: {$ref: "#/components/responses/Refused"}

  /readyz:
    get:
      operationId: getReadiness
      tags: [Daemon]
      summary: Whether its store can be used
      description: No topology is needed.
      security: []
      responses:
        "200": {$ref: "#/components/responses/Fine"}
        default: {$ref: "#/components/responses/Refused"}

  /openapi.yaml:
    get:
      operationId: getDescription
      tags: [Daemon]
      summary: This description
      security: []
      responses:
        "200":
          description: OpenAPI 3.1.
          content: {application/yaml: {schema: {type: string}}}
        "304": {$ref: "#/components/responses/NotModified"}
        default: {$ref: "#/components/responses/Refused"}

  /:
    get:
      operationId: getDashboard
      tags: [Daemon]
      summary: The dashboard
      security: []
      responses:
        "200":
          description: A page that uses this API and nothing else.
          content: {text/html: {schema: {type: string}}}
        "304": {$ref: "#/components/responses/NotModified"}
        default: {$ref: "#/components/responses/Refused"}

  /assets/{file}:
    get:
      operationId: getAsset
      tags: [Daemon]
      summary: A file of the dashboard
      security: []
      parameters:
        - {name: file, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: The file.
          content: {"*/*": {schema: {type: string}}}
        "304": {$ref: "#/components/responses/NotModified"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Refused"}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: From the daemon's `--token-file`. A daemon without one asks for none.

  headers:
    ETag:
      required: true
      description: Opaque. The same on every replica, and after a restart.
      schema: {type: string}
    RetryAfter:
      description: Seconds. It comes with 429 and 503.
      schema: {type: integer}

  parameters:
    RouterId:
      name: id
      in: path
      required: true
      description: A node's id, percent-encoded.
      schema: {type: string}
    PlanVersion:
      name: version
      in: path
      required: true
      description: A number, or `current` for the version in force.
      schema: {type: string, pattern: "^([0-9]+|current)$"}
    Name:
      name: name
      in: query
      required: true
      schema: {$ref: "#/components/schemas/Name"}
    IfNoneMatch:
      name: If-None-Match
      in: header
      description: The ETag that the client has. It is never given an older version.
      schema: {type: string}
    IfMatch:
      name: If-Match
      in: header
      description: Make the change only if the document still has this ETag.
      schema: {type: string}
    Wait:
      name: wait
      in: query
      description: >
        Seconds to hold a reply that would be 304, or 503 for want of a plan, until there is
        something new. More than 3,600 is taken as 3,600.
      schema: {type: number, minimum: 0, default: 0}
    Delta:
      name: delta
      in: query
      description: >
        Send only what changed since the version in `If-None-Match`. If that is unknown, the whole
        document comes instead.
      schema: {type: boolean, default: false}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: >
        Remembered for 24 hours, per router; bulk reports have their own. A repeat counts once, and
        the same key with another body gets 422.
      schema: {type: string, minLength: 1, maxLength: 255}
    Seconds:
      name: seconds
      in: query
      description: The time covered. By default, since that router's last report.
      schema: {type: number, minimum: 0}
    Age:
      name: age_s
      in: query
      description: How long ago that time ended.
      schema: {type: number, minimum: 0, default: 0}

  responses:
    NotModified:
      description: The client has this version, or a later one.
      headers: {ETag: {$ref: "#/components/headers/ETag"}}
    Malformed:
      description: The query or the body cannot be parsed.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    NotFound:
      description: There is no such thing, or not yet, or no longer.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Conflict:
      description: It needs a topology, or demand, and there is none yet.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    PreconditionFailed:
      description: The document has changed since the ETag in `If-Match`.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Invalid:
      description: The body parses, but the field or line that `detail` names is wrong.
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    NoPlan:
      description: There is no plan yet, or the daemon cannot answer now. Keep what you have.
      headers: {Retry-After: {$ref: "#/components/headers/RetryAfter"}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Refused:
      description: >
        400: it cannot be parsed. 401: it needs a token. 403: the token, `Host` or `Origin` is not
        allowed. 408: it came too slowly. 413: it is past a limit. 429 and 503: try again later.
      headers: {Retry-After: {$ref: "#/components/headers/RetryAfter"}}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}
    Fine:
      description: It is so.
      content:
        application/json:
          schema: {type: object, required: [status], properties: {status: {type: string}}}
    Policy:
      description: Every field, with the value in effect.
      headers: {ETag: {$ref: "#/components/headers/ETag"}}
      content: {application/json: {schema: {$ref: "#/components/schemas/Policy"}}}
    Router:
      description: The router.
      content: {application/json: {schema: {$ref: "#/components/schemas/Router"}}}
    Outcome:
      description: The plan's summary, with fresh metrics and `published`.
      content: {application/json: {schema: {$ref: "#/components/schemas/Plan"}}}
    ReportReceipt:
      description: The report is durable.
      content:
        application/json:
          schema:
            type: object
            required: [entries, repeated, warnings]
            properties:
              entries: {type: integer, description: The counts above 0 that it held.}
              repeated: {type: boolean, description: "Its key was known, so it added nothing."}
              warnings: {$ref: "#/components/schemas/Warnings"}

  schemas:
    Problem:
      type: object
      required: [type, title, status, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string, description: "Names the field, line or limit, and the remedy."}

    Epoch:
      type: string
      description: Renewed when a store is created or restored. Within one, versions only rise.
    Version: {type: integer, minimum: 1}
    VersionOrNone: {type: [integer, "null"], minimum: 1}
    Time: {type: string, format: date-time}
    TimeOrNever: {type: [string, "null"], format: date-time}
    Name:
      type: string
      description: A content's name, of 1 to 2,048 bytes without control characters.
      minLength: 1
    Names: {type: array, items: {$ref: "#/components/schemas/Name"}}
    Amount:
      type: [integer, string]
      description: In the topology's unit. Bytes may be written as `20GB` or `512MiB`.
    Unit: {type: string, enum: [items, bytes]}
    State: {type: string, enum: [active, draining, down]}
    Labels: {type: object, additionalProperties: {type: string}}
    Warnings: {type: array, items: {type: string}}
    NumberByKey: {type: object, additionalProperties: {type: number, minimum: 0}}
    Copies: {type: object, additionalProperties: {type: integer, minimum: 1}}
    Placement:
      type: object
      description: By node with a cache, most valuable first.
      additionalProperties: {$ref: "#/components/schemas/Names"}

    Topology:
      type: object
      required: [nodes]
      properties:
        unit: {$ref: "#/components/schemas/Unit"}
        nodes:
          type: array
          items:
            type: object
            required: [id]
            properties:
              id: {type: string}
              capacity: {$ref: "#/components/schemas/Amount"}
              state: {$ref: "#/components/schemas/State"}
              transit: {type: boolean, default: true, description: Whether paths may pass through.}
              address: {type: string, description: Where peers reach its cache.}
              latitude: {type: number}
              longitude: {type: number}
              labels: {$ref: "#/components/schemas/Labels"}
        links:
          type: array
          items:
            type: object
            required: [source, target]
            properties:
              source: {type: string}
              target: {type: string}
              cost: {type: number, minimum: 0, default: 1}
        origins:
          type: array
          items:
            type: object
            required: [node]
            properties:
              node: {type: string}
              prefix: {type: string, default: ""}
              cost: {type: number, minimum: 0, default: 0, description: Beyond that node.}

    TopologyReceipt:
      type: object
      required: [unit, nodes, links, caches, origins, published, version, warnings]
      properties:
        unit: {$ref: "#/components/schemas/Unit"}
        nodes: {type: integer}
        links: {type: integer}
        caches: {type: integer}
        origins: {type: integer}
        published: {type: boolean, description: Whether a repaired plan came with it.}
        version: {$ref: "#/components/schemas/VersionOrNone"}
        warnings: {$ref: "#/components/schemas/Warnings"}

    Layout:
      type: object
      required: [by, nodes]
      properties:
        by: {type: string, enum: [coordinates, links]}
        nodes:
          type: object
          additionalProperties:
            type: object
            required: [x, "y"]
            properties:
              x: {type: number, minimum: 0, maximum: 1}
              "y": {type: number, minimum: 0, maximum: 1}

    Policy:
      type: object
      description: docs/policy.md has each field's range and meaning. In a patch, null resets one.
      properties:
        solvers: {type: [array, "null"], items: {type: string}, default: [lagrange, cpat, greedy, lam]}
        options:
          type: [object, "null"]
          additionalProperties: {type: [number, string, boolean, "null"]}
          default: {}
        seed: {type: [integer, "null"], default: 1}
        target_gap: {type: [number, "null"], default: 0.001}
        routing: {type: [string, "null"], enum: [nearest, on-path, null], default: nearest}
        max_hops: {type: [integer, "null"], default: null}
        budget: {type: [integer, string, "null"], default: null}
        objective: {type: [string, "null"], enum: [requests, bytes, null], default: requests}
        interval_s: {type: [number, "null"], default: 60}
        time_limit_s: {type: [number, "null"], default: 30}
        paused: {type: [boolean, "null"], default: false}
        max_routes: {type: [integer, "null"], default: 100000}
        demand: {type: [string, "null"], enum: [forecast, observed, null], default: forecast}
        window_s: {type: [number, "null"], default: 3600}
        max_fill: {type: [number, "null"], default: null}
        dynamic_share: {type: [number, string, "null"], default: auto}
        drain_timeout_s: {type: [number, "null"], default: 600}
        rules:
          type: [array, "null"]
          default: []
          items:
            type: object
            description: One of `pin` and `exclude`, for `routers` or for the nodes with `labels`.
            properties:
              pin: {$ref: "#/components/schemas/Name"}
              exclude: {type: string, description: A prefix.}
              routers: {type: array, items: {type: string}}
              labels: {$ref: "#/components/schemas/Labels"}

    Report:
      type: object
      required: [counts]
      properties:
        counts: {$ref: "#/components/schemas/NumberByKey"}
        sizes:
          $ref: "#/components/schemas/NumberByKey"
          description: Bytes, by name; 0 for unknown.
        seconds: {type: number, minimum: 0}
        age_s: {type: number, minimum: 0}
        dynamic_hits:
          type: number
          description: The requests that the router's reactive cache served.
        dynamic_curve:
          type: array
          description: Those that a reactive cache of 1/20, 2/20, ... of its capacity would have.
          items: {type: number}
          minItems: 20
          maxItems: 20

    SolveRequest:
      type: object
      description: The other fields need `dry_run`.
      properties:
        dry_run: {type: boolean, default: false, description: Change nothing.}
        policy: {$ref: "#/components/schemas/Policy"}
        topology: {$ref: "#/components/schemas/Topology"}
        routers:
          type: object
          description: Patches by id, applied to `topology` or else to the one in force.
          maxProperties: 100
          additionalProperties: {$ref: "#/components/schemas/RouterPatch"}
        restore:
          $ref: "#/components/schemas/Version"
          description: In place of solving, try restoring this plan, scored on today's demand.

    Metrics:
      type: object
      required: [mean_cost, mean_hops, no_cache_cost, hit_ratio, fairness, lower_bound, gap]
      properties:
        mean_cost: {type: number, description: One-way cost per request.}
        mean_hops: {type: number}
        no_cache_cost: {type: number, description: "`mean_cost` with nothing cached."}
        hit_ratio: {type: number}
        fairness: {type: [number, "null"], description: Jain's index of the caches' hits.}
        lower_bound: {type: number, description: No placement has a lower `mean_cost`.}
        gap: {type: number, description: The share of the possible saving that may be missed.}
        stability_gap: {type: number, description: The part of `gap` that is the price of stability.}
        fill_cost: {type: number, description: "Of fetching the copies added, per request."}
        requests: {type: number, description: Those that the figures cover.}

    Candidate:
      type: object
      required: [solver, mean_cost, seconds]
      properties:
        solver: {type: string}
        mean_cost: {type: number}
        mean_hops: {type: number}
        no_cache_cost: {type: number}
        hit_ratio: {type: number}
        fairness: {type: [number, "null"]}
        lower_bound: {type: number}
        gap: {type: number}
        fill_cost: {type: number}
        seconds: {type: number}
        cut_short: {type: boolean, description: By the time limit.}

    Changes:
      type: object
      description: Copies.
      required: [added, removed]
      properties:
        added: {type: integer}
        removed: {type: integer}

    ChangesByRouter:
      type: object
      description: Routers without a change are left out.
      additionalProperties:
        type: object
        required: [add, remove]
        properties:
          add: {$ref: "#/components/schemas/Names"}
          remove: {$ref: "#/components/schemas/Names"}

    Plan:
      type: object
      description: >
        The history and the status leave out `allocation`, `hits` and `shadow_prices`, and give the
        `epoch` beside the plans.
      required: [version, created, cause, solver, routing, metrics, candidates, changes, warnings]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        created: {$ref: "#/components/schemas/Time"}
        cause: {type: string, enum: [solved, repaired, restored]}
        solver: {type: string, description: "Whose placement this is, or descends from."}
        routing: {type: string, enum: [nearest, on-path]}
        objective: {type: string, enum: [requests, bytes]}
        unit: {$ref: "#/components/schemas/Unit"}
        seconds: {type: number, description: What the round took.}
        metrics: {$ref: "#/components/schemas/Metrics"}
        metrics_stale:
          type: boolean
          description: A repair could not be scored, so the metrics are those of its source.
        candidates: {type: array, items: {$ref: "#/components/schemas/Candidate"}}
        changes: {$ref: "#/components/schemas/Changes"}
        warnings: {$ref: "#/components/schemas/Warnings"}
        allocation:
          $ref: "#/components/schemas/NumberByKey"
          description: The amount placed at each cache.
        hits:
          $ref: "#/components/schemas/NumberByKey"
          description: The requests that each cache serves.
        shadow_prices:
          type: object
          description: The fall in `mean_cost` per extra unit of each cache, where it is known.
          additionalProperties: {type: [number, "null"]}
        published:
          type: boolean
          description: After a solve or a restore. False if nothing changed, and for a dry run.
        dry_run: {type: boolean, description: "After a dry run, as are `placement` and `diff`."}
        placement: {$ref: "#/components/schemas/Placement"}
        diff:
          $ref: "#/components/schemas/ChangesByRouter"
          description: From the plan in force, if there is one.

    Diff:
      type: object
      required: [epoch, version, from, to, metrics, routers, changes]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        from: {$ref: "#/components/schemas/Version"}
        to: {$ref: "#/components/schemas/Version"}
        metrics:
          type: object
          required: [from, to]
          properties:
            from: {$ref: "#/components/schemas/Metrics"}
            to: {$ref: "#/components/schemas/Metrics"}
        routers: {$ref: "#/components/schemas/ChangesByRouter"}
        changes: {$ref: "#/components/schemas/Changes"}

    Items:
      type: array
      description: Most valuable first.
      items:
        type: object
        required: [name, size]
        properties:
          name: {$ref: "#/components/schemas/Name"}
          size: {type: integer, description: In the topology's unit.}

    Table:
      type: object
      required: [epoch, version, router, unit, capacity, dynamic]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        router: {type: string}
        unit: {$ref: "#/components/schemas/Unit"}
        capacity: {type: integer}
        dynamic: {type: integer, description: "The capacity not placed, for a reactive cache."}
        cache: {$ref: "#/components/schemas/Items"}
        since: {$ref: "#/components/schemas/Version"}
        add: {$ref: "#/components/schemas/Items"}
        remove: {$ref: "#/components/schemas/Names"}

    PeerByName: {type: object, additionalProperties: {type: string}}

    Routes:
      type: object
      required: [epoch, version, router, peers]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        router: {type: string}
        routes: {$ref: "#/components/schemas/PeerByName"}
        since: {$ref: "#/components/schemas/Version"}
        add: {$ref: "#/components/schemas/PeerByName"}
        remove: {$ref: "#/components/schemas/Names"}
        peers:
          type: object
          additionalProperties:
            type: object
            required: [address, next_hop, cost]
            properties:
              address: {type: [string, "null"]}
              next_hop: {type: string}
              cost: {type: number}

    RouterEnc:
      type: object
      required: [epoch, version, router, enc]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        router: {type: string}
        enc:
          type: object
          additionalProperties:
            type: object
            required: [copies, downstream]
            properties:
              copies:
                type: integer
                description: Here, and at nodes whose path toward their origin passes through here.
              downstream:
                $ref: "#/components/schemas/Copies"
                description: The latter, by the neighbour that they lie behind.

    RouterPatch:
      type: object
      properties:
        capacity: {$ref: "#/components/schemas/Amount"}
        state: {$ref: "#/components/schemas/State"}
        address: {type: [string, "null"]}
        labels: {type: [object, "null"], additionalProperties: {type: [string, "null"]}}

    RouterStatus:
      type: object
      description: A version that is left out stays as it was.
      properties:
        epoch: {type: string, description: "If it is not the daemon's, the versions are ignored."}
        table: {type: integer, description: The version in force there.}
        routes: {type: integer, description: The version in force there.}
        filled: {type: integer, description: The last table that was fully fetched.}
        error: {type: [string, "null"], description: What is failing. Leave it out once nothing is.}

    Condition:
      type: string
      description: >
        The gravest that applies, from `down` to `ok`; `unused` is a node without a cache that was
        never heard from.
      enum: [down, failing, silent, behind, filling, ok, unused]

    Router:
      type: object
      required: [id, state, capacity, address, labels, condition, why, silent, behind, filling,
                 failing, last_report, last_status, wanted, applied, last_error, last_error_time,
                 names, used, fill, load, drain]
      properties:
        id: {type: string}
        state: {$ref: "#/components/schemas/State"}
        capacity: {type: integer}
        address: {type: [string, "null"]}
        labels: {$ref: "#/components/schemas/Labels"}
        condition: {$ref: "#/components/schemas/Condition"}
        why: {type: [string, "null"], description: "Every reason, in words."}
        silent: {type: boolean, description: It has sent no report for too long.}
        behind: {type: boolean, description: It lacks the table or the routes in force.}
        filling: {type: boolean, description: It has yet to fetch all of its table.}
        failing: {type: boolean, description: Its last status had an error.}
        last_report: {$ref: "#/components/schemas/TimeOrNever"}
        last_status: {$ref: "#/components/schemas/TimeOrNever"}
        wanted:
          type: object
          required: [table, routes]
          properties:
            table: {$ref: "#/components/schemas/VersionOrNone"}
            routes: {$ref: "#/components/schemas/VersionOrNone"}
        applied:
          type: object
          required: [table, routes, filled]
          properties:
            table: {$ref: "#/components/schemas/VersionOrNone"}
            routes: {$ref: "#/components/schemas/VersionOrNone"}
            filled: {$ref: "#/components/schemas/VersionOrNone"}
        last_error: {type: [string, "null"], description: Even if it has passed.}
        last_error_time: {$ref: "#/components/schemas/TimeOrNever"}
        names: {type: integer, description: In its table.}
        used: {type: integer, description: The amount placed there.}
        fill: {type: number, description: That as a share of its capacity.}
        load: {type: number, description: The share of all requests that its cache serves.}
        drain: {$ref: "#/components/schemas/Drain"}

    Drain:
      type: [object, "null"]
      description: What a draining router still holds, and why.
      required: [started, deadline, left, reasons, copies]
      properties:
        started: {$ref: "#/components/schemas/Time"}
        deadline: {$ref: "#/components/schemas/Time"}
        left: {type: integer}
        reasons: {$ref: "#/components/schemas/NumberByKey"}
        copies:
          type: array
          description: The first 100.
          items:
            type: object
            required: [name, reason]
            properties:
              name: {$ref: "#/components/schemas/Name"}
              reason: {type: string, enum: [awaits_round, awaits_allowance, awaits_fill]}
              replacement: {type: string, description: This router...}
              version: {type: integer, description: ...must report this table as filled.}

    Explanation:
      type: object
      required: [epoch, version, name, size, demand, served, copies, next, reason, why]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        name: {$ref: "#/components/schemas/Name"}
        size: {type: [number, "null"], description: Bytes.}
        demand:
          type: object
          description: As planning sees it, which is a forecast unless the policy says otherwise.
          properties:
            total: {type: number}
            seconds: {type: [number, "null"], description: The time that it covers.}
            routers: {$ref: "#/components/schemas/NumberByKey"}
        served:
          type: object
          description: For each router with demand.
          additionalProperties:
            type: object
            properties:
              by: {type: [string, "null"], description: "A cache, or null for the origin."}
              cost: {type: [number, "null"]}
        copies:
          type: array
          items:
            type: object
            properties:
              router: {type: string}
              state: {$ref: "#/components/schemas/State"}
              pinned: {type: boolean}
              requests: {type: number}
              saving: {type: number, description: What dropping this copy alone would cost.}
        next:
          type: [object, "null"]
          description: The best place for one more copy.
          properties:
            router: {type: string}
            saving: {type: number}
            displaced: {type: [number, "null"], description: What the copies that it ousts save.}
            fill_price: {type: [number, "null"]}
        reason:
          type: string
          description: Why there are not more copies.
          enum: [no_demand, no_origin, unknown_size, no_gain, excluded, too_large, outranked, budget,
                 fill_cost, max_fill, paused, not_chosen]
        why: {type: string, description: The same in words.}

    Serving:
      type: object
      required: [epoch, version, name, routed, copies, routers]
      properties:
        epoch: {$ref: "#/components/schemas/Epoch"}
        version: {$ref: "#/components/schemas/Version"}
        name: {$ref: "#/components/schemas/Name"}
        routed:
          type: boolean
          description: False if it has no copy, or `max_routes` leaves it out of the routes.
        copies: {type: array, items: {type: string}, description: The nodes that hold it.}
        routers:
          type: object
          additionalProperties:
            type: object
            required: [cache, origin, cost, hops]
            properties:
              cache: {type: [string, "null"], description: Who serves it; null for the origin.}
              origin: {type: string, description: The node of its origin for this name.}
              cost: {type: number}
              hops: {type: integer}

    Status:
      type: object
      required: [release, started, epoch, role, tokens, leader, term, store, rounds, topology,
                 routers, names, plan]
      properties:
        release: {type: string}
        started: {$ref: "#/components/schemas/Time"}
        epoch: {$ref: "#/components/schemas/Epoch"}
        role: {type: string, enum: [admin, read-only], description: The caller's.}
        tokens: {type: boolean, description: Whether the daemon asks for them.}
        leader: {type: boolean, description: Whether this daemon is the one that solves.}
        term: {type: integer, description: How often a daemon has taken the lead.}
        store:
          type: object
          required: [kind, up, error]
          properties:
            kind: {type: string, enum: [sqlite, postgresql]}
            up: {type: boolean}
            error: {type: [string, "null"]}
        rounds:
          type: object
          required: [paused, solving, last, next_in_s, error]
          properties:
            paused: {type: boolean}
            solving: {type: boolean}
            last: {$ref: "#/components/schemas/TimeOrNever"}
            next_in_s: {type: [number, "null"]}
            error: {type: [string, "null"], description: Why the last one gave no plan.}
        topology:
          type: [object, "null"]
          required: [unit, nodes, links, caches, origins]
          properties:
            unit: {$ref: "#/components/schemas/Unit"}
            nodes: {type: integer}
            links: {type: integer}
            caches: {type: integer}
            origins: {type: integer}
        routers:
          $ref: "#/components/schemas/NumberByKey"
          description: How many are in each condition.
        names: {type: integer, description: Those whose demand is tracked.}
        plan:
          description: The plan in force, with the metrics and candidates of the last round.
          oneOf:
            - $ref: "#/components/schemas/Plan"
            - type: "null"
