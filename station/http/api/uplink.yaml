paths:
  /api/v1/uplink:
    get:
      summary: What waits for each destination; without a bench there is none
      x-role: viewer
      responses:
        200:
          description: By name
          content: {application/json: {schema: {$ref: "#/components/schemas/Uplink"}}}
  /api/v1/uplink/{destination}/parked:
    get:
      summary: The records that are set aside, oldest first
      x-role: viewer
      parameters:
        - &destination {name: destination, in: path, required: true, schema: &string {type: string}}
        - {name: cursor, in: query, description: The `next` of the page before, schema: *string}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
      responses:
        200:
          description: A page of them
          content:
            application/json:
              schema:
                required: [records, next]
                properties:
                  records:
                    items:
                      required: [run, serial, finished_at, reason]
                      properties: {run: *string, serial: *string, finished_at: *string, reason: *string}
                  next: {type: [string, "null"]}
  /api/v1/uplink/{destination}/retry:
    post: &retry
      summary: Queues a parked record again, or without `run` all of them, and tries at once
      x-role: engineer
      parameters: [*destination]
      requestBody:
        content: {application/json: {schema: {type: object, properties: {run: *string}}}}
      responses:
        200:
          description: How many records it affected
          content: {application/json: {schema: {type: object, required: [records], properties: {records: &count {type: integer}}}}}
  /api/v1/uplink/{destination}/park:
    post: &park
      <<: *retry
      summary: Sets aside a record that holds up the others
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [run], properties: {run: *string}}}}
  /api/v1/uplink/{destination}/dismiss:
    post:
      <<: *park
      summary: Gives up delivering a parked record; the station keeps it
components:
  schemas:
    Uplink:
      required: [destinations]
      properties:
        destinations: {type: array, items: {$ref: "#/components/schemas/Destination"}}
    Destination:
      required: [name, origin, waiting, parked, delivered, delivered_at, next_run, waiting_since, trouble, retry_at]
      properties:
        name: *string
        origin: {type: [string, "null"], description: "Scheme, host and port; null if the bench file no longer has it"}
        waiting: *count
        parked: *count
        delivered: *count
        delivered_at: {type: [string, "null"], description: The time of the last delivery}
        next_run: {type: [string, "null"], description: The id of the oldest record that waits}
        waiting_since: {type: [string, "null"], description: When that record was finished}
        trouble: {type: [string, "null"], description: Why records wait}
        retry_at: {type: [string, "null"], description: Nothing is sent before this time}
