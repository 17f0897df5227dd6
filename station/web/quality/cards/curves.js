// Charts a run's contrast and 3D crosstalk against the viewing angle, and its luminance against the dimming duty.
import { formatNumber } from "../../common/format.js";
import { axisTitle, chart, colour, ticksAt } from "../charts/chart.js";
import { card } from "../parts.js";
import { keyReadings, reading } from "./readings.js";

/** @import {RunRecord} from "../../common/types.js" */
/** @typedef {{x: number, y: number}[]} Points */

const TONES = ["accent", "signal"];

/**
 * The readings whose names are `prefix` and a number.
 * @param {RunRecord} run
 * @param {string} prefix
 * @returns {Points}
 */
function along(run, prefix, sign = 1) {
    return run.measurements.flatMap(({ name }) => {
        const rest = name.startsWith(prefix) ? name.slice(prefix.length) : "";
        const found = /^\d+(\.\d+)?$/.test(rest) && reading(run, name);
        return found ? { x: sign * Number(rest) + 0, y: found.value } : [];
    });
}

/**
 * @param {string} description
 * @param {Record<string, Points>} curves by label
 * @param {{x: object, y: object, units: [string, string]}} axes
 */
function curvesChart(description, curves, { x, y, units }) {
    const datasets = Object.entries(curves).map(([label, points], i) => ({
        label,
        data: points.sort((a, b) => a.x - b.x),
        borderColor: colour(TONES[i]),
        // The second often lies on the first, so it is drawn as rings around its points.
        backgroundColor: i ? "transparent" : colour(TONES[i]),
        borderWidth: 1.5,
        borderDash: i ? [4, 4] : [],
        pointRadius: i ? 5 : 2.5,
        order: -i,
        clip: 8,
    }));
    const callbacks = {
        title: (/** @type {any[]} */ [{ parsed }]) => `${parsed.x}${units[0]}`,
        label: (/** @type {any} */ { dataset, parsed }) => `${dataset.label} ${formatNumber(parsed.y)}${units[1]}`,
    };
    const options = {
        interaction: { mode: "nearest", axis: "x", intersect: false },
        scales: { x: { type: "linear", ...x }, y },
        plugins: { legend: { display: datasets.length > 1, reverse: true }, tooltip: { callbacks } },
    };
    return chart(description, { type: "line", data: { datasets }, options });
}

const degrees = (/** @type {number} */ angle) => `${Math.abs(angle)}°`;

/** @param {RunRecord} run */
export function viewingCard(run) {
    const across = (/** @type {string} */ from, /** @type {string} */ to) => [
        ...along(run, `viewing.${from}.contrast.`, -1),
        ...along(run, `viewing.${to}.contrast.`),
    ];
    const curves = { "Left to right": across("left", "right"), "Down to up": across("down", "up") };
    const contrasts = Object.values(curves).flatMap((points) => points.map(({ y }) => y));
    if (!contrasts.length) return null;
    const max = 2 * Math.max(10, ...contrasts);
    const decades = Array.from({ length: Math.floor(Math.log10(max)) + 1 }, (_, i) => 10 ** i);
    return card(
        { title: "Viewing angle", about: "contrast, from the side" },
        curvesChart("Contrast against the viewing angle", curves, {
            x: { min: -90, max: 90, ticks: { stepSize: 30, callback: degrees }, title: axisTitle("left, down  ·  right, up") },
            y: {
                type: "logarithmic",
                min: 1,
                max,
                afterBuildTicks: ticksAt(decades),
                ticks: { callback: String },
                title: axisTitle("contrast"),
            },
            units: ["°", ""],
        }),
        keyReadings(run, { "viewing.left": "Left", "viewing.right": "Right", "viewing.down": "Down", "viewing.up": "Up" }),
    );
}

/** @param {RunRecord} run */
export function stereoCard(run) {
    const seenBy = (/** @type {string} */ eye) => [
        ...along(run, `stereo.viewing.down.crosstalk.${eye}.`, -1),
        ...along(run, `stereo.viewing.up.crosstalk.${eye}.`),
    ];
    const curves = { "Left eye": seenBy("left"), "Right eye": seenBy("right") };
    if (!Object.values(curves).flat().length) return null;
    return card(
        { title: "3D", about: "crosstalk, from below and above" },
        curvesChart("Crosstalk against the vertical angle", curves, {
            x: { ticks: { callback: degrees }, title: axisTitle("down  ·  up") },
            y: { min: 0, ticks: { maxTicksLimit: 6 }, title: axisTitle("%") },
            units: ["°", " %"],
        }),
        keyReadings(run, { "stereo.luminance": "Luminance", "stereo.crosstalk": "Crosstalk", "stereo.viewing": "Viewing angle" }),
    );
}

/** @param {RunRecord} run */
export function dimmingCard(run) {
    const points = along(run, "dimming.D");
    if (points.length < 2) return null;
    return card(
        { title: "Dimming", about: `${points.length} duties` },
        curvesChart("Luminance against the dimming duty", { Luminance: points }, {
            x: { min: 0, max: 100, ticks: { stepSize: 20 }, title: axisTitle("% duty") },
            y: { min: 0, suggestedMax: 100, ticks: { maxTicksLimit: 6 }, title: axisTitle("% of full light") },
            units: [" % duty", " %"],
        }),
        keyReadings(run, { "dimming.monotonic": "Monotonic" }),
    );
}
