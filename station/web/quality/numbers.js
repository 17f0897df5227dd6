// Formats statistics and counts for the dashboard, and holds the little arithmetic that its views share.
import { NONE, formatUnit } from "../common/format.js";

/**
 * @param {number | null | undefined} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
    if (value === null || value === undefined) return NONE;
    const withoutMinusZero = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
    return withoutMinusZero.replace("-", "−");
}

/**
 * @param {number} value
 * @param {number} decimals
 */
export function signed(value, decimals) {
    return fixed(value, decimals).replace(/^(?=[\d.]*[1-9])/, "+");
}

/**
 * @param {number | null | undefined} sigma
 * @returns {number} enough to show two digits of the spread, and no more
 */
export function decimalsFor(sigma) {
    return sigma ? Math.min(9, Math.max(0, 1 - Math.floor(Math.log10(sigma)))) : 2;
}

/** @param {number} count */
export function formatCount(count) {
    return String(count).replace(/\B(?=(\d{3})+$)/g, "\u202f");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
    return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {string} figure
 * @param {string | null | undefined} unit
 */
export function withUnit(figure, unit) {
    if (unit === "deg" && figure !== NONE) return `${figure}°`;
    return unit && figure && figure !== NONE ? `${figure}\u00a0${formatUnit(unit)}` : figure;
}

/** @param {number[]} values */
export function sum(values) {
    return values.reduce((total, value) => total + value, 0);
}

/** @param {number[]} values */
export function mean(values) {
    return sum(values) / values.length;
}

/** @param {import("../common/types.js").RunHead} run */
export function runSeconds({ started_at, finished_at }) {
    return finished_at ? (Date.parse(finished_at) - Date.parse(started_at)) / 1000 : null;
}
