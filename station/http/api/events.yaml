paths:
  /api/v1/events:
    get:
      summary: What happens on the fixtures, as server-sent events
      description: >-
        A stream begins with `status` and a `reading` for each measurement of every fixture's latest run. Then come
        `start`, `step`, `reading`, `prompt` (null once it is answered) and `verdict`, and `fixture` whenever a
        fixture's state changes, and `scanner` for what a fixture's own scanner does. `reload` follows
        each edit of the station's files, good or broken, and lists all fixtures. `uplink` tells of a change in the backlog, within about a second.
        A `heartbeat` fills each quiet second.
      x-role: viewer
      parameters:
        - name: Last-Event-ID
          in: header
          description: Goes on after that event if it is among the latest 2,048; otherwise the stream begins afresh
          schema: {type: string}
      responses:
        200:
          description: The schema is that of each event's data
          content:
            text/event-stream:
              schema:
                anyOf:
                  - {title: status, allOf: [{$ref: "#/components/schemas/Status"}]}
                  - {title: fixture, allOf: [{$ref: "#/components/schemas/Fixture"}]}
                  - {title: "start, verdict", allOf: [{$ref: "#/components/schemas/RecordHead"}], properties: {run: {type: string}}}
                  - {title: step, allOf: [{$ref: "#/components/schemas/Step"}], properties: &about {fixture: {type: string}, run: {type: string}}}
                  - {title: reading, allOf: [{$ref: "#/components/schemas/Measurement"}], properties: *about}
                  - title: prompt
                    required: [fixture, run, prompt]
                    properties: {fixture: {type: string}, run: {type: string}, prompt: {$ref: "#/components/schemas/Prompt"}}
                  - title: scanner
                    allOf: [{$ref: "#/components/schemas/Scanner"}]
                    required: [message, refused]
                    properties:
                      message: {type: string}
                      refused: {type: boolean}
                      retest:
                        description: A unit that needs an engineer, and the request to start it with
                        properties:
                          unit: {$ref: "#/components/schemas/Unit"}
                          failed_attempts: {type: integer}
                          request: {type: object, additionalProperties: {type: string}}
                  - title: reload
                    allOf: [{$ref: "#/components/schemas/Reload"}]
                    required: [fixtures]
                    properties: {fixtures: {type: array, items: {$ref: "#/components/schemas/Fixture"}}}
                  - {title: uplink, allOf: [{$ref: "#/components/schemas/Uplink"}]}
                  - {title: heartbeat, type: object, properties: {}}
