// Lists every measurement of every suffix, the one with the lowest Cpk first.
import { el, fill, quiet } from "../../common/dom.js";
import { formatLimits, formatUnit } from "../../common/format.js";
import { FILTERS, linkHere, linkTo, parameter } from "../address.js";
import { describePeriod } from "../filters.js";
import { CAPABLE_CPK, capabilityRating, formatIndex, isRated, withinLimits } from "../glyphs.js";
import { decimalsFor, fixed, formatCount } from "../numbers.js";
import { card, folded, footnote, heading, nothing, nothingFound, segments, table } from "../parts.js";

/** @import {Figures} from "../types.js" */
/** @import {Column} from "../parts.js" */

export function attemptsSwitch() {
    const titles = { first: "First attempts", latest: "Latest", all: "All" };
    return segments("attempts", "Attempts counted", titles, parameter("attempts") || "first");
}

/**
 * @param {string} name
 * @param {Figures[]} rows
 */
export function figuresTable(name, rows) {
    const link = (/** @type {Figures} */ { measurement, suffix }) =>
        linkTo(["measurements", measurement], { suffix, attempts: parameter("attempts") });
    /** @type {Column<Figures>[]} */
    const columns = [
        ["Measurement", (row) => el("a", { href: link(row) }, row.measurement)],
        ["Suffix", (row) => row.suffix],
        ["n", (row) => formatCount(row.n), "number"],
        ["Mean", (row) => fixed(row.mean, decimalsFor(row.stdev)), "number"],
        ["σ overall", (row) => fixed(row.stdev, decimalsFor(row.stdev)), "number when-wide"],
        ["Unit", (row) => formatUnit(row.unit), "quiet"],
        ["Limits", (row) => formatLimits(row.limits), "number"],
        ["Out", (row) => (row.out_of_limits ? el("b", {}, formatCount(row.out_of_limits)) : quiet(0)), "number"],
    ];
    /** @type {Column<Figures>[]} */
    const indices = [
        ["Mean ± 3 σ", (row) => withinLimits(row.limits, row.mean, 3 * (row.stdev ?? 0)), "glyph"],
        ["Cp", (row) => formatIndex(row.cp), "number when-wide"],
        ["Cpk", (row) => el("b", {}, formatIndex(row.cpk)), "number"],
        ["Pp", (row) => formatIndex(row.pp), "number when-wide"],
        ["Ppk", (row) => formatIndex(row.ppk), "number"],
        ["Rating", capabilityRating],
    ];
    return table({ name }, rows, rows.some(isRated) ? [...columns, ...indices] : columns);
}

/** @param {Figures[]} all */
function matching(all) {
    const wanted = parameter("find").trim().toLowerCase();
    const rows = all.filter(({ measurement }) => measurement.toLowerCase().includes(wanted));
    const rated = rows.filter(isRated);
    const others = rows.filter((row) => !isRated(row)).sort((a, b) => b.out_of_limits - a.out_of_limits);
    const unrated = others.length > 0 && figuresTable("Measurements without a Cpk", others);
    if (!rows.length) return [nothing("No measurement has that in its name.")];
    if (!rated.length) return [unrated, footnote("A Cpk needs a limit, and at least two readings that differ.")];
    const more = `${formatCount(others.length)} more that have no Cpk: checks, counts, and those without a limit`;
    return [
        figuresTable("Measurements by Cpk", rated),
        footnote(
            `Capable from Cpk ${CAPABLE_CPK}, marginal from 1. `,
            `Unstable: Ppk is under ${CAPABLE_CPK} and well below Cpk, through a drift, a shift or outliers.`,
        ),
        unrated && folded("unrated", more, unrated),
    ];
}

/** @type {import("../types.js").View} */
export const measurementsView = {
    path: "measurements",
    title: "Measurements",
    filters: FILTERS,
    async render(visit) {
        const query = { ...visit.filters, attempts: parameter("attempts") };
        /** @type {{measurements: Figures[]}} */
        const { measurements } = await visit.get("/quality/measurements", query);
        const top = heading("Measurements", {
            about: describePeriod(),
            simulated: measurements.some((row) => row.simulated),
            actions: attemptsSwitch(),
        });
        if (!measurements.length) return [top, nothingFound(visit, "readings")];
        const list = el("div", {}, matching(measurements));
        const find = el("input", {
            id: "find",
            type: "search",
            "aria-label": "Name contains",
            placeholder: "Name contains",
            value: parameter("find"),
        });
        find.addEventListener("input", () => {
            history.replaceState(null, "", linkHere({ find: find.value }));
            fill(list, matching(measurements));
        });
        return [top, card({ title: "Capability", about: "worst Cpk first", actions: find }, list)];
    },
};
