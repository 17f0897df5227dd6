# The fragments in this folder are merged into /api/v1/openapi.json. Each operation names the least role that may
# call it in `x-role`, and gets the problem document as its default response. A schema without `type` or `allOf` gets
# `type: object` if it has `properties`, and `type: array` if it has `items`.
info:
  title: lcmstation
  summary: An end-of-line test station for large LCD modules
security: [{token: []}, {session: []}]
paths:
  /api/v1:
    get:
      summary: The version, and every route with the least role that may call it
      x-role: viewer
      responses:
        200:
          description: In a path, * stands for one segment and ** for the rest
          content:
            application/json:
              schema:
                required: [name, version, routes]
                properties:
                  name: {const: lcmstation}
                  version: {type: string}
                  routes:
                    items:
                      required: [method, path, role]
                      properties:
                        method: {type: string}
                        path: {type: string}
                        role: {enum: [public, viewer, operator, engineer]}
  /api/v1/openapi.json:
    get:
      summary: This document
      x-role: viewer
      responses:
        200:
          description: OpenAPI 3.1
          content:
            application/json:
              schema: {type: object, required: [openapi, info, paths], additionalProperties: true}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: From `lcmstation token add`}
    session: {type: apiKey, in: cookie, name: lcmstation, description: From POST /api/v1/session}
  responses:
    Problem:
      description: An RFC 9457 problem document
      content:
        application/problem+json:
          schema:
            required: [type, title, status, detail]
            properties:
              type: {type: string}
              title: {type: string}
              status: {type: integer, minimum: 400, maximum: 599}
              detail: {type: string, description: For a person}
              code: {type: string, description: For a program}
