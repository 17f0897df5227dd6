// Holds the state of the operator's page. The station keeps whatever matters, so a reload or second tab loses nothing.
import { messageOf } from "../common/api.js";
import { fill } from "../common/dom.js";

/**
 * @typedef {import("../common/types.js").Unit} Unit
 * @typedef {import("../common/types.js").Measurement} Measurement
 * @typedef {{id: string, serial: string, suffix: string, plan: string, purpose: string, unit: Unit, attempt: number}} RunBasics
 * @typedef {{width_mm: number, height_mm: number}} Screen
 * @typedef {RunBasics & {step: string | null, step_number: number, step_total: number, step_start_ms: number,
 *     elapsed_ms: number, screen: Screen, planned_ms: number | null, left_ms: number | null, note: string | null}} LiveRun
 * @typedef {{fixture: string, trouble: string | null, work_order: string | null, suffix: string | null}} Scanner
 * @typedef {{error: string | null, waiting: {fixture: string, reason: string}[]}} Reload
 * @typedef {{name: string, waiting: number, parked: number, waiting_since: string | null, trouble: string | null}} Destination
 * @typedef {RunBasics & {verdict: "pass" | "fail" | "error" | "aborted", reason: string | null}} LastRun
 *
 * @typedef {object} Prompt
 * @property {string} id
 * @property {"confirm" | "yes_no" | "choice" | "number"} kind
 * @property {string} topic
 * @property {string} text
 * @property {string[] | null} choices
 * @property {string | null} unit
 * @property {{name: string, x_mm: number, y_mm: number} | null} point
 *
 * @typedef {object} Fixture
 * @property {string} name
 * @property {boolean} live
 * @property {LiveRun | null} run
 * @property {Prompt | null} prompt
 * @property {LastRun | null} last_run
 * @property {(RunBasics & {reason: string | null}) | null} unfinished
 * @property {string | null} lockout
 * @property {string | null} tower_trouble
 * @property {number} heard_at on performance.now()'s scale
 *
 * @typedef {object} Scanned a unit that has been read, and whose run has not begun
 * @property {string} fixture
 * @property {Unit} unit
 * @property {number} failed_attempts
 * @property {boolean} needs_engineer
 * @property {Record<string, string>} request
 */

export const state = {
    connected: false,
    /** @type {import("../common/types.js").Session} */
    session: { name: null, role: "viewer", accounts: true },
    station: "",
    /** @type {Map<string, Fixture>} */
    fixtures: new Map(),
    /** @type {Map<string, Map<string, Measurement>>} by fixture and name, of its latest run */
    readings: new Map(),
    /** @type {Scanned | null} */
    scanned: null,
    /** @type {Map<string, {after: string | undefined, refusal: string}>} by fixture: a scan since the run `after` */
    nextModule: new Map(),
    /** @type {Map<string, Scanner>} by fixture */
    scanners: new Map(),
    /** @type {string | null} the run in a chamber whose end waits to be confirmed */
    ending: null,
    /** @type {Reload} */
    reload: { error: null, waiting: [] },
    /** @type {Destination[]} */
    destinations: [],
    message: { text: "", tone: "" },
};

const changes = new EventTarget();

/** @param {() => void} listener */
export function onChange(listener) {
    changes.addEventListener("change", listener);
}

export function changed() {
    changes.dispatchEvent(new Event("change"));
}

const NOTICE_MS = 6000;
let noticeTimer = 0;

/**
 * Shows a message. One with the tone "fail" stays until the next message; any other disappears by itself.
 * @param {string} text
 * @param {"" | "fail"} [tone]
 */
export function say(text, tone = "") {
    state.message = { text, tone };
    clearTimeout(noticeTimer);
    if (text && !tone) noticeTimer = setTimeout(say, NOTICE_MS, "");
    changed();
}

/** @param {unknown} error */
export function sayRefused(error) {
    say(messageOf(error), "fail");
}

/**
 * Hides the last verdict after a scan that started nothing, or it would be taken for that of the new module.
 * @param {string} name the fixture's
 * @param {string} [refusal] why its test did not start
 */
export function withdrawVerdict(name, refusal = "") {
    const fixture = state.fixtures.get(name);
    if (fixture && !fixture.run) state.nextModule.set(name, { after: fixture.last_run?.id, refusal });
    changed();
}

/**
 * @param {Fixture} fixture
 * @returns {{last: LastRun | null, refusal: string}} what the fixture shows while it is idle
 */
export function outcomeOf({ name, last_run: last }) {
    const next = state.nextModule.get(name);
    return next && next.after === last?.id ? { last: null, refusal: next.refusal } : { last, refusal: "" };
}

export function mayOperate() {
    return state.session.role !== "viewer";
}

/** @returns {Fixture | undefined} the one that scans and keys go to, which the URL names */
export function selectedFixture() {
    const wanted = new URLSearchParams(location.search).get("fixture")?.toLowerCase();
    return [...state.fixtures.values()].find(({ name }) => !wanted || name.toLowerCase() === wanted);
}

/** @param {string} name */
export function selectFixture(name) {
    const url = new URL(location.href);
    url.searchParams.set("fixture", name);
    history.replaceState(null, "", url);
    say("");
}

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Rebuilds an element only when what it shows has changed: a button that is replaced under a finger loses the touch.
 * @param {Element} element
 * @param {unknown} shown
 * @param {() => import("../common/dom.js").Child | import("../common/dom.js").Child[]} build
 */
export function redraw(element, shown, build) {
    const key = JSON.stringify(shown ?? null);
    if (drawn.get(element) === key) return;
    drawn.set(element, key);
    fill(element, build());
}
