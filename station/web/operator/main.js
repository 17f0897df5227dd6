// Starts the operator's page, and redraws it whenever its state changes.
import { byId, el, fill, quiet } from "../common/dom.js";
import { showHeader } from "../common/header.js";
import { scan, stop } from "./actions.js";
import { showCalibration } from "./calibration.js";
import { showContext } from "./context.js";
import { showFixture } from "./fixture.js";
import { watchImages } from "./image.js";
import { watchKeys } from "./keys.js";
import { forgetLookups } from "./lookup.js";
import { showScanner } from "./scanner.js";
import { showShift } from "./shift.js";
import { mayOperate, onChange, redraw, sayRefused, selectedFixture, state } from "./state.js";
import { followStation } from "./stream.js";
import { showTiles } from "./tiles.js";
import { showUplink } from "./uplink.js";

const TICK_MS = 250;
const RETRY_MS = 2000;

const field = /** @type {HTMLInputElement} */ (byId("scan"));
let isDrawPending = false;

/** @param {HTMLElement} element */
function showReload(element) {
    const { error, waiting } = state.reload;
    // A fixture that is testing needs no warning: it loads the edited files before its next run.
    const stuck = waiting.filter(({ fixture }) => !state.fixtures.get(fixture)?.run);
    const lines = [
        ...(error ? [`An edit is not in force; testing goes on with the last good files. Tell an engineer: ${error}`] : []),
        ...stuck.map(({ fixture, reason }) => `Fixture ${fixture} waits to take up the edited files: ${reason}`),
    ];
    element.hidden = lines.length === 0;
    redraw(element, lines, () => lines.map((line) => el("span", {}, line)));
}

function draw() {
    isDrawPending = false;
    const fixture = selectedFixture();
    const scanner = state.scanners.get(fixture?.name ?? "");
    const troubles = [
        fixture?.tower_trouble && `The light tower is not working: ${fixture.tower_trouble}`,
        scanner?.trouble && `The scanner is not connected: ${scanner.trouble}`,
    ].filter(Boolean);
    const message = state.message.text || !troubles.length ? state.message : { text: troubles.join(". "), tone: "error" };
    byId("message").className = message.tone;
    redraw(byId("message"), message, () => message.text);
    field.placeholder = !mayOperate() ? "You may only watch" : fixture?.prompt?.kind === "number" ? "Type the number" : "Scan a label";
    showContext(byId("context"));
    showScanner(byId("scanner"), scanner);
    showReload(byId("reload"));
    showShift(byId("shift"));
    showCalibration(byId("calibration"), fixture?.name);
    showTiles(byId("tiles"));
    showFixture(fixture);
    showUplink(byId("uplink"));
    if (!state.connected) forgetLookups();
}

function drawSoon() {
    if (!isDrawPending) requestAnimationFrame(draw);
    isDrawPending = true;
}

/** @param {{label: string, title: string}[]} samples */
function showSamples(samples) {
    byId("samples").hidden = samples.length === 0 || !mayOperate();
    fill(
        byId("samples"),
        quiet("Try a label:"),
        samples.map(({ label, title }) => el("button", { type: "button", title: label, onclick: () => scan(label) }, title)),
    );
}

onChange(drawSoon);
watchKeys(field);
byId("stop").addEventListener("click", () => stop(selectedFixture()?.name));
try {
    const { session, status } = await showHeader(byId("masthead"), "operator");
    state.session = session;
    state.station = status.station;
    showSamples(status.sample_labels);
    watchImages();
    followStation();
    setInterval(drawSoon, TICK_MS);
} catch (error) {
    sayRefused(error);
    setTimeout(() => location.reload(), RETRY_MS);
}
