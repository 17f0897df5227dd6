// Shows how many runs of this shift passed, failed or had no verdict.
import { get } from "../common/api.js";
import { el } from "../common/dom.js";
import { formatTime } from "../common/format.js";
import { lookUp } from "./lookup.js";
import { redraw, state } from "./state.js";

/** @param {HTMLElement} element */
export function showShift(element) {
    if (!state.connected) return;
    // Asked again after each verdict, and each minute for the change of shift.
    const occasion = [Math.floor(Date.now() / 60_000), ...[...state.fixtures.values()].map(({ last_run }) => last_run?.id)];
    const shift = lookUp(`shift at ${occasion}`, () => get("/shift"));
    const count = (/** @type {string} */ tone, /** @type {string} */ title, /** @type {number} */ number) =>
        el("p", { class: tone }, el("small", {}, title), el("strong", {}, number));
    if (shift)
        redraw(element, shift, () => [
            el("p", {}, el("small", {}, "Shift since"), el("strong", {}, formatTime(shift.since).slice(-"00:00".length))),
            count("pass", "Pass", shift.pass),
            count("fail", "Fail", shift.fail),
            count("error", "No verdict", shift.error + shift.aborted),
        ]);
}
