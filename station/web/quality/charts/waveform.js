// Plots waveforms against time. A run's record lists them without samples, so each plot fetches its own.
import { get } from "../../common/api.js";
import { el, fill } from "../../common/dom.js";
import { formatNumber, formatUnit } from "../../common/format.js";
import { withUnit } from "../numbers.js";
import { loading, nothing } from "../parts.js";
import { axisTitle, chart, referenceLines, series } from "./chart.js";

/** @import {RunRecord, Waveform} from "../../common/types.js" */
/** @typedef {Waveform & {samples: (number | null)[]}} Sampled */
/** @typedef {{waveform: Waveform, label?: string}} Trace */

const TONES = ["accent", "signal"];
/** The time axis takes the first unit that fits twice into its span. @type {[unit: string, seconds: number][]} */
const TIME_UNITS = [
    ["h", 3600],
    ["min", 60],
    ["s", 1],
    ["ms", 1e-3],
    ["µs", 1e-6],
];

/** Caches the shown run's samples, so that a redraw does not flicker. @type {Map<string, Sampled>} */
const fetched = new Map();
let fetchedRun = "";

/**
 * @param {RunRecord} run
 * @returns {Map<string, Waveform>} the last try of each, by name
 */
export function waveformsOf(run) {
    return new Map(run.waveforms?.map((waveform) => [waveform.name, waveform]));
}

/**
 * @param {Sampled[]} waveforms
 * @param {Trace[]} traces
 * @param {import("./chart.js").Mark[]} marks
 */
function draw(waveforms, traces, marks) {
    const [{ unit, start_s, interval_s, count }] = waveforms;
    const span = interval_s * Math.max(1, count - 1);
    const [timeUnit, seconds] = TIME_UNITS.find(([, length]) => span >= 2 * length) ?? ["µs", 1e-6];
    const pointsOf = (/** @type {Sampled} */ { samples, start_s, interval_s }) =>
        samples.map((y, n) => ({ x: (start_s + n * interval_s) / seconds, y: y ?? NaN }));
    const datasets = waveforms.map((waveform, i) => ({
        ...series(traces[i].label ?? waveform.name, TONES[i], pointsOf(waveform)),
        borderWidth: 1.5,
        borderJoinStyle: "round",
        pointRadius: waveform.count > 1 ? 0 : 3,
    }));
    const callbacks = {
        title: (/** @type {any[]} */ [{ parsed }]) => `${formatNumber(parsed.x)} ${timeUnit}`,
        label: (/** @type {any} */ { dataset, parsed }) => `${dataset.label} ${withUnit(formatNumber(parsed.y), unit)}`,
    };
    const levels = marks.flatMap(({ at }) => at ?? []);
    const low = Math.min(...waveforms.map((waveform) => waveform.low));
    const high = Math.max(...waveforms.map((waveform) => waveform.high), ...levels);
    // A steady signal must not have its noise blown up to fill the plot.
    const headroom = 0.08 * (Math.max(high - low, Math.abs(high) / 2) || 1);
    const options = {
        parsing: false,
        layout: { padding: { top: 6, right: levels.length ? 60 : 8 } },
        scales: {
            x: {
                type: "linear",
                min: start_s / seconds,
                max: (start_s + span) / seconds,
                ticks: { includeBounds: false, maxTicksLimit: 9 },
                title: axisTitle(timeUnit),
            },
            y: {
                min: low - headroom,
                max: high + headroom,
                ticks: { includeBounds: false, maxTicksLimit: 7 },
                title: axisTitle(formatUnit(unit)),
            },
        },
        plugins: { legend: { display: traces.length > 1 }, tooltip: { callbacks } },
    };
    const description = waveforms
        .map(({ name, low, high }) => `${name}, from ${formatNumber(low)} to ${withUnit(formatNumber(high), unit)}`)
        .join("; ");
    return chart(description, { type: "line", data: { datasets }, options, plugins: [referenceLines("y", marks)] });
}

/**
 * @param {RunRecord} run
 * @param {Trace[]} traces one or two, of one unit and time base
 * @param {import("./chart.js").Mark[]} [marks] upper limits
 */
export function waveformPlot(run, traces, marks = []) {
    if (fetchedRun !== run.id) fetched.clear();
    fetchedRun = run.id;
    const keys = traces.map(({ waveform }) => `${run.id} ${run.waveforms?.indexOf(waveform)}`);
    const known = keys.flatMap((key) => fetched.get(key) ?? []);
    if (known.length === keys.length) return el("div", { class: "plot" }, draw(known, traces, marks));
    const plot = el("div", { class: "plot", "aria-busy": "true" }, loading());
    const path = `/runs/${encodeURIComponent(run.id)}/waveform`;
    Promise.all(traces.map(({ waveform }) => get(path, { name: waveform.name })))
        .then(
            (waveforms) => {
                waveforms.forEach((waveform, i) => fetched.set(keys[i], waveform));
                fill(plot, draw(waveforms, traces, marks));
            },
            (error) => fill(plot, nothing(`The samples could not be fetched: ${error.message}`)),
        )
        .finally(() => (plot.ariaBusy = "false"));
    return plot;
}

/**
 * @param {import("../parts.js").Content} caption
 * @param {...import("../parts.js").Content} content
 */
export function figure(caption, ...content) {
    return el("figure", {}, el("figcaption", {}, caption), ...content);
}
