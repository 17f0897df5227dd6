// Draws the bars, limit gauges and capability badges that are small enough for a table's cell.
import { badge, el, svg } from "../common/dom.js";
import { fixed } from "./numbers.js";

/** @import {Attributes} from "../common/dom.js" */
/** @import {Figures} from "./types.js" */

/** The customary least Cpk of a capable process. */
export const CAPABLE_CPK = 1.33;
/** A process whose Ppk is below this share of its Cpk may be rated unstable. */
const UNSTABLE_BELOW = 0.75;

/** @type {(x: number, y: number, width: number, height: number, more: Attributes) => SVGElement} */
export const rect = (x, y, width, height, more) => svg("rect", { x, y, width, height, ...more });

/**
 * @param {number | null} fraction
 * @param {string} [classes]
 */
export function bar(fraction, classes = "") {
    const filled = el("span", { style: { width: `${(fraction ?? 0) * 100}%` } });
    return el("span", { class: `bar ${classes}`, "aria-hidden": "true" }, filled);
}

/**
 * Tells whether this is a yes/no check, or a count that must be zero. The Cpk of either would mean nothing.
 * @param {Figures} figures
 */
export function isCheckOrCount({ unit, limits, min, max }) {
    const isWhole = !unit && Number.isInteger(min) && Number.isInteger(max);
    return isWhole && (limits.max === 0 || (limits.min !== null && limits.min === limits.max));
}

/** @param {Figures} figures */
export function isRated(figures) {
    return figures.cpk !== null && !isCheckOrCount(figures);
}

/** @param {number} index a Cpk or Ppk, which is judged as it is printed */
export function indexRating(index) {
    const printed = Number(index.toFixed(2));
    if (printed >= CAPABLE_CPK) return badge("pass", "capable");
    return printed >= 1 ? badge("marginal") : badge("fail", "not capable");
}

/** Rates by Cpk, but as "unstable" where a much lower Ppk shows that the mean moves. @param {Figures} figures */
export function capabilityRating({ cpk, ppk }) {
    if (cpk === null || ppk === null) return null;
    const isUnstable = cpk >= 1 && ppk < CAPABLE_CPK && ppk < UNSTABLE_BELOW * cpk;
    return isUnstable ? badge("marginal", "unstable") : indexRating(cpk);
}

/** @param {number | null} index */
export function formatIndex(index) {
    return fixed(index, index !== null && Math.abs(index) >= 100 ? 0 : 2);
}

/**
 * Draws a value and its spread between its limits. The limits stand at the same places in every row.
 * @param {import("./types.js").Limits} limits
 * @param {number | null} value
 * @param {number} [reach] of the spread, to each side
 */
export function withinLimits({ min, typ, max }, value, reach = 0) {
    const limit = min ?? max;
    if (value === null || limit === null) return null;
    // With one limit, the typical value stands in the middle, or else a value a quarter away from the limit.
    const half = Math.abs((typ ?? limit) - limit) || Math.abs(limit) / 4 || Math.max(Math.abs(value - limit), reach);
    const low = min ?? limit - 2 * half;
    const high = max ?? limit + 2 * half;
    if (low === high) return null;
    const place = (/** @type {number} */ at) => Math.min(136, Math.max(4, 25 + (90 * (at - low)) / (high - low)));
    const [left, right] = [min === null ? 0 : 25, max === null ? 140 : 115];
    const isOutside = value < (min ?? -Infinity) || value > (max ?? Infinity);
    return svg(
        "svg",
        { class: "within", viewBox: "0 0 140 16", "aria-hidden": "true" },
        svg("path", { class: "track", d: "M0 8H140" }),
        rect(left, 3, right - left, 10, { class: "allowed" }),
        reach > 0 && svg("path", { class: "spread", d: `M${place(value - reach)} 8H${place(value + reach)}` }),
        [min, max].map((end) => end !== null && svg("path", { class: "limit", d: `M${place(end)} 1V15` })),
        svg("circle", { class: isOutside ? "value outside" : "value", cx: place(value), cy: 8, r: 3.5 }),
    );
}
