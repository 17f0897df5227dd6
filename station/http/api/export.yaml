paths:
  /api/v1/export:
    get:
      summary: The finished runs that the filters choose, oldest first, as a file
      x-role: viewer
      parameters:
        - {name: format, in: query, schema: {enum: [jsonl, csv, junit, openhtf], default: jsonl}}
        - $ref: "#/components/parameters/decimal"
        - $ref: "#/components/parameters/serial"
        - $ref: "#/components/parameters/suffix"
        - $ref: "#/components/parameters/plan"
        - $ref: "#/components/parameters/station"
        - $ref: "#/components/parameters/work_order"
        - $ref: "#/components/parameters/lot"
        - $ref: "#/components/parameters/verdict"
        - $ref: "#/components/parameters/failed"
        - $ref: "#/components/parameters/instrument"
        - $ref: "#/components/parameters/purpose"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/simulated"
      responses:
        200:
          description: A record on each line (ours or OpenHTF's), a row for each measurement, or a test suite for each run
          content:
            application/x-ndjson: {}
            text/csv: {}
            application/xml: {}
