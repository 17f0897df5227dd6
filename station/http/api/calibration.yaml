paths:
  /api/v1/calibration/overrides:
    post:
      summary: Let a fixture's overdue instruments serve to the end of this shift
      description: >-
        It needs an engineer: the caller, or one who is named with their password (403 otherwise). It is audited, and
        each run that relies on it says so. 409 if nothing is overdue.
      x-role: operator
      requestBody:
        required: true
        content:
          application/json:
            schema:
              required: [reason]
              properties:
                fixture: &text {$ref: "#/components/schemas/Text"}
                reason: &string {type: string}
                engineer: *text
                password: *text
      responses:
        200:
          description: The fixture's calibration, with the override
          content: {application/json: {schema: {$ref: "#/components/schemas/Calibration"}}}
components:
  schemas:
    Calibration:
      required: [fixture, instruments, golden, trouble]
      properties:
        fixture: *string
        instruments:
          description: Those with a due date
          items:
            required: [role, calibration_due, days_left, state, text, override]
            properties:
              role: *string
              calibration_due: *string
              days_left: {type: integer, description: "0 on the due date, which is still valid"}
              state: {enum: [valid, due_soon, overdue]}
              text: *string
              override: {type: [object, "null"], required: [engineer, reason], properties: {engineer: *string, reason: *string}}
        golden:
          type: [object, "null"]
          required: [state, modules, last_check]
          properties:
            state: {enum: [none, agreed, missing, drifted], description: The last two block production}
            modules: {type: array, items: *string}
            last_check:
              type: [object, "null"]
              required: [id, serial, finished_at, agrees, reason]
              properties: {id: *string, serial: *string, finished_at: *string, agrees: {type: boolean}, reason: *text}
        trouble: {type: [string, "null"], description: Why the rest could not be read}
