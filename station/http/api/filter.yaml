components:
  parameters:
    serial: {name: serial, in: query, description: The serial or its beginning, schema: {type: string}}
    suffix: {name: suffix, in: query, schema: {type: string}}
    plan: {name: plan, in: query, schema: {type: string}}
    station: {name: station, in: query, schema: {type: string}}
    work_order: {name: work_order, in: query, schema: {type: string}}
    lot: {name: lot, in: query, description: "A year and month, as in 2018-03, or a year", schema: {type: string}}
    verdict: {name: verdict, in: query, schema: {$ref: "#/components/schemas/Verdict"}}
    failed: {name: failed, in: query, description: A measurement that the run failed, schema: {type: string}}
    instrument: {name: instrument, in: query, description: Its serial, schema: {type: string}}
    purpose: {name: purpose, in: query, schema: {$ref: "#/components/schemas/Purpose"}}
    from: {name: from, in: query, description: Started at or after this date or time, schema: {type: string}}
    to: {name: to, in: query, description: "Started before this time, or up to the end of this date", schema: {type: string}}
    simulated: {name: simulated, in: query, description: Include simulated runs, schema: {type: boolean}}
    decimal:
      name: decimal
      in: query
      description: For CSV. With a decimal comma, semicolons stand between the cells
      schema: {enum: [point, comma], default: point}
    cursor: {name: cursor, in: query, description: The `next` of the page before, schema: {type: string}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
