// Lists every unit that one instrument measured between two dates, for when that instrument is in doubt.
import { apiUrl } from "../../common/api.js";
import { badge, el, quiet } from "../../common/dom.js";
import { NONE, formatTime } from "../../common/format.js";
import { linkHere, parameter } from "../address.js";
import { describePeriod } from "../filters.js";
import { counted } from "../numbers.js";
import { card, csvButton, heading, markAmong, nothingFound, notice, pager, table } from "../parts.js";
import { runLink, unitLink } from "./runs.js";

/**
 * @typedef {object} Measured
 * @property {string} serial
 * @property {string} suffix
 * @property {string | null} lot
 * @property {boolean} simulated
 * @property {number} runs
 * @property {string} first_at
 * @property {string} last_at
 * @property {string} run the latest
 * @property {string} verdict
 */

const PAGE_SIZE = 50;

/** @param {import("../types.js").Visit} visit */
function chooseInstrument(visit) {
    const { instruments, first_at } = visit.choices;
    if (!first_at) return nothingFound(visit, "instruments");
    if (!instruments.length)
        return notice("No instrument is on record", "None of the runs names an instrument by its serial.");
    const choices = instruments.map(({ serial, role, model }) => {
        const content = [el("b", {}, serial), quiet(model ? `${role}, ${model}` : role)];
        return el("li", {}, el("a", { href: linkHere({ instrument: serial }) }, content));
    });
    return card(
        { title: "Which instrument is in doubt?", about: "then set the dates, from its last good calibration on" },
        el("ul", { class: "choices" }, choices),
    );
}

/** @type {import("../types.js").View} */
export const recallView = {
    path: "recall",
    title: "Recall",
    // Any other filter, left over from another view, would quietly shorten the list.
    filters: ["from", "to", "instrument", "simulated"],
    async render(visit) {
        const { filters } = visit;
        const about = "every unit that an instrument measured, for any purpose";
        if (!filters.instrument) return [heading("Recall", { about }), chooseInstrument(visit)];
        const query = { ...filters, limit: PAGE_SIZE, cursor: parameter("cursor") };
        /** @type {{total: number, units: Measured[], next: string | null}} */
        const { total, units, next } = await visit.get("/quality/recall", query);
        if (!total) return [heading("Recall", { about }), nothingFound(visit, "units")];
        const title = `${filters.instrument} measured ${counted(total, "unit")}`;
        return [
            heading("Recall", {
                about,
                simulated: units.some((unit) => unit.simulated),
                actions: csvButton(apiUrl("/quality/recall", { ...filters, format: "csv" })),
            }),
            card(
                { title, about: describePeriod() || "over all time" },
                table({ name: "Units measured" }, units, [
                    ["Serial", ({ serial }) => unitLink(serial)],
                    ["Suffix", ({ suffix }) => suffix],
                    ["Lot", ({ lot }) => lot ?? NONE],
                    ["Runs", ({ runs }) => runs],
                    ["First run", ({ first_at }) => formatTime(first_at)],
                    ["Latest run", ({ run, last_at }) => runLink(run, last_at)],
                    ["Its verdict", (unit) => [badge(unit.verdict), " ", markAmong(units, unit)]],
                ]),
                pager(next),
            ),
        ];
    },
};
