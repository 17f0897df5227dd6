// The URL holds all of the dashboard's state, so that back, reload and a shared link just work.

/** Named and meant as the API's. They follow the reader from view to view. */
export const FILTERS = [
    "from",
    "to",
    "suffix",
    "lot",
    "station",
    "plan",
    "work_order",
    "purpose",
    "verdict",
    "instrument",
    "simulated",
];

/** @typedef {Record<string, string | null | undefined>} Changes an empty member removes its parameter */

/**
 * @param {string} name
 * @returns {string} "" if absent
 */
export function parameter(name) {
    return new URLSearchParams(location.search).get(name) ?? "";
}

/**
 * @param {string[]} names
 * @returns {Record<string, string>} those that are set
 */
export function parameters(names) {
    return Object.fromEntries(names.map((name) => [name, parameter(name)]).filter(([, value]) => value));
}

/**
 * @param {string} path
 * @param {Changes} query
 */
function address(path, query) {
    const search = new URLSearchParams(
        Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : [])),
    );
    return `${path}${String(search) && "?"}${String(search).replaceAll("%3A", ":")}`;
}

/**
 * Another view, under the same filters.
 * @param {string[]} segments of its path under /quality
 * @param {Changes} [changes]
 */
export function linkTo(segments, changes = {}) {
    return address(["/quality", ...segments.map(encodeURIComponent)].join("/"), { ...parameters(FILTERS), ...changes });
}

/**
 * This view with other parameters, from its first page.
 * @param {Changes} changes
 */
export function linkHere(changes) {
    const current = Object.fromEntries(new URLSearchParams(location.search));
    return address(location.pathname, { ...current, cursor: null, ...changes });
}

/**
 * The runs behind a statistic. Statistics count production runs unless told otherwise, and the list of runs does not.
 * @param {Changes} changes
 */
export function linkToCounted(changes) {
    return linkTo(["runs"], { purpose: parameter("purpose") || "production", ...changes });
}

/**
 * @param {string[]} names
 * @returns {Changes} that remove them
 */
export function without(names) {
    return Object.fromEntries(names.map((name) => [name, null]));
}

/** @param {string} url */
export function go(url) {
    if (url !== location.pathname + location.search) history.pushState(null, "", url);
    dispatchEvent(new Event("moved"));
}
