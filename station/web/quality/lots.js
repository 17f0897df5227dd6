// Groups the points of a control chart by lot, and finds the lots whose readings have shifted or are drifting.
import { mean, sum } from "./numbers.js";

/** @import {Point} from "./types.js" */

const FEWEST_READINGS = 8;
// A finding must be both large enough to matter, in sigmas, and too large for chance, in standard errors.
const LEAST_SIGMAS = 1.5;
const LEAST_STANDARD_ERRORS = 4;

/**
 * @typedef {object} LotFigures
 * @property {string | null} lot
 * @property {number} n
 * @property {number} mean
 * @property {number | null} stdev
 * @property {number | null} shift of its mean from that of the median steady lot; null without one
 * @property {number} drift from its first reading to its last, by least squares
 * @property {boolean} isShifted
 * @property {boolean} isDrifting
 */

/** @param {number[]} values in time order */
function fit(values) {
    const centre = mean(values);
    const middle = (values.length - 1) / 2;
    const spreadOfOrder = sum(values.map((_, index) => (index - middle) ** 2));
    const slope =
        spreadOfOrder && sum(values.map((value, index) => (index - middle) * (value - centre))) / spreadOfOrder;
    const squares = sum(values.map((value) => (value - centre) ** 2));
    return { centre, slope, spreadOfOrder, squares, residue: Math.max(0, squares - slope ** 2 * spreadOfOrder) };
}

/**
 * @param {Point[]} points
 * @returns {LotFigures[]} in the order of the lots
 */
export function figuresByLot(points) {
    const lots = [...new Set(points.map(({ lot }) => lot))].sort().map((lot) => {
        const values = points.filter((point) => point.lot === lot).map(({ value }) => value);
        return { lot, n: values.length, ...fit(values) };
    });
    // The scatter that is left when each lot has its own level and slope.
    const sigma = Math.sqrt(sum(lots.map(({ residue }) => residue)) / sum(lots.map(({ n }) => Math.max(0, n - 2))));
    const standsOut = (/** @type {number} */ size, /** @type {number} */ errorInSigmas) =>
        Math.abs(size) > sigma * Math.max(LEAST_SIGMAS, LEAST_STANDARD_ERRORS * errorInSigmas);
    const judged = lots.map((lot) => {
        const drift = lot.slope * (lot.n - 1);
        const isDrifting = lot.n >= FEWEST_READINGS && standsOut(drift, (lot.n - 1) / Math.sqrt(lot.spreadOfOrder));
        return { ...lot, drift, isDrifting };
    });
    // The lot of the median reading is the yardstick, so that one bad lot does not make the good ones look shifted.
    const steady = judged.filter(({ isDrifting }) => !isDrifting);
    const levels = steady.flatMap((lot) => Array(lot.n).fill(lot)).sort((a, b) => a.centre - b.centre);
    const usual = levels[levels.length >> 1];
    return judged.map(({ lot, n, centre, squares, drift, isDrifting }) => {
        const shift = usual && lots.length > 1 ? centre - usual.centre : null;
        const isShifted = shift !== null && n >= FEWEST_READINGS && standsOut(shift, Math.sqrt(1 / n + 1 / usual.n));
        const stdev = n > 1 ? Math.sqrt(squares / (n - 1)) : null;
        return { lot, n, mean: centre, stdev, shift, drift, isShifted, isDrifting };
    });
}
