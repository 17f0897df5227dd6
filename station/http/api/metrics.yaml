paths:
  /metrics:
    get:
      summary: Figures for Prometheus
      x-role: viewer
      responses:
        200:
          description: The text format, version 0.0.4
          content:
            text/plain: {schema: {type: string}}
  /healthz:
    get:
      summary: Whether the service answers and can read its database; 503 if it cannot
      x-role: public
      security: []
      responses:
        200:
          description: It can
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {const: ok}}}
