paths:
  /api/v1/units/{serial}:
    parameters: [{name: serial, in: path, required: true, schema: {type: string}}]
    get:
      summary: Every run of one unit
      x-role: viewer
      responses:
        200:
          description: Oldest first
          content:
            application/json:
              schema:
                required: [serial, runs]
                properties:
                  serial: {type: string}
                  runs: {type: array, items: {$ref: "#/components/schemas/Record"}}
