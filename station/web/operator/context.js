// Keeps and shows what is sent with the next label: a scanned work order or model line, and the settings in the URL.
import { el } from "../common/dom.js";
import { changed, redraw } from "./state.js";

/** @type {Record<string, string>} */
const SCANNED = { work_order: "Work order", suffix: "Model" };
/** @type {Record<string, string>} */
const FROM_URL = { plan: "Plan", purpose: "Purpose", operator: "Operator" };

/**
 * @param {"work_order" | "suffix" | string} member
 * @param {string | null} value
 */
export function remember(member, value) {
    if (value === null) localStorage.removeItem(member);
    else localStorage.setItem(member, value);
    changed();
}

/** @returns {Record<string, string>} as members of a request to start a run */
export function context() {
    const query = new URLSearchParams(location.search);
    const members = [
        ...Object.keys(SCANNED).map((member) => [member, localStorage.getItem(member)]),
        ...Object.keys(FROM_URL).map((member) => [member, query.get(member)]),
    ];
    return Object.fromEntries(members.filter(([, value]) => value));
}

/** @param {HTMLElement} element */
export function showContext(element) {
    const members = context();
    redraw(element, members, () =>
        Object.entries(members).map(([member, value]) => {
            const title = SCANNED[member] ?? FROM_URL[member];
            const clear = { type: "button", "aria-label": `Clear ${title}`, onclick: () => remember(member, null) };
            return el(
                "div",
                { class: "chip" },
                el("span", {}, el("small", {}, title), value),
                member in SCANNED && el("button", clear, "✕"),
            );
        }),
    );
}

// Another tab has scanned one.
addEventListener("storage", changed);
