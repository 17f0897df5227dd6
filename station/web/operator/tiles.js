// Shows a small tile for each fixture of a bench that has several, each with its own Stop button.
import { el, fill } from "../common/dom.js";
import { stop } from "./actions.js";
import { blockingCheck } from "./calibration.js";
import { progressBar, progressOf } from "./progress.js";
import { mayOperate, outcomeOf, redraw, selectFixture, selectedFixture, state } from "./state.js";
import { VERDICTS, powerState } from "./verdict.js";

/** @param {import("./state.js").Fixture} fixture */
function summary(fixture) {
    const { run } = fixture;
    const { last, refusal } = outcomeOf(fixture);
    if (!state.connected) return { tone: "aborted", word: "NO CONTACT", detail: "" };
    if (fixture.lockout) return { tone: "error", word: "LOCKED OUT", detail: "" };
    if (fixture.prompt) return { tone: "marginal", word: "QUESTION", detail: run?.serial };
    if (run) return { tone: "running", word: run.step ?? "starting", detail: progressOf(fixture, run).time };
    if (fixture.unfinished) return { tone: "marginal", word: "TO RESUME", detail: fixture.unfinished.serial };
    if (!last && blockingCheck(fixture.name)) return { tone: "error", word: "GOLDEN CHECK", detail: "" };
    if (refusal) return { tone: "aborted", word: "NOT STARTED", detail: "" };
    return last ? { tone: last.verdict, word: VERDICTS[last.verdict].word, detail: last.serial } : { tone: "recorded", word: "Ready", detail: "" };
}

/** @param {string} name */
function tile(name) {
    return el(
        "div",
        {},
        el("button", { type: "button", class: "choose", onclick: () => selectFixture(name) }),
        el("button", { type: "button", class: "stop", "aria-label": `Stop ${name}`, onclick: () => stop(name) }, "■ Stop"),
    );
}

/** @param {HTMLElement} element */
export function showTiles(element) {
    const fixtures = [...state.fixtures.values()];
    const names = fixtures.length > 1 ? fixtures.map(({ name }) => name) : [];
    element.hidden = names.length === 0;
    element.classList.toggle("many", names.length > 4);
    redraw(element, names, () => names.map(tile));
    [...element.children].forEach((box, i) => {
        const fixture = fixtures[i];
        const [choose, stopButton] = box.querySelectorAll("button");
        const { tone, word, detail } = summary(fixture);
        const power = powerState(fixture);
        box.className = `tile ${tone}`;
        choose.setAttribute("aria-pressed", String(fixture === selectedFixture()));
        stopButton.disabled = !fixture.run || !mayOperate();
        fill(
            choose,
            el("strong", {}, `${fixture.name} · ${word}`),
            el("span", { class: "detail" }, detail),
            el("span", { class: `power ${power.tone}` }, power.word),
            fixture.run && progressBar(progressOf(fixture, fixture.run).fraction),
        );
    });
}
