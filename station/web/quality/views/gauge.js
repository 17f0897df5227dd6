// Shows a gauge R&R study, which tells how much of the variation in the readings comes from the station itself.
import { ApiError } from "../../common/api.js";
import { badge, el } from "../../common/dom.js";
import { NONE, formatNumber, formatUnit } from "../../common/format.js";
import { parameter } from "../address.js";
import { axisTitle, chart, colour, ticksAt } from "../charts/chart.js";
import { chooser } from "../filters.js";
import { bar } from "../glyphs.js";
import { counted, decimalsFor, fixed, mean, withUnit } from "../numbers.js";
import { card, footnote, grid, heading, nothingFound, notice, simulatedOffer, table, tiles } from "../parts.js";

/**
 * @typedef {"ev" | "av" | "interaction" | "grr" | "pv"} Source
 *
 * @typedef {object} StudyFacts
 * @property {string | null} unit
 * @property {number} parts
 * @property {number} appraisers
 * @property {number} trials
 * @property {number} tv
 * @property {number | null} interaction_p
 * @property {boolean} interaction_pooled
 * @property {number | null} percent_tolerance
 * @property {number | null} ndc
 * @property {{source: string, df: number, ss: number, ms: number, f: number | null, p: number | null}[]} anova
 * @property {{part: string, appraiser: string, values: number[]}[]} cells
 *
 * @typedef {StudyFacts & Record<Source, number> & Record<`percent_${Source}`, number | null>} Study
 */

/** @type {[Source, string][]} */
const SOURCES = [
    ["grr", "Gauge R&R"],
    ["ev", "Repeatability (EV)"],
    ["av", "Reproducibility (AV)"],
    ["interaction", "Part × appraiser"],
    ["pv", "Part to part (PV)"],
];
const USUAL_MEASUREMENT = "luminance.white";
const MARKERS = ["circle", "triangle", "rect", "rectRot", "crossRot"];
const TONES = ["accent", "signal", "second", "error", "quiet"];

const percent = (/** @type {number | null} */ value) => withUnit(fixed(value, 1), "%");
const howTo = () => [
    "Test the same few modules two or more times with each of two or more operators, all under one work order.",
    el("code", {}, "lcmstation run --purpose gauge --work-order ID --operator NAME …"),
];

/** Rates a GRR by the customary bands of 10 % and 30 %. @param {number | null} share in percent */
function judge(share) {
    if (share === null) return null;
    if (share < 10) return badge("pass", "acceptable");
    return share <= 30 ? badge("marginal", "conditional") : badge("fail", "not acceptable");
}

/** @param {Study} study */
function headline(study) {
    const { ndc, parts, appraisers, trials } = study;
    const ndcRating = ndc !== null && (ndc >= 5 ? badge("pass", "5 or more") : badge("fail", "fewer than 5"));
    const readings = counted(parts * appraisers * trials, "reading");
    return tiles([
        ["GRR, of study variation", percent(study.percent_grr), judge(study.percent_grr) ?? "nothing varied"],
        ["GRR, of tolerance", percent(study.percent_tolerance), judge(study.percent_tolerance) ?? "needs both limits"],
        ["Distinct categories", ndc ?? NONE, ndcRating],
        ["Parts × appraisers × trials", `${parts} × ${appraisers} × ${trials}`, readings],
    ]);
}

/**
 * Plots every reading above its part, with each appraiser's readings shifted a little to the side.
 * @param {Study} study
 * @param {string} description
 * @param {(value: number, part: string) => number} plotted
 */
function byPart({ cells, unit }, description, plotted) {
    const parts = [...new Set(cells.map(({ part }) => part))];
    const appraisers = [...new Set(cells.map(({ appraiser }) => appraiser))];
    const datasets = appraisers.map((name, rank) => ({
        label: name,
        data: cells
            .filter(({ appraiser }) => appraiser === name)
            .flatMap(({ part, values }) =>
                values.map((value) => ({
                    x: parts.indexOf(part) + (0.6 * (rank + 0.5)) / appraisers.length - 0.3,
                    y: plotted(value, part),
                })),
            ),
        pointStyle: MARKERS[rank % MARKERS.length],
        pointRadius: 4,
        borderColor: colour(TONES[rank % TONES.length]),
        backgroundColor: `${colour(TONES[rank % TONES.length])}55`,
    }));
    const label = (/** @type {any} */ { dataset, parsed }) =>
        `${parts[Math.round(parsed.x)]}, ${dataset.label}: ${withUnit(formatNumber(parsed.y, 5), unit)}`;
    const options = {
        interaction: { mode: "nearest", intersect: false },
        scales: {
            x: {
                min: -0.5,
                max: parts.length - 0.5,
                afterBuildTicks: ticksAt([...parts.keys()]),
                ticks: {
                    autoSkipPadding: 4,
                    callback: (/** @type {number} */ index) => parts[index].replace(/^.{4,}(.{3})$/, "…$1"),
                },
                grid: { offset: true },
                title: axisTitle("part"),
            },
            y: { grace: "5%", ticks: { maxTicksLimit: 7 }, title: axisTitle(formatUnit(unit)) },
        },
        plugins: { tooltip: { callbacks: { label } } },
    };
    return chart(description, { type: "scatter", data: { datasets }, options }, { tall: true });
}

