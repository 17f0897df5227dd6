// Shows every run of one unit. The filters do not apply here.
import { apiUrl } from "../../common/api.js";
import { badge, el } from "../../common/dom.js";
import { NONE, formatDuration, formatLot, formatTime, formatUnit } from "../../common/format.js";
import { linkTo } from "../address.js";
import { limitsText, readingText } from "../cards/readings.js";
import { counted, runSeconds } from "../numbers.js";
import { button, card, grid, heading, markAmong, notice, table, tiles } from "../parts.js";
import { runLink } from "./runs.js";

/** @import {Measurement, RunRecord} from "../../common/types.js" */
/** @import {Column} from "../parts.js" */

const MOST_COMPARED = 5;

/**
 * @param {string} serial
 * @param {string} [run] by default, the latest attempt
 */
export function certificateButton(serial, run) {
    const href = apiUrl(`/units/${encodeURIComponent(serial)}/certificate`, { run });
    return button("Certificate", href, { target: "_blank" });
}

/** @param {RunRecord[]} runs */
function timeline(runs) {
    const entries = runs.map((run, index) => {
        const took = run.finished_at && formatDuration(runSeconds(run));
        const where = [run.station, run.operator, run.work_order, run.purpose, took];
        const marks = [" ", badge(run.verdict), " ", markAmong(runs, run)];
        return el(
            "li",
            { class: run.verdict },
            el("h3", {}, `Run ${index + 1} `, runLink(run.id, run.started_at), marks),
            el("p", { class: "quiet" }, where.filter(Boolean).join(" · ")),
            el("p", {}, run.reason),
        );
    });
    return el("ol", { class: "timeline" }, entries);
}

/** The judged readings of the latest runs, side by side. @param {RunRecord[]} runs */
function comparison(runs) {
    const compared = runs.filter((run) => run.measurements.length).slice(-MOST_COMPARED);
    const judged = compared.flatMap((run) => run.measurements).filter(({ outcome }) => outcome !== "recorded");
    const everFailed = (/** @type {Measurement} */ { name }) =>
        judged.some((other) => other.name === name && other.outcome === "fail");
    const latest = [...new Map(judged.map((measurement) => [measurement.name, measurement])).values()];
    if (!latest.length) return null;
    latest.sort((a, b) => Number(everFailed(b)) - Number(everFailed(a)));
    const cell = (/** @type {RunRecord} */ run, /** @type {string} */ name) => {
        const reading = run.measurements.find((measurement) => measurement.name === name);
        if (!reading) return NONE;
        return [!["pass", "recorded"].includes(reading.outcome) && badge(reading.outcome), " ", readingText(reading)];
    };
    /** @type {Column<Measurement>[]} */
    const columns = compared.map((run) => [`Run ${runs.indexOf(run) + 1}`, ({ name }) => cell(run, name), "number"]);
    const about = compared.length > 1 && "run by run, with the latest limits";
    return card(
        { title: "Judged readings", about, span: "span-8" },
        table({ name: "Readings of each run" }, latest, [
            ["Measurement", ({ name }) => name],
            ["Limits", limitsText, "number"],
            ["Unit", ({ unit }) => formatUnit(unit), "quiet"],
            ...columns,
        ]),
    );
}

/** @type {import("../types.js").View} */
export const unitView = {
    path: "units/*",
    title: "Unit",
    under: "runs",
    filters: [],
    async render({ subject, get }) {
        /** @type {{runs: RunRecord[]}} */
        const { runs } = await get(`/units/${encodeURIComponent(subject)}`).catch((error) =>
            error.status === 404 ? { runs: [] } : Promise.reject(error),
        );
        if (!runs.length)
            return [
                heading(`Unit ${subject}`),
                notice(
                    "No run has this serial",
                    "Search by the serial or its first characters, or scan the label.",
                    el("a", { href: linkTo(["runs"]) }, "Browse the runs"),
                ),
            ];
        const last = runs[runs.length - 1];
        const { serial, model, suffix, size_inch } = last.unit;
        const attempts = runs.filter(
            ({ purpose, verdict }) => purpose === "production" && ["pass", "fail"].includes(verdict),
        );
        /** @type {(title: string, run: RunRecord | undefined) => Parameters<typeof tiles>[0][0]} */
        const outcome = (title, run) => [
            title,
            run ? badge(run.verdict) : NONE,
            run ? formatTime(run.started_at) : "no production verdict",
        ];
        return [
            heading(`Unit ${serial}`, {
                about: [model ? `${model}-${suffix}` : suffix, size_inch && `${size_inch}″`].filter(Boolean).join(", "),
                simulated: runs.some((run) => run.simulated),
                actions: runs.some((run) => run.finished_at) && certificateButton(serial),
            }),
            tiles([
                outcome("Latest attempt", attempts.at(-1)),
                outcome("First attempt", attempts[0]),
                ["Attempts", attempts.length, `in ${counted(runs.length, "run")}`],
                ["Lot", formatLot(last.unit), "year and month of making"],
            ]),
            grid(
                card({ title: "History", about: "oldest first", span: "span-4 top" }, timeline(runs)),
                comparison(runs),
            ),
        ];
    },
};
