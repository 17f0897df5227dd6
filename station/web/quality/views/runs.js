// Lists the runs that match the filters, newest first.
import { apiUrl } from "../../common/api.js";
import { badge, el, quiet } from "../../common/dom.js";
import { formatDuration, formatLot, formatTime } from "../../common/format.js";
import { FILTERS, linkHere, linkTo, parameter } from "../address.js";
import { describePeriod } from "../filters.js";
import { runSeconds } from "../numbers.js";
import { button, csvButton, heading, markAmong, nothingFound, pager, table } from "../parts.js";

/** @import {RunHead} from "../../common/types.js" */

const PAGE_SIZE = 50;

/** @param {string} serial */
export function unitLink(serial) {
    return el("a", { class: "mono", href: linkTo(["units", serial]) }, serial);
}

/**
 * @param {string} id
 * @param {string} time
 */
export function runLink(id, time) {
    return el("a", { href: linkTo(["runs", id]) }, formatTime(time));
}

/** @param {RunHead[]} runs */
function runsTable(runs) {
    return table({ name: "Runs" }, runs, [
        ["Started", (run) => runLink(run.id, run.started_at), "unbroken"],
        ["Serial", (run) => unitLink(run.unit.serial), "unbroken"],
        ["Suffix", (run) => run.unit.suffix],
        ["Lot", (run) => formatLot(run.unit), "unbroken"],
        ["Station", (run) => [run.station, run.fixture && quiet(` ${run.fixture}`)], "unbroken"],
        ["Operator", (run) => run.operator, "unbroken when-wide"],
        ["Work order", (run) => run.work_order, "unbroken when-wide"],
        ["Purpose", (run) => run.purpose, "when-wide"],
        ["Took", (run) => formatDuration(runSeconds(run)), "number when-wide"],
        ["Station’s attempt", (run) => run.attempt, "number when-wide"],
        ["Verdict", (run) => [badge(run.verdict), " ", markAmong(runs, run)], "unbroken"],
        ["Reason", (run) => el("span", { title: run.reason }, run.reason), "clipped"],
    ]);
}

/** @type {import("../types.js").View} */
export const runsView = {
    path: "runs",
    title: "Runs",
    filters: [...FILTERS, "failed", "serial"],
    async render(visit) {
        const { filters } = visit;
        /** @type {{runs: RunHead[], next: string | null}} */
        const { runs, next } = await visit.get("/runs", { ...filters, limit: PAGE_SIZE, cursor: parameter("cursor") });
        const failed = filters.failed && [
            button("Chart this measurement", linkTo(["measurements", filters.failed], { verdict: null })),
            button("All runs", linkHere({ failed: null })),
        ];
        const top = heading(filters.failed ? `Runs that failed ${filters.failed}` : "Runs", {
            about: [filters.serial && `serials that begin with ${filters.serial}`, describePeriod(), "newest first"]
                .filter(Boolean)
                .join(", "),
            simulated: runs.some((run) => run.simulated),
            actions: [
                ...(failed || []),
                runs.length > 0 && csvButton(apiUrl("/export", { format: "csv", ...filters })),
            ],
        });
        if (!runs.length) return [top, nothingFound(visit, "runs")];
        return [top, el("div", { class: "card" }, runsTable(runs), pager(next))];
    },
};
