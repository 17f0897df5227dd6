// Charts a run's luminance against gray level, beside the datasheet's typical curve.
import { formatNumber } from "../../common/format.js";
import { axisTitle, chart, series, ticksAt } from "../charts/chart.js";
import { card } from "../parts.js";
import { keyReadings, reading } from "./readings.js";

/** @param {import("../../common/types.js").RunRecord} run */
export function grayCard(run) {
    const levels = run.measurements
        .flatMap(({ name }) => (/^gray\.L\d+$/.test(name) && reading(run, name)) || [])
        .map((found) => ({ ...found, level: Number(found.name.slice("gray.L".length)) }))
        .sort((a, b) => a.level - b.level);
    if (levels.length < 2) return null;
    const curve = (/** @type {string} */ label, /** @type {"value" | "typ"} */ figure, /** @type {string} */ tone) => {
        const points = levels.map((found) => ({ x: found.level, y: found[figure] }));
        return { ...series(label, tone, points), clip: 8 };
    };
    const datasets = [{ ...curve("Measured", "value", "accent"), borderWidth: 1.5 }];
    const typical = { ...curve("Typical", "typ", "faint"), borderWidth: 6, pointRadius: 0, pointStyle: "rect" };
    if (levels.some(({ typ }) => typ !== null)) datasets.push(typical);
    const callbacks = {
        title: (/** @type {{dataIndex: number}[]} */ [{ dataIndex }]) => `Level ${levels[dataIndex].level}`,
        label: (/** @type {any} */ { dataset, parsed }) => `${dataset.label} ${formatNumber(parsed.y)} %`,
    };
    const highest = levels[levels.length - 1].level;
    const quarters = [0, 1, 2, 3, 4].map((quarter) => Math.floor((highest * quarter) / 4));
    const options = {
        scales: {
            x: {
                type: "linear",
                min: 0,
                max: highest,
                afterBuildTicks: ticksAt(quarters),
                ticks: { callback: String },
                title: axisTitle("gray level"),
            },
            y: { min: 0, suggestedMax: 100, ticks: { maxTicksLimit: 6 }, title: axisTitle("% of white") },
        },
        plugins: { tooltip: { callbacks } },
    };
    return card(
        { title: "Gray curve", about: `${levels.length} levels` },
        chart(`Luminance at ${levels.length} gray levels`, { type: "line", data: { datasets }, options }),
        keyReadings(run, { gamma: "Gamma", "gray.reversals": "Reversals" }),
    );
}
