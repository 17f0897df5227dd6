paths:
  /api/v1/recipes:
    get:
      summary: Every recipe in brief
      x-role: viewer
      responses:
        200:
          description: In the order of their suffixes
          content:
            application/json:
              schema:
                required: [recipes]
                properties:
                  recipes: {type: array, items: {$ref: "#/components/schemas/RecipeSummary"}}
  /api/v1/recipes/{suffix}:
    parameters: [{name: suffix, in: path, required: true, schema: {type: string}}]
    get:
      summary: One recipe, resolved
      x-role: viewer
      responses:
        200:
          description: Its limits, and the whole document
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/RecipeSummary"}]
                required: [limits, screen, document]
                properties:
                  limits:
                    items:
                      required: [name, unit, min, typ, max, basis, advisory, plan, source]
                      properties:
                        name: {type: string}
                        unit: {type: string}
                        min: &figure {$ref: "#/components/schemas/Figure"}
                        typ: *figure
                        max: *figure
                        basis: {$ref: "#/components/schemas/Basis"}
                        advisory: {type: boolean}
                        plan: &text {$ref: "#/components/schemas/Text"}
                        source: *text
                  screen: {$ref: "#/components/schemas/Screen"}
                  document: {type: object, additionalProperties: true}
  /api/v1/runs/{id}/recipe:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      summary: The recipe that judged a run, and where its points lie on the screen
      x-role: viewer
      responses:
        200:
          description: An imported run may have no stored recipe; the screen is then that of its suffix today, if known
          content:
            application/json:
              schema:
                required: [origin, screen, document]
                properties:
                  origin: {enum: [stored, current, unknown]}
                  screen: {$ref: "#/components/schemas/Screen"}
                  document: {type: [object, "null"], additionalProperties: true, description: Null unless stored}
components:
  schemas:
    Screen:
      type: [object, "null"]
      description: The active area and the recipe's named points, from its centre, to the right and up
      required: [width_mm, height_mm, points]
      properties:
        width_mm: {type: number}
        height_mm: {type: number}
        points:
          items:
            required: [name, x_mm, y_mm]
            properties:
              name: {type: string}
              x_mm: {type: number}
              y_mm: {type: number}
    RecipeSummary:
      required: [suffix, model, size_inch, revision, sha256, plans]
      properties:
        suffix: {type: string}
        model: {type: string}
        size_inch: {type: number}
        revision: {type: string}
        sha256: {type: string}
        plans: {type: array, items: {type: string}}
