// Formats numbers, units and times for display. A value that is not known shows as a dash.

export const NONE = "–";

/** @type {Record<string, string>} */
const UNIT_SIGNS = { "cd/m2": "cd/m²", degC: "°C", deg: "°", ohm: "Ω", A2s: "A²s" };

/**
 * @param {string | null | undefined} unit
 * @returns {string}
 */
export function formatUnit(unit) {
    return unit ? (UNIT_SIGNS[unit] ?? unit) : "";
}

/**
 * @param {number | null | undefined} value
 * @param {number} [digits] significant; whole numbers keep all of theirs
 * @returns {string}
 */
export function formatNumber(value, digits = 4) {
    if (value === null || value === undefined) return NONE;
    return String(Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/**
 * Formats a reading with enough digits that rounding does not move it to the other side of a limit.
 * @param {{value: number | null, min?: number | null, max?: number | null}} measurement
 * @returns {string}
 */
export function formatReading({ value, min, max }) {
    const isInside = (/** @type {number} */ number) => number >= (min ?? -Infinity) && number <= (max ?? Infinity);
    let digits = 4;
    while (value !== null && digits < 15 && isInside(Number(formatNumber(value, digits))) !== isInside(value)) digits++;
    return formatNumber(value, digits);
}

/**
 * @param {{min?: number | null, max?: number | null}} limits
 * @returns {string} "" if there are no limits
 */
export function formatLimits({ min = null, max = null }) {
    const [low, high] = [formatNumber(min, 6), formatNumber(max, 6)];
    if (min !== null && max !== null) return min === max ? `= ${low}` : `${low} … ${high}`;
    return min !== null ? `≥ ${low}` : max !== null ? `≤ ${high}` : "";
}

/**
 * @param {number | null | undefined} fraction
 * @param {number} [decimals]
 * @returns {string}
 */
export function formatPercent(fraction, decimals = 1) {
    return fraction === null || fraction === undefined ? NONE : `${(fraction * 100).toFixed(decimals)} %`;
}

/** @param {string} text */
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/** @param {number} number */
const twoDigits = (number) => String(number).padStart(2, "0");

/**
 * @param {number | null | undefined} seconds
 * @returns {string}
 */
export function formatDuration(seconds) {
    if (seconds === null || seconds === undefined) return NONE;
    const whole = Math.round(seconds);
    if (whole < 120) return `${formatNumber(seconds, 3)} s`;
    if (whole < 3600) return `${Math.floor(whole / 60)} min ${twoDigits(whole % 60)} s`;
    return `${Math.floor(whole / 3600)} h ${twoDigits(Math.floor(whole / 60) % 60)} min`;
}

/**
 * @param {string | number | null | undefined} time
 * @returns {string} in the viewer's zone, as 2026-03-02 08:15
 */
export function formatTime(time) {
    if (time === null || time === undefined) return NONE;
    const date = new Date(time);
    const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()].map(twoDigits).join("-");
    return `${day} ${twoDigits(date.getHours())}:${twoDigits(date.getMinutes())}`;
}

/**
 * @param {{year: number | null, month: number | null}} unit
 * @returns {string} as the `lot` filter takes it, with ???? for a year that is not known
 */
export function formatLot({ year, month }) {
    return month ? `${year ?? "????"}-${twoDigits(month)}` : NONE;
}
