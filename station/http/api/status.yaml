paths:
  /api/v1/status:
    get:
      summary: The station and each of its fixtures
      x-role: viewer
      responses:
        200:
          description: Without a bench there are no fixtures
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
  /api/v1/shift:
    get:
      summary: This station's production runs since the shift began; 409 without a bench
      x-role: viewer
      responses:
        200:
          description: Runs by verdict
          content:
            application/json:
              schema:
                required: [since, pass, fail, error, aborted]
                properties: {since: &string {type: string}, pass: &count {type: integer}, fail: *count, error: *count, aborted: *count}
components:
  schemas:
    Status:
      required: [version, station, simulated, sample_labels, reload, uplink, calibration, scanners, fixtures]
      properties:
        version: *string
        station: &text {$ref: "#/components/schemas/Text"}
        simulated: {type: boolean}
        sample_labels:
          items: {type: object, required: [label, title], properties: {label: *string, title: *string}}
        reload: {$ref: "#/components/schemas/Reload"}
        uplink: {$ref: "#/components/schemas/Uplink"}
        calibration: {type: array, items: {$ref: "#/components/schemas/Calibration"}}
        scanners: {type: array, items: {$ref: "#/components/schemas/Scanner"}}
        fixtures: {type: array, items: {$ref: "#/components/schemas/Fixture"}}
    Reload:
      description: How far the service has followed its recipes, profiles and bench file
      required: [loaded_at, count, error, waiting]
      properties:
        loaded_at: {type: string, description: When the files in force were read}
        count: {type: integer, description: Good reloads since the service started}
        error: {type: [string, "null"], description: Why the files as they are now are not in force}
        waiting:
          description: The fixtures that have not yet taken up the files in force
          items: {type: object, required: [fixture, reason], properties: {fixture: *string, reason: *string}}
    Fixture:
      required: [name, state, live, suffixes, run, prompt, last_run, lockout, tower_trouble, unfinished]
      properties:
        name: *string
        state: {enum: [idle, running, locked_out]}
        live: {type: boolean, description: False only when no run is going on and the module is confirmed off}
        suffixes: {type: array, items: *string}
        run:
          type: [object, "null"]
          allOf: [{$ref: "#/components/schemas/FixtureRun"}]
          properties:
            step: *text
            step_number: *count
            step_total: *count
            step_start_ms: *count
            elapsed_ms: *count
            planned_ms: {type: [integer, "null"], description: "In a chamber: all the plan's soaks and waits"}
            left_ms: {type: [integer, "null"], description: What is left of them}
            note: *text
            screen: {type: object, properties: {width_mm: {type: number}, height_mm: {type: number}}}
        prompt: {$ref: "#/components/schemas/Prompt"}
        last_run:
          type: [object, "null"]
          allOf: [{$ref: "#/components/schemas/FixtureRun"}]
          properties:
            verdict: {$ref: "#/components/schemas/Verdict"}
            reason: *text
            deviations: {type: array, items: *string}
        lockout: *text
        tower_trouble: *text
        unfinished:
          description: An interrupted run in a chamber that waits to be resumed, and what it waits for
          type: [object, "null"]
          allOf: [{$ref: "#/components/schemas/FixtureRun"}]
          properties: {reason: *text}
    FixtureRun:
      type: [object, "null"]
      properties:
        id: *string
        serial: *string
        suffix: *string
        plan: *string
        unit: {$ref: "#/components/schemas/Unit"}
        attempt: *count
        purpose: {$ref: "#/components/schemas/Purpose"}
        work_order: *text
