// Draws the bar of filters. It only reads and writes the URL, from which the views take the filters in force.
import { el, fill } from "../common/dom.js";
import { formatTime } from "../common/format.js";
import { FILTERS, go, linkHere, parameter, without } from "./address.js";

/** @import {Choices} from "./types.js" */

/** Stands in on a view without filters, to spare it a query over all runs. @type {Choices} */
export const NO_CHOICES = {
    suffixes: [],
    plans: [],
    stations: [],
    work_orders: [],
    lots: [],
    purposes: [],
    verdicts: [],
    gauge_work_orders: [],
    instruments: [],
    first_at: null,
    last_at: null,
    with_simulated: false,
    simulated_runs: 0,
};

const DATE_ALONE = /^\d{4}-\d\d-\d\d$/;
const RECENT_DAYS = { Today: 1, "7 days": 7, "30 days": 30 };

/**
 * @param {Date} date
 * @param {number} daysLater
 * @returns {string} the instant at which that day begins for the viewer
 */
function midnight(date, daysLater) {
    return new Date(date.getFullYear(), date.getMonth(), date.getDate() + daysLater).toISOString().replace(".000", "");
}

/**
 * @param {"from" | "to"} name
 * @returns {string} the first or last day in range; an instant given as `to` is just outside the range
 */
function dayOf(name) {
    const text = parameter(name);
    const time = Date.parse(text) - (name === "to" ? 1 : 0);
    return DATE_ALONE.test(text) ? text : Number.isNaN(time) ? "" : formatTime(time).slice(0, 10);
}

/** @returns {string} the range of time in force, in words, or "" */
export function describePeriod() {
    const [from, to] = /** @type {const} */ (["from", "to"]).map((name) => {
        const text = parameter(name);
        if (DATE_ALONE.test(text)) return `${text} UTC`;
        return !dayOf(name) || formatTime(text).endsWith("00:00") ? dayOf(name) : formatTime(text);
    });
    if (from && to) return from === to ? `on ${from}` : `from ${from} to ${to}`;
    return from ? `since ${from}` : to && `up to ${to}`;
}

/**
 * A labelled list that sets one parameter. A value from the URL that is not on offer is shown all the same.
 * @param {string} name
 * @param {string} title
 * @param {(string | [string, string])[]} options values, or values with their titles
 * @param {string} [value]
 */
export function chooser(name, title, options, value = parameter(name)) {
    const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
    if (!pairs.some(([known]) => known === value)) pairs.push([value, value]);
    const select = el(
        "select",
        { id: `choose-${name}`, onchange: ({ target }) => go(linkHere({ [name]: target.value })) },
        pairs.map(([option, text]) => el("option", { value: option, selected: option === value }, text)),
    );
    return field(title, select, name);
}

/**
 * @param {string} title
 * @param {HTMLElement} control
 * @param {string} name
 */
function field(title, control, name) {
    const label = el("label", { for: control.id }, title);
    return el("div", { class: `field field-${name} ${parameter(name) && "set"}` }, label, control);
}

/**
 * @param {"from" | "to"} name
 * @param {string} title
 */
function dateField(name, title) {
    const input = el("input", {
        id: `choose-${name}`,
        type: "date",
        min: "2000-01-01",
        max: "2999-12-31",
        value: dayOf(name),
    });
    // A year that is half typed is out of range, and so changes nothing yet.
    input.addEventListener("change", () => {
        if (input.validity.valid)
            go(linkHere({ [name]: input.value && midnight(new Date(`${input.value}T00:00`), name === "to" ? 1 : 0) }));
    });
    return field(title, input, name);
}

function recentLinks() {
    const links = Object.entries(RECENT_DAYS).map(([title, days]) => {
        const from = midnight(new Date(), 1 - days);
        const isCurrent = parameter("from") === from && !parameter("to");
        const href = linkHere({ from, to: null });
        return el("a", { id: `recent-${days}`, href, "aria-current": isCurrent && "true" }, title);
    });
    return el("div", { class: "segments" }, links);
}

/** @param {Choices} choices */
function simulatedField(choices) {
    const box = el("input", { id: "choose-simulated", type: "checkbox", checked: choices.with_simulated });
    box.addEventListener("change", () => go(linkHere({ simulated: String(box.checked) })));
    return choices.simulated_runs > 0 && el("label", { class: "tick" }, box, "Simulated runs");
}

/** @param {Choices} choices */
function instrumentOptions({ instruments }) {
    const titles = new Map();
    for (const { serial, role, model } of instruments)
        titles.set(serial, `${serial} · ${role}${model ? `, ${model}` : ""}`);
    return [...titles];
}

/**
 * @param {HTMLElement} form
 * @param {string[]} names of the filters that the view obeys
 * @param {Choices} choices
 */
export function showFilters(form, names, choices) {
    /** @type {(name: string, title: string, options: (string | [string, string])[], unset?: string) => HTMLElement} */
    const list = (name, title, options, unset = "All") => chooser(name, title, [["", unset], ...options]);
    const controls = {
        from: [recentLinks(), dateField("from", "From")],
        to: dateField("to", "To"),
        suffix: list("suffix", "Suffix", choices.suffixes),
        lot: list("lot", "Lot", choices.lots),
        station: list("station", "Station", choices.stations),
        plan: list("plan", "Plan", choices.plans),
        work_order: list("work_order", "Work order", choices.work_orders),
        purpose: list("purpose", "Purpose", choices.purposes, "Default"),
        verdict: list("verdict", "Verdict", choices.verdicts),
        instrument: list("instrument", "Instrument", instrumentOptions(choices)),
        simulated: simulatedField(choices),
    };
    const focused = document.activeElement;
    const typing =
        focused instanceof HTMLInputElement &&
        focused.type === "date" &&
        focused.value === dayOf(focused.id.endsWith("to") ? "to" : "from");
    const isNarrowed = names.some((name) => name !== "simulated" && parameter(name));
    const fresh = [
        ...Object.entries(controls).flatMap(([name, control]) => (names.includes(name) && control) || []),
        el("a", { class: "clear", href: linkToUnfiltered(), hidden: !isNarrowed }, "Clear"),
    ];
    const typedIn = typing && focused.parentElement;
    const place = fresh.findIndex((control) => typedIn && control.querySelector(`#${focused.id}`));
    form.hidden = !names.length || (!choices.first_at && !choices.simulated_runs);
    if (typedIn && place >= 0) {
        // Replacing a date field would put its caret back at the first digit.
        typedIn.className = fresh[place].className;
        for (const control of [...form.children]) if (control !== typedIn) control.remove();
        typedIn.before(...fresh.slice(0, place));
        typedIn.after(...fresh.slice(place + 1));
        return;
    }
    fill(form, fresh);
    if (focused?.id) document.getElementById(focused.id)?.focus({ preventScroll: true });
}

export function linkToUnfiltered() {
    return linkHere(without([...FILTERS.filter((name) => name !== "simulated"), "failed", "serial"]));
}
