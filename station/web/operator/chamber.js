// Asks before ending a run in a chamber, which lasts for weeks, and shows an interrupted run that waits to resume.
import { el } from "../common/dom.js";
import { giveUp } from "./actions.js";
import { changed, mayOperate, state } from "./state.js";

const ASKING_MS = 15_000;
let askingTimer = 0;

/**
 * @param {string} title
 * @param {string} text
 * @param {import("../common/dom.js").Child[]} buttons
 */
function box(title, text, buttons) {
    return el("div", { class: "approval" }, el("h3", {}, title), el("p", {}, text), mayOperate() && el("div", {}, buttons));
}

/** @param {string | null} id of the run to ask about */
export function askToEnd(id) {
    state.ending = id;
    clearTimeout(askingTimer);
    if (id) askingTimer = setTimeout(askToEnd, ASKING_MS, null);
    changed();
}

/** @param {{id: string, serial: string}} run */
export function endingView({ id, serial }) {
    return box("End this test?", `${serial} would get no verdict, and its hours in the chamber would be lost.`, [
        el("button", { type: "button", class: "stop", onclick: () => giveUp(id) }, "End the test"),
        el("button", { type: "button", onclick: () => askToEnd(null) }, "Keep it"),
    ]);
}

/** @param {{id: string, serial: string, reason: string | null}} run */
export function unfinishedView({ id, serial, reason }) {
    return box("Waiting to resume", `The test of ${serial} was interrupted${reason ? `: ${reason}` : "."}`, [
        el("button", { type: "button", onclick: () => askToEnd(id) }, "Give up"),
    ]);
}