/** @param {Study} study */
function results(study) {
    const sigma = (/** @type {number} */ value) => withUnit(fixed(value, decimalsFor(study.grr) + 1), study.unit);
    const lessPartMean = (/** @type {number} */ value, /** @type {string} */ name) =>
        value - mean(study.cells.filter(({ part }) => part === name).flatMap(({ values }) => values));
    const formatP = (/** @type {number | null} */ p) => (p !== null && p < 0.001 ? "< 0.001" : fixed(p, 3));
    const share = (/** @type {number | null} */ value) => [bar((value ?? 0) / 100, "long"), percent(value)];
    const name = (/** @type {typeof SOURCES[0]} */ [source, title]) =>
        source === "grr" || source === "pv" ? el("b", {}, title) : el("span", { class: "indented" }, title);
    const sources = table({ name: "Sources of variation" }, SOURCES, [
        ["Source", name, "unbroken"],
        ["σ", ([source]) => sigma(study[source]), "number"],
        ["Of study variation", ([source]) => share(study[`percent_${source}`]), "number"],
    ]);
    const anova = table({ name: "Terms of the analysis" }, study.anova, [
        ["Source", ({ source }) => source],
        ["df", ({ df }) => df, "number"],
        ["SS", ({ ss }) => formatNumber(ss), "number"],
        ["MS", ({ ms }) => formatNumber(ms), "number"],
        ["F", ({ f }) => formatNumber(f), "number"],
        ["p", ({ p }) => formatP(p), "number"],
    ]);
    const pooling = study.interaction_pooled ? "is pooled into repeatability" : "is kept as a source of its own";
    return grid(
        card(
            { title: "Variation", span: "half" },
            sources,
            footnote(`Total σ ${sigma(study.tv)}. A GRR under 10 % is acceptable; over 30 % it is not.`),
        ),
        card(
            { title: "Analysis of variance", about: "crossed", span: "half" },
            anova,
            footnote(`The interaction (p ${formatP(study.interaction_p)}) ${pooling}.`),
        ),
        card(
            { title: "Readings by part", span: "half" },
            byPart(study, "Every reading, by part and appraiser", (value) => value),
        ),
        card(
            { title: "The gauge alone", about: "each reading less its part’s mean", span: "half" },
            byPart(study, "Every reading less its part’s mean, by part and appraiser", lessPartMean),
        ),
    );
}

/** @type {import("../types.js").View} */
export const gaugeView = {
    path: "gauge",
    title: "Gauge R&R",
    filters: ["from", "to", "suffix", "station", "simulated"],
    async render(visit) {
        const studies = visit.choices.gauge_work_orders;
        // A study has a parameter of its own, since as a filter its work order would empty the other views.
        const work_order =
            parameter("study") || studies.find((study) => study === parameter("work_order")) || studies.at(-1);
        if (!work_order) return [heading("Gauge R&R"), notice("No gauge study yet", ...howTo(), simulatedOffer(visit))];
        const query = { ...visit.filters, work_order };
        const everyTrial = { ...query, purpose: "gauge", attempts: "all" };
        /** @type {{measurements: import("../types.js").Figures[]}} */
        const { measurements } = await visit.get("/quality/measurements", everyTrial);
        const names = [...new Set(measurements.map(({ measurement }) => measurement))];
        const measurement =
            parameter("measurement") || (names.includes(USUAL_MEASUREMENT) ? USUAL_MEASUREMENT : names[0]);
        const actions = [
            chooser("study", "Work order", studies, work_order),
            measurement && chooser("measurement", "Measurement", names.sort(), measurement),
        ];
        const top = heading("Gauge R&R", { simulated: measurements.some((row) => row.simulated), actions });
        if (!measurement) return [top, nothingFound(visit, "gauge readings")];
        try {
            /** @type {Study} */
            const study = await visit.get("/quality/gauge", { ...query, measurement });
            return [top, headline(study), results(study)];
        } catch (error) {
            if (!(error instanceof ApiError) || error.code !== "incomplete_study") throw error;
            return [top, notice("This study is not complete", error.message, ...howTo())];
        }
    },
};
