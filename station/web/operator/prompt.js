// Draws a question for the operator, with its buttons and its diagram.
import { byId, el, svg } from "../common/dom.js";
import { formatUnit } from "../common/format.js";
import { answer } from "./actions.js";
import { mayOperate, state } from "./state.js";

/** @typedef {import("./state.js").Fixture} Fixture @typedef {import("./state.js").Prompt} Prompt */

// The next question's buttons stand where the last one's did, so a double tap would answer it unseen.
const DEAF_MS = 400;
/** @type {Record<string, string>} */
const SWATCHES = { white: "#bbb", black: "#000", red: "#b00", green: "#090", blue: "#22d" };
const PLACES = ["top-left", "top", "top-right", "left", "centre", "right", "bottom-left", "bottom", "bottom-right"];

let answerableId = "";
let hearingTimer = 0;

/** @param {Prompt} prompt */
export function isAnswerable(prompt) {
    return state.connected && prompt.id === answerableId;
}

/**
 * @param {Fixture} fixture
 * @param {string} value
 * @param {string} title
 * @param {string} key
 * @param {string} [tone]
 */
function answerButton(fixture, value, title, key, tone = "") {
    const attributes = { type: "button", class: `answer ${tone}`, onclick: () => answer(fixture, value) };
    return el("button", attributes, el("span", {}, title), el("kbd", {}, key));
}

/**
 * @param {import("./state.js").Screen} screen
 * @param {NonNullable<Prompt["point"]>} point
 */
function probeDiagram({ width_mm: width, height_mm: height }, point) {
    const [x, y] = [width / 2 + point.x_mm, height / 2 - point.y_mm];
    const unit = width / 100;
    const title = `Point ${point.name}: ${Math.round(x)} mm from the left, ${Math.round(y)} mm from the top`;
    const label = (/** @type {number} */ mm, /** @type {Record<string, number | string>} */ where) =>
        svg("text", { ...where, "font-size": 4.5 * unit }, `${Math.round(mm)} mm`);
    return svg(
        "svg",
        { class: "diagram", viewBox: `${-unit} ${-unit} ${width + 2 * unit} ${height + 2 * unit}`, role: "img", "aria-label": title },
        svg("rect", { width, height, rx: unit }),
        svg("path", { d: `M0 ${y}H${x}V0` }),
        svg("circle", { cx: x, cy: y, r: 3 * unit }),
        label(x, { x: Math.max(x / 2, 10 * unit), y: y + (y > height * 0.8 ? -2 : 8) * unit, "text-anchor": "middle" }),
        label(y, { x: x + (x > width * 0.7 ? -4 : 4) * unit, y: Math.max(y / 2, 5 * unit), "text-anchor": x > width * 0.7 ? "end" : "start" }),
    );
}

/**
 * @param {Fixture} fixture
 * @param {string[]} choices
 */
function choiceButtons(fixture, choices) {
    const buttons = choices.map((choice, i) => answerButton(fixture, choice, choice.replaceAll("-", " "), `${i + 1} ↵`));
    if (!PLACES.every((place, i) => choices[i] === place)) return el("div", { class: "answers" }, buttons);
    const screen = el("div", { class: "places", role: "group", "aria-label": "The screen" }, buttons.slice(0, PLACES.length));
    return el("div", { class: "answers" }, screen, buttons.slice(PLACES.length));
}

/**
 * Builds the on-screen keypad. Its digits go into the scan field, as those from a keyboard do.
 * @param {Fixture} fixture
 * @param {string | null} unit
 */
function keypad(fixture, unit) {
    const field = /** @type {HTMLInputElement} */ (byId("scan"));
    const send = () => {
        answer(fixture, field.value);
        field.value = "";
    };
    return el(
        "div",
        { class: "keypad" },
        [..."789456123-0."].map((key) => el("button", { type: "button", onclick: () => (field.value += key) }, key)),
        el("button", { type: "button", onclick: () => (field.value = field.value.slice(0, -1)) }, "Delete"),
        el("button", { type: "button", class: "answer pass", onclick: send }, unit ? `Enter, in ${formatUnit(unit)}` : "Enter"),
    );
}

/**
 * @param {Fixture} fixture
 * @param {Prompt} prompt
 */
function controls(fixture, prompt) {
    if (prompt.kind === "number") return keypad(fixture, prompt.unit);
    if (prompt.kind === "choice") return choiceButtons(fixture, prompt.choices ?? []);
    const isInspection = prompt.topic.startsWith("visual.");
    const buttons =
        prompt.kind === "confirm"
            ? [answerButton(fixture, "ok", "Done", "↵")]
            : [
                  answerButton(fixture, "yes", "Yes", "Y", isInspection ? "pass" : ""),
                  answerButton(fixture, "no", "No", "N", isInspection ? "fail" : ""),
              ];
    const diagram = prompt.point && fixture.run && probeDiagram(fixture.run.screen, prompt.point);
    return el("div", { class: "answers" }, diagram, buttons);
}

/**
 * @param {Fixture} fixture
 * @param {Prompt} prompt
 * @returns {HTMLElement}
 */
export function promptView(fixture, prompt) {
    const swatch = prompt.kind === "yes_no" && SWATCHES[prompt.topic.replace("visual.", "")];
    const view = el(
        "fieldset",
        { class: "prompt", disabled: true, "aria-labelledby": "question" },
        el("p", { id: "question" }, swatch && el("span", { class: "swatch", style: { background: swatch } }), prompt.text),
        controls(fixture, prompt),
    );
    answerableId = "";
    clearTimeout(hearingTimer);
    hearingTimer = setTimeout(() => {
        answerableId = prompt.id;
        view.disabled = !mayOperate();
    }, DEAF_MS);
    return view;
}
