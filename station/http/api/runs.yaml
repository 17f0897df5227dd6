paths:
  /api/v1/runs:
    get:
      summary: A page of runs, newest first
      x-role: viewer
      parameters:
        - $ref: "#/components/parameters/suffix"
        - $ref: "#/components/parameters/plan"
        - $ref: "#/components/parameters/station"
        - $ref: "#/components/parameters/work_order"
        - $ref: "#/components/parameters/lot"
        - $ref: "#/components/parameters/verdict"
        - $ref: "#/components/parameters/instrument"
        - $ref: "#/components/parameters/purpose"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/simulated"
        - $ref: "#/components/parameters/serial"
        - $ref: "#/components/parameters/failed"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/limit"
      responses:
        200:
          description: "`next` is null on the last page"
          content:
            application/json:
              schema:
                required: [runs, next]
                properties:
                  runs: {type: array, items: {$ref: "#/components/schemas/RecordHead"}}
                  next: &text {$ref: "#/components/schemas/Text"}
  /api/v1/runs/{id}:
    parameters: &id [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: A run's record
      x-role: viewer
      responses:
        200: &record
          description: The record, with its pending prompt while it runs
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Record"}]
                properties: {prompt: {$ref: "#/components/schemas/Prompt"}}
  /api/v1/runs/{id}/waveform:
    parameters: *id
    get:
      summary: The samples of one of the run's waveforms
      x-role: viewer
      parameters: [{name: name, in: query, required: true, schema: {type: string}}]
      responses:
        200:
          description: The last try of that name. A missing sample is null
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Waveform"}]
                required: [samples]
                properties: {samples: {type: array, items: {$ref: "#/components/schemas/Figure"}}}
  /api/v1/runs/{id}/abort:
    parameters: *id
    post:
      summary: Stop a run; 409 if it has ended
      x-role: operator
      responses: {200: *record}
  /api/v1/runs/{id}/answer:
    parameters: *id
    post:
      summary: Answer the pending prompt; 409 for a stale one
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              required: [prompt_id, value]
              properties: {prompt_id: {type: string}, value: {type: [string, number, boolean]}}
      responses: {200: *record}
components:
  schemas:
    Prompt:
      type: [object, "null"]
      required: [id, kind, topic, text, choices, unit, point]
      properties:
        id: {type: string}
        kind: {enum: [confirm, yes_no, choice, number]}
        topic: {type: string}
        text: {type: string}
        choices: {type: [array, "null"], items: {type: string}}
        unit: *text
        point:
          type: [object, "null"]
          required: [name, x_mm, y_mm]
          properties: {name: {type: string}, x_mm: {type: number}, y_mm: {type: number}}
