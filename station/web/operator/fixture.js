// Shows the selected fixture, large enough to read from across the room.
import { breakable, byId, el, quiet } from "../common/dom.js";
import { formatLot } from "../common/format.js";
import { approvalView } from "./approval.js";
import { showAttempts } from "./attempts.js";
import { blockingCheck, isOverriding, overrideView } from "./calibration.js";
import { endingView, unfinishedView } from "./chamber.js";
import { showProgress } from "./progress.js";
import { promptView } from "./prompt.js";
import { showReadings } from "./readings.js";
import { mayOperate, outcomeOf, redraw, state } from "./state.js";
import { disconnectedView, goldenNeededView, lockoutView, notStartedView, powerState, verdictView } from "./verdict.js";

/**
 * @typedef {import("./state.js").Fixture} Fixture
 * @typedef {import("./state.js").Scanned | null} Scanned
 */

/**
 * @param {string} title
 * @param {string} text
 */
function notice(title, text) {
    return el("div", { class: "notice" }, el("p", { class: "quiet" }, title), el("p", { class: "step" }, breakable(text)));
}

/**
 * @param {Fixture | undefined} fixture
 * @param {Scanned} scanned
 * @param {import("./state.js").Measurement[]} readings
 */
function showStage(fixture, scanned, readings) {
    const stage = byId("stage");
    if (!fixture) {
        const cause = state.fixtures.size ? "The bench has no fixture of the name in this page's address" : "This service has no bench";
        const text = state.connected ? cause : "Connecting";
        return redraw(stage, text, () => notice("No fixture", text));
    }
    const { prompt, run, lockout, unfinished } = fixture;
    const ending = [run, unfinished].find((one) => one && one.id === state.ending);
    const { last, refusal } = outcomeOf(fixture);
    const untold = refusal === state.message.text ? null : refusal;
    const golden = blockingCheck(fixture.name);
    if (!state.connected) redraw(stage, "disconnected", disconnectedView);
    else if (ending) redraw(stage, { ending: ending.id }, () => endingView(ending));
    else if (prompt) redraw(stage, prompt, () => promptView(fixture, prompt));
    else if (run) redraw(stage, [run.step, run.note], () => notice(run.note ?? "Testing", run.step ?? "starting"));
    else if (lockout) redraw(stage, lockout, () => lockoutView(lockout));
    else if (unfinished) redraw(stage, unfinished, () => unfinishedView(unfinished));
    else if (scanned) redraw(stage, scanned, () => (scanned.needs_engineer ? approvalView(scanned) : notice("Testing", "starting")));
    else if (isOverriding(fixture.name)) redraw(stage, { overriding: fixture.name }, () => overrideView(fixture.name));
    else if (golden && (!last || (golden.state === "missing" && golden.last_check?.id === last.id)))
        redraw(stage, golden, () => goldenNeededView(golden));
    else if (refusal) redraw(stage, { untold }, () => notStartedView(untold));
    else if (last) redraw(stage, [last, readings.length], () => verdictView(last, readings));
    else redraw(stage, "ready", () => notice("Ready", "Plug in a module and scan its label"));
}

/**
 * @param {Fixture | undefined} fixture
 * @param {import("./state.js").Unit | undefined} unit
 */
function showUnit(fixture, unit) {
    const about = unit && `${unit.model}-${unit.suffix} · ${unit.size_inch}″ · lot ${formatLot(unit)}`;
    redraw(byId("unit"), [fixture?.name, unit], () => [
        el("span", { class: "fixture-name" }, el("span", { class: "visually-hidden" }, "Fixture "), fixture?.name ?? "–"),
        el("span", {}, unit ? [el("span", { class: "serial mono" }, unit.serial), el("small", {}, about)] : quiet("No module")),
    ]);
}

/** @param {Fixture | undefined} fixture */
export function showFixture(fixture) {
    const scanned = state.scanned?.fixture === fixture?.name ? state.scanned : null;
    const run = scanned || !fixture ? null : (fixture.run ?? fixture.unfinished ?? outcomeOf(fixture).last);
    const readings = run && fixture ? [...(state.readings.get(fixture.name)?.values() ?? [])] : [];
    const power = powerState(fixture);
    byId("power").className = `power ${power.tone}`;
    redraw(byId("power"), power, () => [el("strong", {}, power.word), el("span", {}, power.advice)]);
    byId("stop").toggleAttribute("disabled", !fixture?.run || !mayOperate());
    showUnit(fixture, scanned?.unit ?? run?.unit);
    showStage(fixture, scanned, readings);
    showProgress(byId("progress"), fixture);
    showReadings(byId("readings"), readings);

    const blocked = scanned?.needs_engineer && { serial: scanned.unit.serial, occasion: `${scanned.unit.serial} ${scanned.failed_attempts}` };
    showAttempts(byId("attempts"), blocked || (run && run.attempt > 1 && run.purpose !== "golden" ? { serial: run.serial, occasion: run.id } : null));
}
