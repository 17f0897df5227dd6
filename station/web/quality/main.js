// Starts the quality dashboard, and shows the view that the URL names.
import { get } from "../common/api.js";
import { byId, el, fill } from "../common/dom.js";
import { showHeader } from "../common/header.js";
import { FILTERS, go, linkTo, parameter, parameters, without } from "./address.js";
import { NO_CHOICES, showFilters } from "./filters.js";
import { heading, loading, notice, problem } from "./parts.js";
import { auditView } from "./views/audit.js";
import { gaugeView } from "./views/gauge.js";
import { measurementView } from "./views/measurement.js";
import { measurementsView } from "./views/measurements.js";
import { overviewView } from "./views/overview.js";
import { recallView } from "./views/recall.js";
import { runView } from "./views/run.js";
import { runsView } from "./views/runs.js";
import { unitView } from "./views/unit.js";

/** @import {Choices, View} from "./types.js" */

const VIEWS = [
    overviewView,
    runsView,
    runView,
    unitView,
    measurementsView,
    measurementView,
    gaugeView,
    recallView,
    auditView,
];
const CHOICES_KEPT_MS = 30_000;
const REFRESH_MS = 2000;

/** @type {View} */
const unknownView = {
    path: "",
    title: "No such page",
    filters: [],
    render: async () => [
        heading("No such page"),
        notice("The dashboard has no view at this address", el("a", { href: linkTo([]) }, "Go to the overview")),
    ],
};

const main = byId("view");
let isEngineer = false;
let leaving = new AbortController();
let shownPath = "";
/** @type {{simulated: string, at: number, choices: Choices} | undefined} */
let kept;

function findView() {
    const [name = "", subject = "", ...rest] = location.pathname.split("/").slice(2);
    const view = VIEWS.find(({ path }) => !rest.length && path === (subject ? `${name}/*` : name));
    try {
        return { view: view ?? unknownView, subject: decodeURIComponent(subject) };
    } catch {
        return { view: unknownView, subject: "" };
    }
}

function showTabs() {
    const { view } = findView();
    const tabs = VIEWS.filter((tab) => !tab.under && (isEngineer || !tab.forEngineers));
    const links = tabs.map((tab) => {
        const isCurrent = tab === view || tab.path === view.under;
        return el("a", { href: linkTo(tab.path ? [tab.path] : []), "aria-current": isCurrent && "page" }, tab.title);
    });
    fill(byId("tabs"), links);
}

/** @param {AbortSignal} signal */
async function readChoices(signal) {
    const simulated = parameter("simulated");
    if (kept?.simulated !== simulated || Date.now() - kept.at > CHOICES_KEPT_MS || !kept.choices.first_at)
        kept = { simulated, at: Date.now(), choices: await get("/quality/filters", { simulated }, signal) };
    return kept.choices;
}

/** Redraws in place, keeping the focus and what is unfolded. @param {import("../common/dom.js").Child[]} content */
function replace(content) {
    const focused = document.activeElement?.id;
    const unfolded = [...main.querySelectorAll("details[open]")].map(({ id }) => id);
    fill(main, content);
    for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/**
 * Redraws once the answer differs from the one shown. A lost answer is simply asked for again.
 * @param {string} path
 * @param {string} shown as JSON
 * @param {AbortSignal} signal
 */
async function watch(path, shown, signal) {
    let latest = shown;
    while (latest === shown && !signal.aborted) {
        await new Promise((resolve) => setTimeout(resolve, REFRESH_MS));
        latest = await get(path, {}, signal).then(JSON.stringify, () => shown);
    }
    if (!signal.aborted) show({ quietly: true });
}

/** @param {{quietly?: boolean}} [how] */
async function show({ quietly = false } = {}) {
    leaving.abort();
    const { signal } = (leaving = new AbortController());
    const { view, subject } = findView();
    document.title = `${subject && `${subject} · `}${view.title} · lcmstation`;
    main.ariaBusy = String(!quietly);
    if (!quietly) showTabs();
    if (shownPath !== location.pathname) {
        fill(main, loading());
        if (shownPath) main.focus({ preventScroll: true });
        shownPath = location.pathname;
    }
    let content;
    try {
        const choices = view.filters.length ? await readChoices(signal) : NO_CHOICES;
        showFilters(byId("filters"), view.filters, choices);
        content = await view.render({
            subject,
            choices,
            filters: parameters(view.filters),
            get: (path, query) => get(path, query, signal),
            watch: (path, shown) => watch(path, JSON.stringify(shown), signal),
        });
    } catch (error) {
        if (!signal.aborted) content = [heading(view.title), problem(error)];
    }
    if (signal.aborted || !content) return;
    replace(content);
    main.ariaBusy = "false";
}

/** @param {MouseEvent} event */
function followLink(event) {
    const link = event.target instanceof Element && event.target.closest("a");
    const url = (link && link.getAttribute("href")) || "";
    if (!/^\/quality($|[/?])/.test(url) || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(url);
}

/** Opens the unit searched for, or the matching runs if only a serial's start is given. @param {SubmitEvent} event */
async function findUnit(event) {
    event.preventDefault();
    const form = /** @type {HTMLFormElement} */ (event.target);
    const serial = String(new FormData(form).get("serial")).trim();
    form.reset();
    if (!serial) return;
    const query = { serial, simulated: "true" };
    /** @type {{runs: import("../common/types.js").RunHead[]}} */
    const { runs } = await get("/runs", { ...query, limit: 1 }).catch(() => ({ runs: [] }));
    const isPartial = runs.some(({ unit }) => unit.serial !== serial);
    go(isPartial ? linkTo(["runs"], { ...without(FILTERS), ...query }) : linkTo(["units", serial]));
}

addEventListener("click", followLink);
addEventListener("moved", () => show());
addEventListener("popstate", () => show());
byId("search").addEventListener("submit", findUnit);
show();
// If the service cannot be reached, the view says so.
showHeader(byId("masthead"), "quality").then(
    ({ session }) => {
        isEngineer = session.role === "engineer";
        showTabs();
    },
    () => fill(byId("masthead"), el("span", { class: "brand" }, "lcmstation")),
);
