// Shows one run: its verdict, and cards with all that it measured.
import { apiUrl } from "../../common/api.js";
import { badge, el } from "../../common/dom.js";
import { formatDuration, formatLot, formatTime } from "../../common/format.js";
import { linkTo } from "../address.js";
import { colourCard } from "../cards/colour.js";
import { dimmingCard, stereoCard, viewingCard } from "../cards/curves.js";
import { grayCard } from "../cards/gray.js";
import { instrumentsCard, stepsCard } from "../cards/log.js";
import { powerCard } from "../cards/power.js";
import { readingsCard } from "../cards/readings.js";
import { responseCard } from "../cards/response.js";
import { driftCard, soakCard } from "../cards/soak.js";
import { uniformityCard } from "../cards/uniformity.js";
import { waveformsCard } from "../cards/waveforms.js";
import { runSeconds } from "../numbers.js";
import { button, facts, heading } from "../parts.js";
import { certificateButton } from "./unit.js";

/** @import {RunRecord} from "../../common/types.js" */
/** @import {RunRecipe} from "../types.js" */
/** @typedef {(run: RunRecord, recipe: RunRecipe) => HTMLElement | null} Card null when the run holds nothing of its kind */

/** The cards with charts and drawings, in the order shown. @type {Card[]} */
const FIGURE_CARDS = [
    soakCard,
    driftCard,
    uniformityCard,
    grayCard,
    colourCard,
    responseCard,
    viewingCard,
    dimmingCard,
    stereoCard,
    waveformsCard,
    powerCard,
];
/** The cards with tables, which stand beside or below those. @type {Card[]} */
const LIST_CARDS = [readingsCard, stepsCard, instrumentsCard];

const MEANINGS = {
    pass: "The module passed",
    fail: "The module is out of spec",
    error: "The station could not tell; this says nothing about the module",
    aborted: "Stopped before a verdict",
    running: "Under way; this page follows it",
};

/** Lists the run's deviations, waivers, marginal readings and provisional limits. @param {RunRecord} run */
function reservations({ deviations, measurements }) {
    const names = (/** @type {(measurement: typeof measurements[0]) => boolean} */ test) =>
        measurements
            .filter(test)
            .map(({ name }) => name)
            .join(", ");
    const reasons = new Set(measurements.filter(({ outcome }) => outcome === "waived").map(({ text }) => text));
    const waivers = [...reasons].map(
        (reason) =>
            names(({ outcome, text }) => outcome === "waived" && text === reason) + (reason ? `: ${reason}` : ""),
    );
    const notes = [
        ...deviations.map((text) => ["Deviation", text]),
        ...waivers.map((text) => ["Waived", text]),
        ["Marginal", names(({ outcome }) => outcome === "marginal")],
        ["Provisional limits", names(({ basis }) => basis === "provisional")],
    ].filter(([, text]) => text);
    const item = (/** @type {string[]} */ [kind, text]) =>
        el("li", {}, el("span", { class: "badge marginal" }, kind), " ", text);
    return notes.length > 0 && el("ul", { class: "reservations" }, notes.map(item));
}

/**
 * @param {RunRecord} run
 * @param {string | false} recipeUrl if the recipe is stored
 */
function summary(run, recipeUrl) {
    const { unit, recipe } = run;
    const link = { class: "mono", href: recipeUrl, title: recipe.sha256 };
    const hash = recipe.sha256 && el(recipeUrl ? "a" : "span", link, recipe.sha256.slice(0, 8));
    const meaning = el("div", {}, el("h2", {}, MEANINGS[run.verdict]), el("p", {}, run.reason));
    return el(
        "section",
        { class: `card verdict ${run.verdict}`, "aria-label": "Verdict" },
        el("div", { class: "outcome" }, badge(run.verdict), meaning),
        facts([
            ["Module", unit.model ? `${unit.model}-${unit.suffix}` : unit.suffix],
            ["Lot", unit.month !== null && formatLot(unit)],
            ["Started", formatTime(run.started_at)],
            ["Took", run.finished_at && formatDuration(runSeconds(run))],
            ["Station", run.fixture ? `${run.station}, fixture ${run.fixture}` : run.station],
            ["Operator", run.operator],
            ["Work order", run.work_order],
            ["Purpose", run.purpose],
            ["Attempt at this station", run.attempt],
            ["Plan", recipe.plan],
            ["Recipe", (recipe.revision || hash) && [recipe.revision && `revision ${recipe.revision} `, hash]],
        ]),
        reservations(run),
    );
}

/** @type {import("../types.js").View} */
export const runView = {
    path: "runs/*",
    title: "Run",
    under: "runs",
    filters: [],
    async render({ subject, get, watch }) {
        const path = `/runs/${encodeURIComponent(subject)}`;
        /** @type {[RunRecord, RunRecipe]} */
        const [run, recipe] = await Promise.all([get(path), get(`${path}/recipe`)]);
        if (run.verdict === "running") watch(path, run);
        const [figures, lists] = [FIGURE_CARDS, LIST_CARDS].map((cards) =>
            cards.flatMap((make) => make(run, recipe) ?? []),
        );
        const actions = [
            button("Unit’s history", linkTo(["units", run.unit.serial])),
            run.finished_at && certificateButton(run.unit.serial, run.id),
            button("JSON", apiUrl(path), { download: `${run.id}.json` }),
        ];
        const about = el("span", { class: "mono when-wide" }, run.id);
        return [
            heading(`Run of ${run.unit.serial}`, { about, simulated: run.simulated, actions }),
            summary(run, recipe.origin === "stored" && apiUrl(`${path}/recipe`)),
            el(
                "div",
                { class: "evidence" },
                figures.length > 0 && el("div", { class: "cards" }, figures),
                el("div", { class: "lists" }, lists),
            ),
        ];
    },
};
