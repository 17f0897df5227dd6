// Builds the parts that the views share: headings, cards, tables, and the notices for empty and failed views.
import { ApiError, messageOf } from "../common/api.js";
import { el, svg } from "../common/dom.js";
import { go, linkHere, parameter } from "./address.js";
import { linkToUnfiltered } from "./filters.js";
import { counted } from "./numbers.js";

/** @import {Attributes, Child} from "../common/dom.js" */
/** @import {Visit} from "./types.js" */
/** @typedef {Child | Child[]} Content */

const SIMULATED_HINT = "Includes figures made by the simulator";

/**
 * Marks a simulated item among real ones. Where all are simulated, the heading's mark is enough.
 * @param {{simulated: boolean}[]} items
 * @param {{simulated: boolean}} item
 */
export function markAmong(items, item) {
    const isMixed = items.some(({ simulated }) => !simulated);
    return isMixed && item.simulated && el("abbr", { class: "badge simulated", title: "simulated" }, "SIM");
}

/**
 * @param {Content} title
 * @param {{about?: Content, simulated?: boolean, actions?: Content}} [more]
 */
export function heading(title, { about, simulated, actions } = {}) {
    return el(
        "div",
        { class: "heading" },
        el("h1", {}, title),
        simulated && el("span", { class: "badge simulated", title: SIMULATED_HINT }, "SIMULATED"),
        el("p", { class: "quiet" }, about),
        el("div", { class: "actions" }, actions),
    );
}

/**
 * @param {{title: string, about?: Content, actions?: Content, span?: string}} head `span` holds classes of layout.css
 * @param {...Content} content
 */
export function card({ title, about, actions, span = "" }, ...content) {
    const head = el("header", {}, el("h2", {}, title), el("p", { class: "quiet" }, about), actions);
    return el("section", { class: `card ${span}`, "aria-label": title }, head, ...content);
}

/** @param {...Content} cards */
export function grid(...cards) {
    return el("div", { class: "grid" }, ...cards);
}

/** @param {...Content} text */
export function footnote(...text) {
    return el("p", { class: "footnote" }, ...text);
}

/** @param {[title: string, figure: Content, detail?: Content][]} items */
export function tiles(items) {
    const boxes = items.map(([title, figure, detail]) => {
        const values = [el("dd", { class: "figure" }, figure), el("dd", { class: "quiet" }, detail)];
        return el("div", { class: "card" }, el("dt", {}, title), values);
    });
    return el("dl", { class: "tiles" }, boxes);
}

/** @param {[title: string, value: Content][]} items those without a value are left out */
export function facts(items) {
    const given = items.filter(([, value]) => value);
    const pairs = given.map(([title, value]) => el("div", {}, el("dt", {}, title), el("dd", {}, value)));
    return el("dl", { class: "facts" }, pairs);
}

/**
 * @template Row
 * @typedef {[title: string, cell: (row: Row) => Content, classes?: string]} Column
 */

/**
 * @template Row
 * @param {{name: string, tone?: (row: Row) => string | false, short?: boolean}} head `name` is for a screen reader,
 *     `tone` gives a row's class, and a `short` table scrolls when it has many rows
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns
 */
export function table({ name, tone, short }, rows, columns) {
    const titles = columns.map(([title, , classes]) => el("th", { scope: "col", class: classes }, title));
    const lines = rows.map((row) => {
        const cells = columns.map(([, cell, classes]) => el("td", { class: classes }, cell(row)));
        return el("tr", { class: tone?.(row) }, cells);
    });
    return el(
        "div",
        { class: short ? "scroller short" : "scroller", tabindex: 0, role: "group", "aria-label": name },
        el("table", {}, el("thead", {}, el("tr", {}, titles)), el("tbody", {}, lines)),
    );
}

/**
 * A link that narrows this view to one value of a filter, or "unknown" where there is no value.
 * @param {string} filter
 * @param {string | null} value
 */
export function filterLink(filter, value) {
    return value ? el("a", { href: linkHere({ [filter]: value }) }, value) : "unknown";
}

/**
 * @param {string} id keeps it open while the view is redrawn
 * @param {string} summary
 * @param {...Content} content
 */
export function folded(id, summary, ...content) {
    return el("details", { id }, el("summary", {}, summary), ...content);
}

/**
 * Builds a row of links, each of which sets the URL parameter `name` to one value.
 * @param {string} name
 * @param {string} label
 * @param {Record<string, string>} titles by value
 * @param {string} current
 */
