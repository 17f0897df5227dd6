// Shows the time of every gray-to-gray transition of a run, and the waveform of the chosen one.
import { el, quiet } from "../../common/dom.js";
import { linkHere, parameter } from "../address.js";
import { figure, waveformPlot, waveformsOf } from "../charts/waveform.js";
import { fixed } from "../numbers.js";
import { card, footnote, nothing, segments } from "../parts.js";
import { keyReadings, reading } from "./readings.js";

/** @import {RunRecord} from "../../common/types.js" */
/** @typedef {{id: string, from: number, to: number, ms: number | null}} Cell */

const TRANSITION = /^response\.time\.L(\d+)\.L(\d+)$/;
const SERIES = { time: "10–90 %", mprt: "MPRT" };

/** @param {string} name */
export function isTransition(name) {
    return TRANSITION.test(name);
}

/**
 * Lists the transitions, including those that could not be timed, since their waveforms show why.
 * @param {RunRecord} run
 * @param {string} series
 * @returns {Cell[]}
 */
function cellsOf(run, series) {
    const names = new Set([...run.measurements, ...(run.waveforms ?? [])].map(({ name }) => name));
    return [...names].filter(isTransition).map((name) => {
        const [from, to] = TRANSITION.exec(name)?.slice(1) ?? [];
        const id = `L${from}.L${to}`;
        return { id, from: Number(from), to: Number(to), ms: reading(run, `response.${series}.${id}`)?.value ?? null };
    });
}

/**
 * @param {Cell[]} cells
 * @param {Cell} chosen
 */
function matrix(cells, chosen) {
    const levels = [...new Set(cells.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
    const times = cells.flatMap(({ ms }) => ms ?? []);
    const [fastest, slowest] = [Math.min(...times), Math.max(...times)];
    const link = (/** @type {Cell} */ { id, from, to, ms }) => {
        const slowness = ms === null ? 0 : (ms - fastest) / (slowest - fastest || 1);
        const text = ms === null ? "?" : fixed(ms, 1);
        const attributes = {
            id: `transition-${id}`,
            href: linkHere({ transition: id }),
            "aria-current": id === chosen.id && "true",
            "aria-label": `${text} ms from level ${from} to ${to}`,
            style: { background: `hsl(216 78% ${97 - 33 * slowness}%)` },
        };
        return el("a", attributes, text);
    };
    const rows = levels.map((from) => {
        const row = cells.filter((cell) => cell.from === from);
        const boxes = levels.map((to) => el("td", {}, row.filter((cell) => cell.to === to).map(link)));
        return el("tr", {}, el("th", { scope: "row" }, from), boxes);
    });
    const head = el("tr", {}, el("td"), levels.map((to) => el("th", { scope: "col" }, to)));
    return el("table", { class: "matrix" }, el("thead", {}, head), el("tbody", {}, rows));
}

/** @param {RunRecord} run */
export function responseCard(run) {
    const hasMprt = run.measurements.some(({ name }) => name.startsWith("response.mprt.L"));
    const series = hasMprt && parameter("series") === "mprt" ? "mprt" : "time";
    const cells = cellsOf(run, series);
    if (!cells.length) return null;
    const [slowest] = [...cells].sort((a, b) => (b.ms ?? Number.MAX_VALUE) - (a.ms ?? Number.MAX_VALUE));
    const chosen = cells.find(({ id }) => id === parameter("transition")) ?? slowest;
    const waveform = waveformsOf(run).get(`response.time.${chosen.id}`);
    const outcome = chosen.ms === null ? "not measured" : `${fixed(chosen.ms, 2)} ms${chosen === slowest ? ", the slowest" : ""}`;
    return card(
        {
            title: "Response time",
            about: "in ms; a cell leads to its waveform",
            actions: hasMprt && segments("series", "Figure", SERIES, series),
            span: "whole",
        },
        el(
            "div",
            { class: "response" },
            el("div", {}, matrix(cells, chosen), footnote("From the row’s gray level to the column’s. Darker is slower.")),
            figure(
                [`Level ${chosen.from} → ${chosen.to}`, quiet(outcome)],
                waveform ? waveformPlot(run, [{ waveform, label: "Luminance" }]) : nothing("Its waveform was not kept."),
            ),
        ),
        keyReadings(run, {
            "response.gtg": "Gray to gray",
            "response.gtg_uniformity": "Its uniformity",
            "response.mprt": "MPRT",
            "response.mprt_uniformity": "Its uniformity",
        }),
    );
}
