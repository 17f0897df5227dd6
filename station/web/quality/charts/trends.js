// Charts yield, station errors and cycle time, period by period. Each period links to its runs.
import { formatDuration, formatPercent } from "../../common/format.js";
import { linkToCounted, parameter } from "../address.js";
import { counted } from "../numbers.js";
import { axisTitle, chart, colour, series, ticksAt } from "./chart.js";

/** @import {Group} from "../types.js" */
/** @import {Item} from "./chart.js" */

const MOST_MARKERS = 60;
const DAY_MS = 86_400_000;

/** @param {Group} period */
const titleOf = ({ key }) => (key ?? "").replace(/T(\d\d:\d\d).*/, " $1");

/** Returns the URL of a period's runs, cut to the range of time in the filters. @param {Group} period */
function linkOf({ from, to }) {
    const [first, last] = [parameter("from"), parameter("to")];
    const end = Date.parse(last) + (last.includes("T") ? 0 : DAY_MS);
    return linkToCounted({
        from: Date.parse(first) > Date.parse(from ?? "") ? first : from,
        to: end < Date.parse(to ?? "") ? last : to,
    });
}

/**
 * @param {string} description
 * @param {Group[]} periods
 * @param {{datasets: object[], scales: object, tell: (period: Group) => string[], tall?: boolean}} plot
 */
function trend(description, periods, { datasets, scales, tell, tall }) {
    const tooltip = {
        filter: (/** @type {unknown} */ _, /** @type {number} */ position) => position === 0,
        callbacks: { label: (/** @type {Item} */ { dataIndex }) => tell(periods[dataIndex]) },
    };
    const tickOf = (/** @type {number} */ index) => titleOf(periods[index]).replace(/^\d{4}-(?=\d\d-)/, "");
    const options = {
        elements: { point: { radius: periods.length > MOST_MARKERS ? 0 : 3 } },
        datasets: { bar: { maxBarThickness: 36, borderRadius: 2, pointStyle: "rect" }, line: { clip: 8 } },
        scales: {
            x: { offset: true, stacked: true, grid: { display: false }, ticks: { callback: tickOf } },
            ...scales,
        },
        plugins: {
            tooltip,
            legend: {
                labels: { sort: (/** @type {any} */ a, /** @type {any} */ b) => a.datasetIndex - b.datasetIndex },
            },
        },
    };
    const data = { labels: periods.map(titleOf), datasets };
    return chart(description, { type: "line", data, options }, { tall, linkOf: (index) => linkOf(periods[index]) });
}

const DASHED = { borderDash: [5, 4], borderWidth: 1.5, pointStyle: "rectRot" };
const PERCENT_TICKS = {
    maxTicksLimit: 6,
    callback: (/** @type {number} */ value) => `${Number((value * 100).toFixed(2))} %`,
};

/** @param {Group[]} periods */
export function yieldTrend(periods) {
    const mostUnits = Math.max(1, ...periods.map(({ units }) => units));
    const of = (/** @type {"first_pass" | "final" | "units"} */ figure) => periods.map((period) => period[figure]);
    return trend(`First-pass and final yield over ${counted(periods.length, "period")}`, periods, {
        tall: true,
        datasets: [
            series("First pass", "accent", of("first_pass")),
            { ...series("Final", "second", of("final")), ...DASHED },
            { ...series("Units", "faint", of("units")), type: "bar", yAxisID: "units" },
        ],
        scales: {
            y: {
                stack: "left",
                stackWeight: 3,
                weight: 1,
                suggestedMin: 0.9,
                max: 1,
                title: axisTitle("yield"),
                ticks: PERCENT_TICKS,
            },
            units: {
                stack: "left",
                stackWeight: 1,
                position: "left",
                min: 0,
                max: mostUnits * 1.6,
                ticks: { autoSkip: false },
                title: axisTitle("units"),
                grid: { display: false },
                afterBuildTicks: ticksAt([0, mostUnits]),
            },
        },
        tell: (period) => [
            `First pass ${formatPercent(period.first_pass)} (${period.first_passed} of ${period.units})`,
            `Final ${formatPercent(period.final)} (${period.final_passed} of ${period.units})`,
        ],
    });
}

/** @param {Group[]} periods */
export function errorTrend(periods) {
    const shares = (/** @type {"errors" | "aborted"} */ kind) =>
        periods.map((period) => (period.runs ? period[kind] / period.runs : null));
    return trend(`Station error rate over ${counted(periods.length, "period")}`, periods, {
        datasets: [
            { ...series("Error", "error-soft", shares("errors")), type: "bar" },
            {
                ...series("Aborted", "quiet", shares("aborted")),
                type: "bar",
                backgroundColor: colour("card"),
                borderWidth: 1,
                borderSkipped: false,
            },
        ],
        scales: { y: { stacked: true, min: 0, suggestedMax: 0.02, ticks: PERCENT_TICKS } },
        tell: (period) => [
            `${formatPercent(period.error_rate)} of ${counted(period.runs, "run")}`,
            `${counted(period.errors, "error")}, ${period.aborted} aborted`,
        ],
    });
}

/** @param {Group[]} periods */
export function cycleTrend(periods) {
    const of = (/** @type {"median_s" | "p95_s"} */ figure) => periods.map(({ cycle_time }) => cycle_time[figure]);
    return trend(`Cycle time over ${counted(periods.length, "period")}`, periods, {
        datasets: [
            series("Median", "accent", of("median_s")),
            { ...series("95th percentile", "second", of("p95_s")), ...DASHED },
        ],
        scales: { y: { min: 0, title: axisTitle("seconds"), ticks: { maxTicksLimit: 6 } } },
        tell: ({ cycle_time }) => [
            `Median ${formatDuration(cycle_time.median_s)}`,
            `95th percentile ${formatDuration(cycle_time.p95_s)}`,
        ],
    });
}
