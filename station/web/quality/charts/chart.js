// Wraps Chart.js, adding the page's colours, labelled reference lines, and points that the keyboard can reach.
import { el } from "../../common/dom.js";
import { go } from "../address.js";

/** @import {Chart as Drawn, ChartConfiguration, Plugin} from "chart.js" */
/** @typedef {{dataIndex: number, datasetIndex: number}} Item a point, as Chart.js passes it to a callback */

/** @param {string} name of a custom property of the style sheets */
export function colour(name) {
    return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * A data set whose line and points have one colour.
 * @param {string} label
 * @param {string} tone the colour's name, as colour() takes it
 * @param {unknown[]} data
 */
export function series(label, tone, data) {
    return { label, data, borderColor: colour(tone), backgroundColor: colour(tone) };
}

/** @returns {typeof import("chart.js").Chart} */
function library() {
    const { Chart } = /** @type {any} */ (window);
    Chart.defaults.set({
        animation: false,
        maintainAspectRatio: false,
        locale: "en-US",
        color: colour("quiet"),
        font: { family: colour("sans"), size: 11 },
        scale: {
            grid: { color: colour("grid"), drawBorder: false, tickLength: 6 },
            ticks: { maxRotation: 0, autoSkipPadding: 20, format: { useGrouping: false } },
        },
        elements: { line: { borderWidth: 2 } },
        plugins: {
            legend: { align: "end", labels: { usePointStyle: true, boxHeight: 7, boxWidth: 7, padding: 14 } },
            tooltip: {
                backgroundColor: colour("text"),
                padding: 10,
                displayColors: false,
                titleFont: { size: 12 },
                bodyFont: { size: 12 },
            },
        },
    });
    return Chart;
}

/** Draws while it is in the page, and frees its chart when it leaves. */
class ChartBox extends HTMLElement {
    /** @type {ChartConfiguration | undefined} */
    config;
    /** @type {Drawn | undefined} */
    drawn;

    connectedCallback() {
        const canvas = this.querySelector("canvas");
        if (canvas && this.config) this.drawn = new (library())(canvas, this.config);
    }

    disconnectedCallback() {
        this.drawn?.destroy();
    }
}
customElements.define("chart-box", ChartBox);

/**
 * The arrow keys, Home and End walk along the first data set; Enter, like a click, opens the point.
 * @param {ChartBox} box
 * @param {HTMLCanvasElement} canvas
 * @param {(index: number) => string} linkOf
 */
function leadToLinks(box, canvas, linkOf) {
    const spoken = box.appendChild(el("span", { class: "visually-hidden", "aria-live": "polite" }));
    let index = -1;
    canvas.tabIndex = 0;
    canvas.classList.add("leads");
    canvas.addEventListener("click", (event) => {
        const [hit] = box.drawn?.getElementsAtEventForMode(event, "index", { intersect: false }, false) ?? [];
        if (hit) go(linkOf(hit.index));
    });
    canvas.addEventListener("keydown", (event) => {
        const { drawn } = box;
        if (event.key === "Enter" && index >= 0) return go(linkOf(index));
        const last = (drawn?.data.datasets[0].data.length ?? 0) - 1;
        const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: last }[event.key];
        if (wanted === undefined || !drawn?.tooltip || event.altKey) return;
        event.preventDefault();
        index = Math.min(last, Math.max(0, wanted));
        const active = drawn.data.datasets.map((_, datasetIndex) => ({ datasetIndex, index }));
        drawn.setActiveElements(active);
        drawn.tooltip.setActiveElements(active, { x: 0, y: 0 });
        drawn.update();
        spoken.textContent = [...drawn.tooltip.title, ...drawn.tooltip.body.flatMap(({ lines }) => lines)].join(", ");
    });
}

/**
 * @param {string} description of what it shows, for a screen reader
 * @param {ChartConfiguration<any, any>} config
 * @param {{tall?: boolean, linkOf?: (index: number) => string}} [more]
 */
export function chart(description, config, { tall, linkOf } = {}) {
    const box = new ChartBox();
    const canvas = box.appendChild(el("canvas", { role: "img", "aria-label": description }));
    box.config = { ...config, options: { interaction: { mode: "index", intersect: false }, ...config.options } };
    box.classList.toggle("tall", Boolean(tall));
    if (linkOf) leadToLinks(box, canvas, linkOf);
    return box;
}

/** @typedef {{at: number | null, label: string, colour: string, dash?: number[]}} Mark */

/**
 * Lines across the plot at values of one axis, labelled in the chart's padding: to the right for y, above for x.
 * @param {"x" | "y"} axis
 * @param {Mark[]} marks those off the scale are left out
 * @returns {Plugin}
 */
export function referenceLines(axis, marks) {
    const ROW = 13;
    return {
        id: `reference-${axis}`,
        afterDatasetsDraw({ ctx, scales, chartArea: { left, right, top, bottom }, width }) {
            const scale = scales[axis];
            const shown = marks.flatMap((mark) =>
                mark.at !== null && mark.at >= scale.min && mark.at <= scale.max
                    ? { ...mark, pixel: scale.getPixelForValue(mark.at) }
                    : [],
            );
            let takenTo = -Infinity;
            ctx.save();
            ctx.font = `600 11px ${colour("sans")}`;
            ctx.textBaseline = "middle";
            for (const mark of shown.sort((a, b) => a.pixel - b.pixel)) {
                ctx.strokeStyle = ctx.fillStyle = colour(mark.colour);
                ctx.lineWidth = mark.dash ? 1 : 1.5;
                ctx.setLineDash(mark.dash ?? []);
                ctx.stroke(
                    new Path2D(axis === "y" ? `M${left} ${mark.pixel}H${right}` : `M${mark.pixel} ${top}V${bottom}`),
                );
                if (axis === "y") {
                    takenTo = Math.max(mark.pixel, takenTo + ROW);
                    ctx.fillText(mark.label, right + 6, takenTo);
                    continue;
                }
                const length = ctx.measureText(mark.label).width;
                const start = Math.min(width - length, Math.max(0, mark.pixel - length / 2));
                const isCrowded = start < takenTo;
                ctx.fillText(mark.label, start, top - 8 - (isCrowded ? ROW : 0));
                if (!isCrowded) takenTo = start + length + 6;
            }
            ctx.restore();
        },
    };
}

/** @param {string} text */
export function axisTitle(text) {
    return { display: Boolean(text), text };
}

/**
 * Returns a scale's `afterBuildTicks`, which puts its ticks at exactly these values.
 * @param {number[]} values
 */
export function ticksAt(values) {
    return (/** @type {{ticks: object[]}} */ scale) => (scale.ticks = values.map((value) => ({ value })));
}
