// Declares the types of the quality routes' answers, as far as the dashboard reads them, and the type of a view.

/**
 * @typedef {object} Choices what the filters can take
 * @property {string[]} suffixes
 * @property {string[]} plans
 * @property {string[]} stations
 * @property {string[]} work_orders
 * @property {string[]} lots
 * @property {string[]} purposes
 * @property {string[]} verdicts
 * @property {string[]} gauge_work_orders
 * @property {{serial: string, model: string | null, role: string}[]} instruments
 * @property {string | null} first_at
 * @property {string | null} last_at
 * @property {boolean} with_simulated
 * @property {number} simulated_runs
 *
 * @typedef {object} Tally
 * @property {number} units
 * @property {number | null} first_pass
 * @property {number | null} final
 * @property {number} first_passed
 * @property {number} final_passed
 * @property {number} runs
 * @property {number} errors
 * @property {number} aborted
 * @property {number} simulated how many of the runs were simulated
 * @property {number | null} error_rate
 * @property {{mean_s: number | null, median_s: number | null, p95_s: number | null}} cycle_time
 *
 * @typedef {Tally & {key: string | null, from: string | null, to: string | null}} Group
 * @typedef {Tally & {series: Group[]}} Yield
 *
 * @typedef {{min: number | null, typ: number | null, max: number | null}} Limits
 *
 * @typedef {object} Figures of one measurement of one suffix
 * @property {string} measurement
 * @property {string} suffix
 * @property {string | null} unit
 * @property {Limits & {basis: string}} limits
 * @property {boolean} limits_changed
 * @property {number} n
 * @property {number} invalid
 * @property {number} waived
 * @property {number} simulated how many of the runs were simulated
 * @property {number} out_of_limits
 * @property {number | null} mean
 * @property {number | null} stdev
 * @property {number | null} sigma_within
 * @property {number | null} min
 * @property {number | null} max
 * @property {number | null} cp
 * @property {number | null} cpk
 * @property {number | null} pp
 * @property {number | null} ppk
 *
 * @typedef {Figures & {histogram: {from: number, to: number, count: number}[]}} Capability
 *
 * @typedef {object} Point
 * @property {string} run
 * @property {string} serial
 * @property {string} time
 * @property {string | null} lot
 * @property {number} value
 * @property {string} outcome
 * @property {number[]} rules
 *
 * @typedef {object} Control
 * @property {string | null} unit
 * @property {Limits} limits
 * @property {number} n
 * @property {number | null} center
 * @property {number | null} sigma
 * @property {number | null} lcl
 * @property {number | null} ucl
 * @property {Point[]} points
 *
 * @typedef {{width_mm: number, height_mm: number, points: {name: string, x_mm: number, y_mm: number}[]}} Screen
 * @typedef {{origin: "stored" | "current" | "unknown", screen: Screen | null}} RunRecipe
 *
 * @typedef {object} Visit what a view's render function is given
 * @property {string} subject the run, unit or measurement that the path names
 * @property {Record<string, string>} filters those in force
 * @property {Choices} choices
 * @property {(path: string, query?: import("../common/api.js").Query) => Promise<any>} get aborts when the view is left
 * @property {(path: string, shown: unknown) => void} watch has the view redrawn when that answer changes
 *
 * @typedef {object} View
 * @property {string} path under /quality; * stands for the subject
 * @property {string} title
 * @property {string[]} filters those that it obeys
 * @property {(visit: Visit) => Promise<import("../common/dom.js").Child[]>} render
 * @property {string} [under] the path of the tab that it lies under; without it, it has a tab of its own
 * @property {boolean} [forEngineers]
 */

export {};
