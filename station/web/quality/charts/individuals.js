// Draws the individuals control chart: each reading in time order, between the control limits and linked to its run.
import { formatNumber, formatTime, formatUnit } from "../../common/format.js";
import { linkTo } from "../address.js";
import { counted, decimalsFor, fixed, withUnit } from "../numbers.js";
import { axisTitle, chart, colour, referenceLines } from "./chart.js";

/** @import {Control, Point} from "../types.js" */
/** @import {Item} from "./chart.js" */

/** Rule N is at N - 1: the pattern, and what it usually means. */
export const NELSON_RULES = [
    ["One point beyond 3 σ", "an outlier"],
    ["Nine in a row on one side", "the mean has shifted"],
    ["Six in a row rising or falling", "a trend"],
    ["Fourteen in a row alternating", "two sources take turns"],
    ["Two of three beyond 2 σ on one side", "a large shift"],
    ["Four of five beyond 1 σ on one side", "a small shift"],
    ["Fifteen in a row within 1 σ", "less spread than expected"],
    ["Eight in a row beyond 1 σ, on both sides", "a mixture"],
];

/**
 * Shades the 1 and 2 sigma zones, and names each stretch of one lot that has room for its name.
 * @param {Control} control
 * @returns {import("chart.js").Plugin}
 */
function backdrop({ points, center, sigma }) {
    const starts = points.flatMap((point, index) => (index && point.lot === points[index - 1].lot ? [] : index));
    return {
        id: "backdrop",
        beforeDatasetsDraw({ ctx, scales: { x, y }, chartArea: { left, right, top, bottom } }) {
            ctx.save();
            ctx.fillStyle = colour("zone");
            for (const sigmas of center !== null && sigma ? [1, 2, 3] : []) {
                const [upper, lower] = [sigmas, -sigmas].map((side) =>
                    y.getPixelForValue((center ?? 0) + side * (sigma ?? 0)),
                );
                ctx.fillRect(left, upper, right - left, lower - upper);
            }
            ctx.font = `11px ${colour("sans")}`;
            ctx.textAlign = "center";
            ctx.fillStyle = colour("quiet");
            ctx.strokeStyle = colour("faint");
            starts.forEach((start, position) => {
                const [from, to] = [start, starts[position + 1] ?? points.length].map((index) =>
                    x.getPixelForValue(index - 0.5),
                );
                const name = [`lot ${points[start].lot}`, `${points[start].lot}`].find(
                    (text) => ctx.measureText(text).width < to - from - 4,
                );
                if (!name || !points[start].lot) return;
                ctx.stroke(new Path2D(`M${from} ${top - 18}V${bottom}M${to} ${top - 18}V${bottom}`));
                ctx.fillText(name, (from + to) / 2, top - 7);
            });
            ctx.restore();
        },
    };
}

/**
 * @param {Control} control with at least one point
 * @param {string} measurement
 */
export function individuals(control, measurement) {
    const { points, limits, center, lcl, ucl, unit } = control;
    const decimals = decimalsFor(control.sigma);
    const values = points.map(({ value }) => value);
    const plotted = [...values, lcl, ucl].filter((value) => value !== null);
    const [least, most] = [Math.min(...plotted), Math.max(...plotted)];
    // A limit far away would flatten the points; the histogram shows it.
    const near = [limits.min, limits.max].flatMap((limit) =>
        limit !== null && Math.abs(limit - (least + most) / 2) < most - least ? limit : [],
    );
    const margin = (most - least) * 0.06 || Math.abs(most) * 0.1 || 1;
    const byKind = (/** @type {unknown} */ outlier, /** @type {unknown} */ pattern, /** @type {unknown} */ plain) =>
        points.map(({ rules }) => (rules.includes(1) ? outlier : rules.length ? pattern : plain));
    const size = points.length > 300 ? 0.7 : 1;
    const dataset = {
        data: values.map((value, index) => ({ x: index, y: value })),
        borderColor: colour("accent-soft"),
        borderWidth: 1,
        pointStyle: byKind("rectRot", "triangle", "circle"),
        pointRadius: byKind(5.5 * size, 4.5 * size, 2.5 * size),
        pointHoverRadius: 7,
        pointBorderWidth: 0,
        pointBackgroundColor: byKind(colour("fail"), colour("signal"), colour("accent")),
    };
    const tell = (/** @type {Point} */ point) => [
        withUnit(fixed(point.value, decimals + 1), unit),
        `${formatTime(point.time)}${point.lot ? `, lot ${point.lot}` : ""}`,
        ...point.rules.map((rule) => `Rule ${rule}: ${NELSON_RULES[rule - 1][0].toLowerCase()}`),
    ];
    const callbacks = {
        title: (/** @type {Item[]} */ [{ dataIndex }]) => points[dataIndex].serial,
        label: (/** @type {Item} */ { dataIndex }) => tell(points[dataIndex]),
    };
    const timeAt = (/** @type {number} */ index) => (points[index] ? formatTime(points[index].time).slice(5) : null);
    const options = {
        layout: { padding: { top: 20, right: 92 } },
        scales: {
            x: {
                type: "linear",
                min: -0.5,
                max: points.length - 0.5,
                grid: { display: false },
                ticks: { precision: 0, includeBounds: false, callback: timeAt },
            },
            y: {
                min: Math.min(least, ...near) - margin,
                max: Math.max(most, ...near) + margin,
                ticks: { maxTicksLimit: 9, includeBounds: false },
                title: axisTitle(formatUnit(unit)),
            },
        },
        plugins: { legend: { display: false }, tooltip: { callbacks } },
    };
    const lines = referenceLines("y", [
        { at: limits.max, label: `max ${formatNumber(limits.max, 6)}`, colour: "fail" },
        { at: ucl, label: `UCL ${fixed(ucl, decimals)}`, colour: "text", dash: [5, 4] },
        { at: center, label: `centre ${fixed(center, decimals)}`, colour: "quiet", dash: [] },
        { at: lcl, label: `LCL ${fixed(lcl, decimals)}`, colour: "text", dash: [5, 4] },
        { at: limits.min, label: `min ${formatNumber(limits.min, 6)}`, colour: "fail" },
    ]);
    return chart(
        `Individuals chart of ${counted(points.length, "reading")} of ${measurement}: centre ${fixed(center, decimals)}, ` +
            `control limits ${fixed(lcl, decimals)} and ${fixed(ucl, decimals)}`,
        { type: "line", data: { datasets: [dataset] }, options, plugins: [backdrop(control), lines] },
        { tall: true, linkOf: (index) => linkTo(["runs", points[index].run]) },
    );
}
