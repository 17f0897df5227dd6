components:
  parameters:
    measurement: {name: measurement, in: query, required: true, schema: {type: string}}
    attempts:
      name: attempts
      in: query
      description: Which of each unit's attempts give readings
      schema: {enum: [first, latest, all], default: first}
  schemas:
    Tally:
      required: [units, first_pass, final, first_passed, final_passed, runs, errors, aborted, error_rate, simulated,
                 cycle_time]
      properties:
        units: {type: integer, description: Those whose first attempt the filters match}
        first_pass: &share {type: [number, "null"], minimum: 0, maximum: 1}
        final: *share
        first_passed: &count {type: integer, minimum: 0}
        final_passed: *count
        runs: {type: integer, description: "Finished runs, whatever their verdict"}
        errors: *count
        aborted: *count
        error_rate: {<<: *share, description: (errors + aborted) / runs}
        simulated: &simulated {type: integer, description: How many of the runs behind this are simulated}
        cycle_time:
          description: Of the runs that passed or failed
          required: [mean_s, median_s, p95_s]
          properties:
            mean_s: &figure {$ref: "#/components/schemas/Figure"}
            median_s: *figure
            p95_s: *figure
    Series:
      required: [measurement, suffix, unit, limits, limits_changed, n, invalid, waived, simulated]
      properties:
        measurement: &string {type: string}
        suffix: &text {$ref: "#/components/schemas/Text"}
        unit: *text
        limits:
          description: Those of the latest reading
          required: [min, typ, max, basis]
          properties: {min: *figure, typ: *figure, max: *figure, basis: {$ref: "#/components/schemas/Basis"}}
        limits_changed: {type: boolean, description: An earlier reading had another min or max}
        n: {type: integer, description: Valid readings}
        invalid: *count
        waived: *count
        simulated: *simulated
    Capability:
      allOf: [{$ref: "#/components/schemas/Series"}]
      required: [out_of_limits, mean, stdev, sigma_within, min, max, cp, cpk, pp, ppk]
      properties:
        out_of_limits: {type: integer, description: Readings that failed the limits of their own day}
        mean: *figure
        stdev: *figure
        sigma_within: *figure
        min: {<<: *figure, description: The least reading}
        max: {<<: *figure, description: The greatest reading}
        cp: *figure
        cpk: *figure
        pp: *figure
        ppk: *figure
