// Shows how many records have not yet reached the MES or the plant's database. Testing goes on regardless.
import { el } from "../common/dom.js";
import { formatTime } from "../common/format.js";
import { redraw, state } from "./state.js";

/** @param {import("./state.js").Destination} destination */
function describe({ name, waiting, parked, waiting_since: since, trouble }) {
    const counts = [
        waiting > 0 && `${waiting} waiting${trouble ? ` since ${formatTime(since)}` : ""}`,
        parked > 0 && `${parked} parked: tell an engineer`,
    ].filter(Boolean);
    const needsCare = Boolean(trouble) || parked > 0;
    return el(
        "p",
        { class: needsCare ? "behind" : "quiet", title: trouble },
        el("span", { "aria-hidden": "true" }, needsCare ? "△" : waiting > 0 ? "↑" : "✓"),
        el("strong", {}, `${name}: ${counts.join(", ") || "all delivered"}`),
        trouble && el("span", { class: "cause" }, `Testing can go on. Cause: ${trouble}`),
    );
}

/** @param {HTMLElement} element */
export function showUplink(element) {
    const destinations = state.connected ? state.destinations : [];
    element.hidden = destinations.length === 0;
    redraw(element, destinations, () => destinations.map(describe));
}
