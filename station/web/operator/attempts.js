// Lists the earlier attempts of a unit that is being tested again.
import { get } from "../common/api.js";
import { badge, el } from "../common/dom.js";
import { formatTime } from "../common/format.js";
import { lookUp } from "./lookup.js";
import { redraw } from "./state.js";

const MOST_SHOWN = 4;

/** @param {import("../common/types.js").RunRecord} run */
function row(run) {
    const failed = run.measurements.filter(({ outcome }) => outcome === "fail").map(({ name }) => name);
    return el(
        "li",
        {},
        badge(run.verdict),
        el("a", { href: `/quality/runs/${encodeURIComponent(run.id)}` }, formatTime(run.started_at)),
        el("span", { class: "cause" }, failed.join(", ") || run.reason),
    );
}

/**
 * @param {HTMLElement} element
 * @param {{serial: string, occasion: string} | null} retest `occasion` is the id of the run on show, or any new text
 */
export function showAttempts(element, retest) {
    /** @type {{runs: import("../common/types.js").RunRecord[]} | null | undefined} */
    const unit = retest && lookUp(`attempts before ${retest.occasion}`, () => get(`/units/${encodeURIComponent(retest.serial)}`));
    const earlier = unit?.runs.filter(({ id }) => id !== retest?.occasion) ?? [];
    redraw(element, earlier.map(({ id }) => id), () =>
        earlier.length > 0 && [
            el("h3", {}, `Retest: ${earlier.length} earlier attempt${earlier.length > 1 ? "s" : ""}`),
            el("ul", {}, earlier.slice(-MOST_SHOWN).reverse().map(row)),
        ],
    );
}
