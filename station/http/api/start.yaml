paths:
  /api/v1/runs:
    post:
      summary: Start a run
      description: >-
        409 if the fixture is busy or locked out, or another is testing the unit; 422 for a bad label; and 403 with the
        code retest-needs-engineer once the unit has failed as often as the bench allows. A 409 has the code
        calibration-overdue or golden-check-needed where that is the cause.
      x-role: operator
      requestBody: &request
        required: true
        content:
          application/json:
            schema:
              required: [label]
              properties:
                label: {type: string, description: As scanned or typed}
                suffix: &text {$ref: "#/components/schemas/Text"}
                plan: *text
                fixture: *text
                operator: {type: [string, "null"], description: The caller by default; only an engineer may name another}
                work_order: *text
                purpose: *text
                retest_reason: {type: [string, "null"], description: Why a unit past its failed attempts is tested again}
                engineer: {type: [string, "null"], description: "Who approves that, unless the caller is an engineer"}
                password: {type: [string, "null"], description: "That engineer's, on a service with accounts"}
      responses:
        202:
          description: The run is on disk; the Location header leads to it
          content:
            application/json:
              schema: {type: object, required: [id], properties: {id: {type: string}}}
  /api/v1/scans:
    post:
      summary: Read a scan, and start nothing
      description: It takes what starting a run takes, and refuses a label as that would.
      x-role: operator
      requestBody: *request
      responses:
        200:
          description: A unit, or the member to send with the next unit's label
          content:
            application/json:
              schema:
                required: [kind]
                properties:
                  kind: {enum: [unit, model, work_order, fixture]}
                  unit: {$ref: "#/components/schemas/Unit"}
                  failed_attempts: {type: integer}
                  needs_engineer: {type: boolean}
                  suffix: {type: string, description: The model line}
                  work_order: {type: string}
                  fixture: {type: string}
  /api/v1/label-images:
    post:
      summary: Read the label in an image, and start nothing
      description: >-
        The body is a PNG or JPEG file of up to 16 MiB. 422 says what was found instead of one lot mark.
      x-role: operator
      requestBody: {required: true, content: {image/png: {}, image/jpeg: {}}}
      responses:
        200:
          description: The label to start a run with, and every symbol that was read
          content:
            application/json:
              schema:
                required: [label, symbols]
                properties:
                  label: {type: string, description: "The lot mark, and after it the model line if that is in view"}
                  symbols:
                    items:
                      required: [type, text]
                      properties: {type: {enum: [Code 128, Code 39, QR, Data Matrix]}, text: {type: string}}
components:
  schemas:
    Scanner:
      description: A fixture's own scanner, and what it will send with the next lot mark
      required: [fixture, trouble, work_order, suffix]
      properties:
        fixture: {type: string}
        trouble: {type: [string, "null"], description: Why it is not connected}
        work_order: *text
        suffix: *text
