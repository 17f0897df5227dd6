// Shows how the line is doing: yield, station errors and cycle time, what fails most, and what needs attention.
import { el } from "../../common/dom.js";
import { capitalised, formatDuration, formatPercent, formatTime } from "../../common/format.js";
import { FILTERS, linkToCounted, parameter } from "../address.js";
import { attention } from "../attention.js";
import { cycleTrend, errorTrend, yieldTrend } from "../charts/trends.js";
import { describePeriod } from "../filters.js";
import { bar } from "../glyphs.js";
import { counted, formatCount } from "../numbers.js";
import {
    card,
    filterLink,
    footnote,
    grid,
    heading,
    lateCard,
    nothing,
    nothingFound,
    segments,
    table,
    tiles,
} from "../parts.js";

/** @import {Group, Tally, View, Visit, Yield} from "../types.js" */

const PERIODS = { hour: "Hour", day: "Day", week: "Week", month: "Month" };
/** Keeps a small shortfall of yield looking small. */
const LEAST_FULL_BAR = 0.1;

/** The finest period that still gives a readable number of points. @param {Visit} visit */
function fittingPeriod({ filters, choices }) {
    const [first, last] = [Date.parse(choices.first_at ?? ""), Date.parse(choices.last_at ?? "")];
    const days =
        (Math.min(last, Date.parse(filters.to) || last) - Math.max(first, Date.parse(filters.from) || first)) /
        86_400_000;
    return days > 730 ? "month" : days > 100 ? "week" : days > 2 ? "day" : "hour";
}

/** @param {Tally} all */
function headline(all) {
    const { units, first_pass, first_passed, final_passed, cycle_time } = all;
    const withoutVerdict = `${counted(all.errors, "error")}, ${formatCount(all.aborted)} aborted`;
    return tiles([
        ["First-pass yield", formatPercent(first_pass), `${formatCount(first_passed)} of ${counted(units, "unit")}`],
        ["Final yield", formatPercent(all.final), `${counted(units - final_passed, "unit")} still failing`],
        ["Units", formatCount(units), `in ${counted(all.runs, "run")}`],
        ["Station error rate", formatPercent(all.error_rate), withoutVerdict],
        ["Median cycle time", formatDuration(cycle_time.median_s), `95 % within ${formatDuration(cycle_time.p95_s)}`],
    ]);
}

/** @typedef {{name: string, count: number, cumulative: number}} Failure */

/** @param {{failed_runs: number, unexplained: number, failures: Failure[]}} pareto */
function paretoBars({ failed_runs, unexplained, failures }) {
    if (!failed_runs) return nothing("No run failed.");
    const spoken = (/** @type {string} */ text) => el("span", { class: "visually-hidden" }, text);
    const row = (/** @type {Failure} */ { name, count, cumulative }) =>
        el(
            "a",
            { href: linkToCounted({ failed: name }) },
            el("span", { class: "name" }, name),
            bar(count / failures[0].count, "wide"),
            el("b", { class: "number" }, formatCount(count), spoken(count === 1 ? " run," : " runs,")),
            el("span", { class: "number quiet" }, formatPercent(cumulative, 0), spoken(" cumulative")),
        );
    const titles = ["Measurement", "", "Runs", "Cum."].map((title, column) =>
        el("span", { class: column > 1 && "number" }, title),
    );
    const items = failures.map((failure) => el("li", {}, row(failure)));
    return [
        el("div", { class: "pareto-head", "aria-hidden": "true" }, titles),
        el("ol", { class: "pareto" }, items),
        footnote(
            `${counted(failed_runs, "failed run")}, ${counted(failures.length, "cause")}; one run can have several.`,
            unexplained > 0 && ` In ${formatCount(unexplained)}, no measurement failed.`,
        ),
    ];
}

/**
 * @param {string} by
 * @param {Group[]} groups
 */
function breakdown(by, groups) {
    const failing = (/** @type {Group} */ { first_pass }) => 1 - (first_pass ?? 1);
    const fullBar = Math.max(LEAST_FULL_BAR, ...groups.map(failing));
    return table({ name: `Yield of each ${by}`, short: true }, groups, [
        [capitalised(by), ({ key }) => filterLink(by, key), "unbroken"],
        ["Units", ({ units }) => formatCount(units), "number"],
        ["First pass", ({ first_pass }) => el("b", {}, formatPercent(first_pass)), "number"],
        ["Shortfall", (group) => bar(failing(group) / fullBar, "shortfall")],
        ["Final", ({ final }) => formatPercent(final), "number"],
        ["Errors", ({ error_rate }) => formatPercent(error_rate), "number"],
        ["Cycle", ({ cycle_time }) => formatDuration(cycle_time.median_s), "number"],
    ]);
}

/** @type {View} */
export const overviewView = {
    path: "",
    title: "Overview",
    filters: FILTERS,
    async render(visit) {
        const { get, filters } = visit;
        const by = Object.hasOwn(PERIODS, parameter("by")) ? parameter("by") : fittingPeriod(visit);
        const tz = Intl.DateTimeFormat().resolvedOptions().timeZone;
        /** @type {Yield} */
        const all = await get("/quality/yield", { ...filters, by, tz });
        const period = describePeriod() || (all.runs ? `since ${formatTime(all.series[0]?.from).slice(0, 10)}` : "");
        const top = heading("Overview", {
            about: `${filters.purpose ?? "production"} runs ${period}`,
            simulated: all.simulated > 0,
        });
        if (!all.runs) return [top, nothingFound(visit, "runs")];

        const pareto = get("/quality/pareto", filters);
        /** @type {[string, Promise<Yield>][]} */
        const breakdowns = ["suffix", "lot", "station"].map((name) => [
            name,
            get("/quality/yield", { ...filters, by: name }),
        ]);
        const actions = segments("by", "Period", PERIODS, by);
        return [
            top,
            headline(all),
            grid(
                card(
                    { title: "Yield", about: `each unit in the ${by} of its first attempt`, span: "span-8", actions },
                    all.units ? yieldTrend(all.series) : nothing("No unit’s first attempt is among these runs."),
                ),
                lateCard({ title: "Needs attention", span: "span-4 first-when-narrow" }, attention(visit, breakdowns)),
                card(
                    { title: "Station error rate", about: "not counted in yield", span: "span-4 half" },
                    errorTrend(all.series),
                ),
                card(
                    { title: "Cycle time", about: "from start to verdict", span: "span-4 half" },
                    all.cycle_time.median_s === null ? nothing("No run reached a verdict.") : cycleTrend(all.series),
                ),
                lateCard(
                    { title: "Pareto of failures", about: "a bar leads to its runs", span: "span-4 half" },
                    pareto.then(paretoBars),
                ),
                breakdowns.map(([name, answer]) =>
                    lateCard(
                        { title: `By ${name}`, span: "span-4 half" },
                        answer.then(({ series }) => breakdown(name, series)),
                    ),
                ),
            ),
        ];
    },
};
