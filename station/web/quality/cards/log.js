// Lists a run's steps and the instruments that it used.
import { badge, el } from "../../common/dom.js";
import { NONE, formatDuration, formatReading } from "../../common/format.js";
import { FILTERS, linkTo, without } from "../address.js";
import { counted, withUnit } from "../numbers.js";
import { card, folded, table } from "../parts.js";

/** @import {Instrument, Measurement, RunRecord, Step} from "../../common/types.js" */

/** @param {Measurement} found */
function describeReading(found) {
    return `${found.name} was ${found.value === null ? found.outcome : withUnit(formatReading(found), found.unit)}`;
}

/**
 * @param {string} name
 * @param {Step[]} steps
 * @param {number} totalMs
 */
function stepsTable(name, steps, totalMs) {
    const note = (/** @type {Step} */ { message, measurements = [] }) =>
        [message, ...measurements.map(describeReading)].filter(Boolean).join("; ");
    const share = (/** @type {number} */ ms) => `${(99 * ms) / totalMs}%`;
    const span = (/** @type {Step} */ { start_ms, duration_ms }) => {
        const style = { "margin-left": share(start_ms), width: share(duration_ms) };
        return el("span", { class: "bar when" }, el("span", { style }));
    };
    return table({ name }, steps, [
        ["Step", (step) => [step.name, el("p", { class: "quiet" }, note(step))], "prose"],
        ["Try", (step) => step.try, "number"],
        ["When", span],
        ["Took", ({ duration_ms: ms }) => (ms < 1000 ? `${ms} ms` : formatDuration(ms / 1000)), "number"],
        ["Outcome", ({ outcome }) => badge(outcome)],
    ]);
}

/** @param {RunRecord} run */
export function stepsCard({ steps }) {
    if (!steps.length) return null;
    const totalMs = Math.max(1, ...steps.map((step) => step.start_ms + step.duration_ms));
    const notable = steps.filter((step) => step.try > 1 || !["pass", "recorded", "skipped"].includes(step.outcome));
    const about = notable.length
        ? "those that were tried again or did not pass"
        : "none failed, and none was tried again";
    return card(
        { title: "Steps", about },
        notable.length > 0 && stepsTable("Notable steps", notable, totalMs),
        notable.length < steps.length &&
            folded("steps", `All ${counted(steps.length, "step")}`, stepsTable("All steps", steps, totalMs)),
    );
}

/** @param {RunRecord} run */
export function instrumentsCard({ instruments, simulated, started_at }) {
    if (!instruments.length) return null;
    const recall = (/** @type {string} */ instrument) =>
        linkTo(["recall"], { ...without(FILTERS), instrument, simulated: simulated ? "true" : null });
    const calibration = (/** @type {Instrument} */ { calibration_due: due }) =>
        due ? [due, " ", due < started_at.slice(0, due.length) && badge("fail", "overdue")] : NONE;
    return card(
        { title: "Instruments", about: "a serial leads to every unit that it measured" },
        table({ name: "Instruments used" }, instruments, [
            ["Role", ({ role }) => role],
            ["Model", ({ model }) => model ?? NONE],
            ["Serial", ({ serial }) => (serial ? el("a", { href: recall(serial) }, serial) : NONE)],
            ["Firmware", ({ firmware }) => firmware ?? NONE],
            ["Calibration due", calibration],
        ]),
    );
}