export function segments(name, label, titles, current) {
    const links = Object.entries(titles).map(([value, title]) => {
        const href = linkHere({ [name]: value });
        return el("a", { id: `${name}-${value}`, href, "aria-current": value === current && "true" }, title);
    });
    return el("div", { class: "segments", role: "group", "aria-label": label }, links);
}

/**
 * A link that looks like a button.
 * @param {string} title
 * @param {string} href
 * @param {Attributes} [more]
 */
export function button(title, href, more) {
    return el("a", { class: "button", href, ...more }, title);
}

/** @param {string | null} next the API's cursor */
export function pager(next) {
    if (!next && !parameter("cursor")) return null;
    const link = (/** @type {string} */ title, /** @type {string | null} */ cursor) =>
        button(title, linkHere({ cursor }), { onclick: () => scrollTo(0, 0) });
    const links = [parameter("cursor") && link("First page", null), next && link("Next page", next)];
    return el("nav", { class: "pager", "aria-label": "Paging" }, links);
}

/** @param {string} url */
export function csvButton(url) {
    const usesComma = (1.5).toLocaleString().includes(",");
    return button("Download CSV", usesComma ? `${url}&decimal=comma` : url, { download: true });
}

/**
 * @param {string} title
 * @param {...Content} paragraphs
 */
export function notice(title, ...paragraphs) {
    const emptyChart = svg(
        "svg",
        { viewBox: "0 0 48 36", "aria-hidden": "true" },
        svg("path", { d: "M2 2V34H46" }),
        svg("path", { class: "dotted", d: "M9 26L19 15L28 21L42 6" }),
    );
    const texts = paragraphs.map((text) => text && el("p", {}, text));
    return el("div", { class: "card notice" }, emptyChart, el("h2", {}, title), texts);
}

/** Says, in place of a card's content, why there is none. @param {...Content} text */
export function nothing(...text) {
    return el("p", { class: "nothing" }, ...text);
}

export function loading() {
    return el("p", { class: "loading", role: "status" }, "Loading…");
}

/** Offers a link to include the simulated runs, if any are left out. @param {Visit} visit */
export function simulatedOffer({ choices }) {
    if (choices.with_simulated || !choices.simulated_runs) return null;
    const link = el("a", { href: linkHere({ simulated: "true" }) }, "Include simulated runs");
    return [`Left out: ${counted(choices.simulated_runs, "simulated run")}. `, link];
}

/**
 * Says why a view is empty, and what would fill it.
 * @param {Visit} visit
 * @param {string} what is missing, in the plural
 */
export function nothingFound(visit, what) {
    const { choices, filters } = visit;
    const offer = simulatedOffer(visit);
    const howToFill = [
        "Test a module at a station, or bring in records with ",
        el("code", {}, "lcmstation import FILE --db FILE"),
        ".",
    ];
    if (!choices.first_at) return notice(`No ${what} yet`, offer || howToFill);
    const isNarrowed = Object.keys(filters).some((name) => name !== "simulated");
    const clear = el("a", { href: linkToUnfiltered() }, "Clear the filters");
    if (isNarrowed) return notice(`No ${what} match these filters`, clear, offer);
    const whatCounts = "Statistics count finished production runs, unless another purpose is chosen above.";
    return notice(`No ${what} yet`, whatCounts, offer);
}

/** @param {unknown} error */
export function problem(error) {
    if (!(error instanceof ApiError)) reportError(error);
    const status = error instanceof ApiError ? error.status : 0;
    const overview = el("a", { href: "/quality" }, "Go to the overview");
    const remedy = {
        403: overview,
        404: overview,
        422: el("a", { href: location.pathname }, "Start again without filters"),
    }[status];
    const shown = notice(
        status === 404 ? "Not found" : "This could not be shown",
        messageOf(error),
        remedy ?? el("button", { type: "button", onclick: () => go(location.pathname + location.search) }, "Try again"),
    );
    shown.classList.add("error");
    shown.setAttribute("role", "alert");
    return shown;
}

/**
 * A card that is filled when its figures arrive, so that a slow or failed query holds up nothing else.
 * @param {Parameters<typeof card>[0]} head
 * @param {Promise<Content>} content
 */
export function lateCard(head, content) {
    const waiting = loading();
    const section = card(head, waiting);
    section.ariaBusy = "true";
    content
        .catch((error) => error.name !== "AbortError" && problem(error))
        .then((arrived) => {
            waiting.replaceWith(el("div", { class: "late" }, arrived));
            section.ariaBusy = "false";
        });
    return section;
}
