paths:
  /api/v1/session:
    get:
      summary: Who is calling
      x-role: viewer
      responses:
        200: &session
          description: On a service without accounts, everybody is a nameless engineer
          content:
            application/json:
              schema:
                required: [name, role, accounts]
                properties:
                  name: &text {$ref: "#/components/schemas/Text"}
                  role: {enum: [viewer, operator, engineer]}
                  accounts: {type: boolean}
    post:
      summary: Log in, which sets the cookie; 401 for a wrong name or password, 429 after too many
      x-role: public
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              required: [name, password]
              properties: {name: {type: string}, password: {type: string, format: password}}
      responses: {200: *session}
    delete:
      summary: Log out
      x-role: viewer
      responses:
        204: {description: The cookie is no longer good}
  /api/v1/audit:
    get:
      summary: A page of the audit log, newest first
      x-role: engineer
      parameters:
        - {name: actor, in: query, schema: {type: string}}
        - {name: action, in: query, schema: {type: string}}
        - {name: subject, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/limit"
      responses:
        200:
          description: "`next` is null on the last page"
          content:
            application/json:
              schema:
                required: [entries, next]
                properties:
                  entries:
                    items:
                      required: [id, at, actor, origin, action, subject, detail]
                      properties:
                        id: {type: integer}
                        at: {type: string, format: date-time}
                        actor: *text
                        origin: {type: string, description: 'An IP address, or "command line"'}
                        action: {type: string}
                        subject: *text
                        detail: *text
                  next: *text
