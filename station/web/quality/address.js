// Reads and builds the dashboard's URLs. They hold all of its state, so that Back, reload and shared links work.

/** The filters have the same names and meanings as in the API. Links keep them from view to view. */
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
 * Returns the URL of another view, with the same filters.
 * @param {string[]} segments of its path under /quality
 * @param {Changes} [changes]
 */
export function linkTo(segments, changes = {}) {
    return address(["/quality", ...segments.map(encodeURIComponent)].join("/"), { ...parameters(FILTERS), ...changes });
}

/**
 * Returns the URL of this view's first page, with some parameters changed.
 * @param {Changes} changes
 */
export function linkHere(changes) {
    const current = Object.fromEntries(new URLSearchParams(location.search));
    return address(location.pathname, { ...current, cursor: null, ...changes });
}

/**
 * Returns the URL of the runs that a statistic counted. It names the purpose, since by default statistics count only
 * production runs, while the list of runs shows all.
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
