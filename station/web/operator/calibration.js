// Shows the instruments' due dates and the shift's golden check, and lets an engineer override an overdue instrument.
import { get, post } from "../common/api.js";
import { el } from "../common/dom.js";
import { capitalised, formatTime } from "../common/format.js";
import { engineerForm } from "./approval.js";
import { lookUp } from "./lookup.js";
import { mayOperate, redraw, say, sayRefused, state, withdrawVerdict } from "./state.js";

/**
 * @typedef {{state: "valid" | "due_soon" | "overdue", text: string, override: {engineer: string} | null}} Dated
 * @typedef {{state: "none" | "agreed" | "missing" | "drifted", modules: string[],
 *     last_check: {id: string, finished_at: string, reason: string | null} | null}} Golden
 * @typedef {{fixture: string, instruments: Dated[], golden: Golden | null, trouble: string | null}} Calibration
 */

const ASK_EVERY_MS = 10_000;

/** @type {Calibration[]} */
let known = [];
let overrides = 0;
/** @type {string | null} the fixture whose override is being written */
let overriding = null;

/** Fetches the status after each verdict or refusal, and regularly to notice a new shift, day or bench file. */
function refresh() {
    const runs = [...state.fixtures.values()].map(({ last_run }) => last_run?.id);
    const occasion = [Math.floor(Date.now() / ASK_EVERY_MS), overrides, state.message.text, ...runs];
    known = lookUp(`calibration at ${occasion}`, () => get("/status"))?.calibration ?? known;
}

/** @param {string | undefined} name */
const calibrationOf = (name) => known.find(({ fixture }) => fixture === name);

/** @param {string | undefined} name */
const overdueOn = (name) => calibrationOf(name)?.instruments.filter((one) => one.state === "overdue" && !one.override) ?? [];

/** @param {string} text */
const sentence = (text) => `${capitalised(text)}.`;

/**
 * @param {string | undefined} name the fixture's
 * @returns {Golden | null} its golden check, if that blocks production
 */
export function blockingCheck(name) {
    const golden = calibrationOf(name)?.golden;
    return golden?.state === "missing" || golden?.state === "drifted" ? golden : null;
}

/** @param {string | null} name */
function writeOverride(name) {
    overriding = name;
    say("");
}

/** @param {string} name */
export function isOverriding(name) {
    return overriding === name && overdueOn(name).length > 0;
}

/**
 * @param {string} fixture
 * @param {Record<string, string>} approval
 */
async function override(fixture, approval) {
    try {
        await post("/calibration/overrides", { fixture, ...approval });
        overrides++;
        writeOverride(null);
        withdrawVerdict(fixture);
        say("Overridden until the end of this shift.");
    } catch (error) {
        sayRefused(error);
    }
}

/** @param {string} name */
export function overrideView(name) {
    const overdue = overdueOn(name).map(({ text }) => sentence(text));
    return engineerForm({
        text: `${overdue.join(" ")} An engineer's override lasts this shift, and goes on every record and certificate.`,
        reason: "reason",
        action: "Override",
        submit: (approval) => override(name, approval),
        cancel: () => writeOverride(null),
    });
}

/** @param {Golden} golden */
function goldenNote({ state: standing, modules, last_check: last }) {
    const module = `golden module ${modules.join(" or ")}`;
    if (standing === "missing") return el("p", { class: "error" }, `Production is blocked until ${module} has been tested this shift.`);
    if (standing === "drifted") return el("p", { class: "error" }, `Production is blocked: the bench has drifted. Call an engineer, then test ${module}.`);
    return last && standing === "agreed" && el("p", { class: "quiet" }, `✓ Golden check at ${formatTime(last.finished_at).slice(-"00:00".length)}`);
}

/**
 * @param {HTMLElement} element
 * @param {string | undefined} name the selected fixture's
 */
export function showCalibration(element, name) {
    if (state.connected) refresh();
    // The form says the same, and needs the room.
    const calibration = name && isOverriding(name) ? undefined : calibrationOf(name);
    redraw(element, calibration, () => {
        if (!calibration) return [];
        const { fixture, instruments, golden, trouble } = calibration;
        const overdue = overdueOn(fixture).map(({ text }) => sentence(text));
        const warnings = instruments
            .filter((one) => one.state === "due_soon" || one.override)
            .map(({ text, override }) => sentence(override ? `${text}; overridden for this shift by ${override.engineer}` : text));
        const button = mayOperate() && el("button", { type: "button", onclick: () => writeOverride(fixture) }, "Override…");
        return [
            trouble && el("p", { class: "error" }, `The state of calibration cannot be read: ${trouble}`),
            overdue.length > 0 && el("p", { class: "error" }, `${overdue.join(" ")} Call an engineer.`, button),
            warnings.length > 0 && el("p", { class: "marginal" }, `△ ${warnings.join(" ")}`),
            golden && goldenNote(golden),
        ];
    });
}