paths:
  /api/v1/quality/yield:
    parameters: &filters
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
      - $ref: "#/components/parameters/failed"
      - $ref: "#/components/parameters/serial"
    get:
      summary: First-pass and final yield, the station's error rate and cycle time
      x-role: viewer
      parameters:
        - {name: by, in: query, schema: {enum: &groupings [hour, day, week, month, suffix, lot, station], default: day}}
        - name: tz
          in: query
          description: The zone of the periods, by name or offset
          schema: {type: string, default: UTC, examples: [Asia/Seoul, "-05:00"]}
      responses:
        200:
          description: The series is in ascending order, and has only groups with runs
          content:
            application/json:
              schema:
                allOf: &tally [{$ref: "#/components/schemas/Tally"}]
                required: [by, tz, series]
                properties:
                  by: {enum: *groupings}
                  tz: *string
                  series:
                    items:
                      allOf: *tally
                      required: [key, from, to]
                      properties:
                        key: {<<: *text, examples: ["2026-03-02T08:00+09:00", 2026-03-02, 2026-W10, 2026-03]}
                        from: &time {type: [string, "null"], format: date-time}
                        to: *time
  /api/v1/quality/pareto:
    parameters: *filters
    get:
      summary: The measurements that runs failed on
      x-role: viewer
      responses:
        200:
          description: Most frequent first
          content:
            application/json:
              schema:
                required: [failures, failed_runs, unexplained, simulated]
                properties:
                  failed_runs: *count
                  unexplained: {type: integer, description: Failed runs without a failed measurement}
                  simulated: *simulated
                  failures:
                    items:
                      required: [name, count, units, share, cumulative]
                      properties:
                        name: *string
                        count: {type: integer, description: Runs}
                        units: *count
                        share: *share
                        cumulative: *share
  /api/v1/quality/capability:
    parameters: *filters
    get:
      summary: One measurement's capability and histogram
      description: &one_suffix Readings of several suffixes are a 422 with the code `several_suffixes`.
      x-role: viewer
      parameters: &series [{$ref: "#/components/parameters/measurement"}, {$ref: "#/components/parameters/attempts"}]
      responses:
        200:
          description: A figure that the readings cannot give is null
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Capability"}]
                required: [histogram]
                properties:
                  histogram:
                    items:
                      description: Includes `from` and not `to`
                      required: [from, to, count]
                      properties: {from: *figure, to: *figure, count: *count}
  /api/v1/quality/control:
    parameters: *filters
    get:
      summary: One measurement's individuals chart, with Nelson's rules
      description: *one_suffix
      x-role: viewer
      parameters: *series
      responses:
        200:
          description: The latest 1,000 points, oldest first, and the control limits that they give
          content:
            application/json:
              schema:
                allOf: [{$ref: "#/components/schemas/Series"}]
                required: [center, sigma, mean_moving_range, lcl, ucl, points, violations]
                properties:
                  center: *figure
                  sigma: *figure
                  mean_moving_range: *figure
                  lcl: *figure
                  ucl: *figure
                  points:
                    maxItems: 1000
                    items:
                      required: [run, serial, time, lot, value, outcome, rules]
                      properties:
                        run: *string
                        serial: *string
                        time: *time
                        lot: *text
                        value: {type: number}
                        outcome: {enum: [pass, marginal, fail, recorded]}
                        rules: {type: array, items: &rule {type: integer, minimum: 1, maximum: 8}}
                  violations:
                    items:
                      required: [rule, run, index]
                      properties: {rule: *rule, run: *string, index: {type: integer, description: Into `points`}}
  /api/v1/quality/measurements:
    parameters: *filters
    get:
      summary: The capability of every measurement of every suffix
      x-role: viewer
      parameters: [{$ref: "#/components/parameters/attempts"}]
      responses:
        200:
          description: Worst Cpk first, and those without one last
          content:
            application/json:
              schema:
                required: [measurements]
                properties:
                  measurements: {type: array, items: {$ref: "#/components/schemas/Capability"}}
  /api/v1/quality/gauge:
    parameters: *filters
    get:
      summary: Gauge R&R of one work order, whose serials are the parts and whose operators are the appraisers
      description: A study that cannot be analysed is a 422 with the code `incomplete_study`, which says what it lacks.
      x-role: viewer
      parameters:
        - $ref: "#/components/parameters/measurement"
        - {name: work_order, in: query, required: true, schema: *string}
      responses:
        200:
          description: "`ev` to `tv` are standard deviations; percentages are of `tv`, but for `percent_tolerance`"
          content:
            application/json:
              schema:
                required: [measurement, work_order, suffix, unit, parts, appraisers, trials, invalid, simulated,
                           interaction_p, interaction_pooled, ev, av, interaction, grr, pv, tv, percent_ev, percent_av,
                           percent_interaction, percent_grr, percent_pv, percent_tolerance, ndc, anova, cells]
                properties:
                  measurement: *string
                  work_order: *string
                  suffix: *string
                  unit: *string
                  parts: *count
                  appraisers: *count
                  trials: *count
                  invalid: *count
                  simulated: *simulated
                  interaction_p: *share
                  interaction_pooled: {type: boolean}
                  ev: *figure
                  av: *figure
                  interaction: *figure
                  grr: *figure
                  pv: *figure
                  tv: *figure
                  percent_ev: *figure
                  percent_av: *figure
                  percent_interaction: *figure
                  percent_grr: *figure
                  percent_pv: *figure
                  percent_tolerance: *figure
                  ndc: {type: [integer, "null"]}
                  anova:
                    description: Before any pooling
                    items:
                      required: [source, df, ss, ms, f, p]
                      properties:
                        source: {enum: [part, appraiser, interaction, repeatability]}
                        df: *count
                        ss: *figure
                        ms: *figure
                        f: *figure
                        p: *share
                  cells:
                    items:
                      required: [part, appraiser, values]
                      properties: {part: *string, appraiser: *string, values: {type: array, items: {type: number}}}
  /api/v1/quality/recall:
    parameters: *filters
    get:
      summary: Every unit that an instrument measured, whatever the purpose or verdict
      x-role: viewer
      parameters:
        - {name: instrument, in: query, required: true, description: Its serial, schema: *string}
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/limit"
        - {name: format, in: query, description: CSV is not paged, schema: {enum: [json, csv], default: json}}
        - {name: decimal, in: query, description: For CSV, schema: {enum: [point, comma], default: point}}
      responses:
        200:
          description: By serial
          content:
            text/csv: {schema: *string}
            application/json:
              schema:
                required: [instrument, total, units, next]
                properties:
                  instrument: *string
                  total: *count
                  next: *text
                  units:
                    items:
                      description: "`run`, `verdict` and `simulated` are of the unit's latest run that matches"
                      required: [serial, suffix, lot, runs, first_at, last_at, run, verdict, simulated]
                      properties:
                        serial: *string
                        suffix: *string
                        lot: *text
                        runs: *count
                        first_at: *time
                        last_at: *time
                        run: *string
                        verdict: {$ref: "#/components/schemas/Verdict"}
                        simulated: {type: boolean}
  /api/v1/quality/filters:
    get:
      summary: The values that the filters can take
      x-role: viewer
      parameters: [{$ref: "#/components/parameters/simulated"}]
      responses:
        200:
          description: "`measurements`, `real_runs` and `simulated_runs` are of the whole database"
          content:
            application/json:
              schema:
                required: [suffixes, plans, stations, work_orders, gauge_work_orders, purposes, verdicts, lots,
                           measurements, instruments, first_at, last_at, with_simulated, real_runs, simulated_runs]
                properties:
                  suffixes: &strings {type: array, items: *string}
                  plans: *strings
                  stations: *strings
                  work_orders: *strings
                  gauge_work_orders: *strings
                  purposes: *strings
                  verdicts: *strings
                  lots: *strings
                  measurements: *strings
                  instruments:
                    items:
                      required: [serial, model, role]
                      properties: {serial: *string, model: *text, role: *string}
                  first_at: *time
                  last_at: *time
                  with_simulated: {type: boolean}
                  real_runs: *count
                  simulated_runs: *count
  /api/v1/units/{serial}/certificate:
    parameters: [{name: serial, in: path, required: true, schema: *string}]
    get:
      summary: A printable certificate, or a test report where there is nothing to certify
      x-role: viewer
      parameters: [{name: run, in: query, description: A run's id; the latest attempt if left out, schema: *string}]
      responses:
        200:
          description: A whole page
          content:
            text/html: {schema: *string}
