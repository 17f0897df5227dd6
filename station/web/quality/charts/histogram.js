// Draws a histogram of a measurement, with its limits and the normal curves that Cpk and Ppk assume.
import { formatNumber, formatUnit } from "../../common/format.js";
import { counted, withUnit } from "../numbers.js";
import { axisTitle, chart, colour, referenceLines } from "./chart.js";

/** @import {Item} from "./chart.js" */

const CURVE_POINTS = 200;
const CURVE_STYLE = { type: "line", pointRadius: 0, pointHoverRadius: 0, pointHitRadius: 0, borderWidth: 1.5 };

/** @param {import("../types.js").Capability} capability with at least one reading */
export function histogram({ histogram: counts, limits, mean, stdev, sigma_within, n, min, max, unit, measurement }) {
    // Where nothing varied, the one bar stands on the value itself.
    const bins = min === max && min !== null ? [{ from: min, to: min, count: n }] : counts;
    const width = bins[0].to - bins[0].from;
    const ends = [bins[0].from, bins[bins.length - 1].to, limits.min, limits.max].filter((end) => end !== null);
    const margin = (Math.max(...ends) - Math.min(...ends)) * 0.06 || 1;
    const [low, high] = [Math.min(...ends) - margin, Math.max(...ends) + margin];
    const curve = (/** @type {string} */ label, /** @type {number | null} */ sigma, /** @type {object} */ style) => {
        if (!sigma || mean === null) return [];
        const data = Array.from({ length: CURVE_POINTS + 1 }, (_, step) => {
            const z = (step / CURVE_POINTS) * 8 - 4;
            return { x: mean + z * sigma, y: (n * width * Math.exp((-z * z) / 2)) / (sigma * Math.sqrt(2 * Math.PI)) };
        });
        return [{ label, data, ...CURVE_STYLE, ...style }];
    };
    // A bar that begins at the max may hold only readings that are exactly on it.
    const isOutside = (/** @type {typeof bins[0]} */ { from, to }) =>
        (limits.min !== null && from < limits.min && to <= limits.min) ||
        (limits.max !== null && from >= limits.max && max !== limits.max);
    const bars = {
        label: "Readings",
        data: bins.map(({ from, to, count }) => ({ x: (from + to) / 2, y: count || null })),
        minBarLength: 3, // a lone outlier must stay visible
        backgroundColor: bins.map((bin) => colour(isOutside(bin) ? "fail-soft" : "accent-soft")),
        barPercentage: 0.94,
        categoryPercentage: 1,
        barThickness: bins.length === 1 ? 24 : undefined,
        order: 1,
    };
    const datasets = [
        bars,
        ...curve("Within (Cpk)", sigma_within, { borderColor: colour("accent") }),
        ...curve("Overall (Ppk)", stdev, { borderColor: colour("text"), borderDash: [4, 3] }),
    ];
    const range = (/** @type {typeof bins[0]} */ { from, to }) => `${formatNumber(from, 8)} to ${formatNumber(to, 8)}`;
    const callbacks = {
        title: (/** @type {Item[]} */ [item]) => item && withUnit(range(bins[item.dataIndex]), unit),
        label: (/** @type {Item} */ { dataIndex }) => counted(bins[dataIndex].count, "reading"),
    };
    const isCurve = (/** @type {Item} */ { datasetIndex }) => datasetIndex > 0;
    const labels = { usePointStyle: false, boxHeight: 0, boxWidth: 22, filter: isCurve };
    const options = {
        layout: { padding: { top: 30 } },
        interaction: { mode: "x", intersect: false },
        scales: {
            x: {
                type: "linear",
                min: low,
                max: high,
                offset: false,
                grid: { display: false },
                ticks: { includeBounds: false },
                title: axisTitle(formatUnit(unit)),
            },
            y: { min: 0, ticks: { precision: 0, maxTicksLimit: 6 }, title: axisTitle("readings") },
        },
        plugins: {
            legend: { position: "bottom", labels },
            tooltip: { callbacks, filter: (/** @type {Item} */ item) => !isCurve(item) },
        },
    };
    const lines = referenceLines("x", [
        { at: limits.min, label: `min ${formatNumber(limits.min, 6)}`, colour: "fail" },
        { at: limits.typ, label: `typ ${formatNumber(limits.typ, 6)}`, colour: "quiet", dash: [2, 3] },
        { at: limits.max, label: `max ${formatNumber(limits.max, 6)}`, colour: "fail" },
    ]);
    return chart(
        `Histogram of ${counted(n, "reading")} of ${measurement}`,
        { type: "bar", data: { datasets }, options, plugins: [lines] },
        { tall: true },
    );
}
