// Declares the types of the API's answers that several pages read. The OpenAPI document describes them in full.

/**
 * @typedef {"running" | "pass" | "fail" | "error" | "aborted"} Verdict
 *
 * @typedef {object} Unit
 * @property {string} serial
 * @property {string} suffix
 * @property {string | null} model
 * @property {number | null} size_inch
 * @property {number | null} year
 * @property {number | null} month
 * @property {string | null} scanned
 *
 * @typedef {object} Measurement
 * @property {string} name
 * @property {number | null} value
 * @property {string} unit
 * @property {number | null} min
 * @property {number | null} typ
 * @property {number | null} max
 * @property {"datasheet" | "provisional" | "plant" | "none"} basis
 * @property {"pass" | "marginal" | "fail" | "recorded" | "waived" | "invalid"} outcome
 * @property {string} [text]
 *
 * @typedef {object} Step
 * @property {string} name
 * @property {number} try
 * @property {number} start_ms
 * @property {number} duration_ms
 * @property {string} outcome
 * @property {string} [message]
 * @property {Measurement[]} [measurements] of a try that was not the last
 *
 * @typedef {object} Gap
 * @property {string} name
 * @property {number} at_least_ms
 * @property {number} at_most_ms
 * @property {number | null} min_ms
 * @property {number | null} max_ms
 *
 * @typedef {object} Instrument
 * @property {string} role
 * @property {string | null} model
 * @property {string | null} serial
 * @property {string | null} firmware
 * @property {string | null} calibration_due
 *
 * @typedef {object} Waveform without its samples
 * @property {string} name
 * @property {string} unit
 * @property {number} start_s
 * @property {number} interval_s
 * @property {number} count
 * @property {number} low
 * @property {number} high
 *
 * @typedef {object} RunHead
 * @property {string} id
 * @property {string} station
 * @property {string | null} fixture
 * @property {boolean} simulated
 * @property {string | null} operator
 * @property {string | null} work_order
 * @property {string} purpose
 * @property {number | null} attempt
 * @property {Unit} unit
 * @property {{plan: string | null, revision: string | null, sha256: string | null}} recipe
 * @property {string} started_at
 * @property {string | null} finished_at
 * @property {Verdict} verdict
 * @property {string | null} reason
 *
 * @typedef {object} RunLists
 * @property {Instrument[]} instruments
 * @property {string[]} deviations
 * @property {Gap[]} power_sequence
 * @property {Step[]} steps
 * @property {Waveform[]} [waveforms]
 * @property {Measurement[]} measurements
 *
 * @typedef {RunHead & RunLists} RunRecord
 *
 * @typedef {object} Session
 * @property {string | null} name
 * @property {"viewer" | "operator" | "engineer"} role
 * @property {boolean} accounts
 */

export {};
