components:
  schemas:
    Text: {type: [string, "null"]}
    Figure: {type: [number, "null"]}
    Verdict: {enum: [running, pass, fail, error, aborted]}
    Purpose: {enum: [production, audit, gauge, golden]}
    Basis: {enum: [datasheet, provisional, plant, none]}
    Unit:
      required: [serial, suffix, model, size_inch, year, month, scanned]
      properties:
        serial: {type: string}
        suffix: &text {$ref: "#/components/schemas/Text"}
        model: *text
        size_inch: &figure {$ref: "#/components/schemas/Figure"}
        year: {type: [integer, "null"]}
        month: {type: [integer, "null"], minimum: 1, maximum: 12}
        scanned: *text
    Measurement:
      required: [name, value, unit, min, typ, max, basis, outcome]
      properties:
        name: {type: string}
        value: *figure
        unit: {type: string}
        min: *figure
        typ: *figure
        max: *figure
        basis: {$ref: "#/components/schemas/Basis"}
        outcome: {enum: [pass, marginal, fail, recorded, waived, invalid]}
        text: {type: string, description: "A choice or defect code, a waiver's reason, or why it is invalid"}
    Step:
      required: [name, try, start_ms, duration_ms, outcome]
      properties:
        name: {type: string}
        try: {type: integer}
        start_ms: {type: integer}
        duration_ms: {type: integer}
        outcome: {enum: [pass, marginal, fail, recorded, waived, invalid, error, aborted, skipped]}
        message: {type: string}
        measurements:
          description: Those that a later try replaced
          items: {$ref: "#/components/schemas/Measurement"}
    Waveform:
      description: Sample i was taken start_s + i * interval_s after the trigger, and lies from low to high
      required: [name, unit, start_s, interval_s, count, low, high]
      properties:
        name: {type: string}
        unit: {type: string}
        start_s: {type: number}
        interval_s: {type: number}
        count: {type: integer}
        low: {type: number}
        high: {type: number}
    RecordHead:
      description: A record without its lists
      required: [format, id, station, fixture, simulated, operator, work_order, purpose, attempt, unit, recipe,
                 started_at, finished_at, verdict, reason]
      properties:
        format: {const: 1}
        id: {type: string}
        station: {type: string}
        fixture: *text
        simulated: {type: boolean}
        operator: *text
        work_order: *text
        purpose: {$ref: "#/components/schemas/Purpose"}
        attempt: {type: [integer, "null"]}
        unit: {$ref: "#/components/schemas/Unit"}
        recipe:
          required: [plan, revision, sha256]
          properties: {plan: *text, revision: *text, sha256: *text}
        started_at: {type: string, format: date-time}
        finished_at: {type: [string, "null"], format: date-time}
        verdict: {$ref: "#/components/schemas/Verdict"}
        reason: *text
    Record:
      allOf: [{$ref: "#/components/schemas/RecordHead"}]
      required: [instruments, deviations, power_sequence, steps, measurements]
      properties:
        instruments:
          items:
            required: [role, model, serial, firmware, calibration_due]
            properties: {role: {type: string}, model: *text, serial: *text, firmware: *text, calibration_due: *text}
        deviations: {type: array, items: {type: string}}
        power_sequence:
          description: Each gap between two edges lay between at_least_ms and at_most_ms
          items:
            required: [name, at_least_ms, at_most_ms, min_ms, max_ms]
            properties:
              name: {type: string}
              at_least_ms: {type: number}
              at_most_ms: {type: number}
              min_ms: *figure
              max_ms: *figure
        waveforms:
          description: Every try, without its samples; absent if there are none
          items: {$ref: "#/components/schemas/Waveform"}
        steps: {type: array, items: {$ref: "#/components/schemas/Step"}}
        measurements: {type: array, items: {$ref: "#/components/schemas/Measurement"}}
