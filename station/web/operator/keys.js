// Handles the scan field. A scanner types like a keyboard, so scans and answers are told apart by length and pace.
import { answer, scan, stop } from "./actions.js";
import { askToEnd } from "./chamber.js";
import { dropImage } from "./image.js";
import { isAnswerable } from "./prompt.js";
import { mayOperate, onChange, selectedFixture, state } from "./state.js";

// A scanner's characters follow each other faster than this.
const BURST_MS = 250;
// A letter or two left for this long were hit by accident, and would spoil the next answer or scan.
const STRAY_MS = 1000;
// Every lot mark is longer than this, so even one of digits alone is never taken for a numeric answer.
const LONGEST_ANSWER = 12;
// A scanner types LF and CR as Ctrl+J and Ctrl+M, and STX, ETX and GS as Ctrl+B, Ctrl+C and Ctrl+].
const CONTROL_ENTER = /^[jm]$/;
const CONTROL_FRAMING = /^[bc\]]$/;

let submittedAt = -Infinity;
let wasEnter = false;
let quietTimer = 0;
let question = { fixture: "", id: "" };

/**
 * @param {import("./state.js").Prompt} prompt
 * @param {string} text
 */
function looksLikeAnswer(prompt, text) {
    if (prompt.kind === "confirm") return /^(ok)?$/i.test(text);
    if (prompt.kind === "yes_no") return /^(y|n|yes|no)$/i.test(text);
    if (prompt.kind === "choice") return /^\d{1,2}$/.test(text) || Boolean(prompt.choices?.includes(text));
    return /^[-+.\d]/.test(text) && text.length <= LONGEST_ANSWER;
}

/**
 * @param {HTMLInputElement} field
 * @param {number} pressedAt
 */
function submit(field, pressedAt) {
    const text = field.value.trim();
    const fixture = selectedFixture();
    // The LF after a scanner's CR must not confirm a prompt.
    const isEcho = !text && pressedAt - submittedAt < BURST_MS;
    submittedAt = pressedAt;
    field.value = "";
    if (isEcho || !mayOperate()) return;
    if (fixture?.prompt && looksLikeAnswer(fixture.prompt, text)) {
        if (isAnswerable(fixture.prompt)) answer(fixture, text);
    } else if (text) {
        scan(text);
    }
}

/**
 * Empties the field unless more is typed in that time.
 * @param {HTMLInputElement} field
 * @param {number} quietMs
 * @param {() => unknown} [then]
 */
function clearWhenQuiet(field, quietMs, then) {
    const text = field.value;
    quietTimer = setTimeout(() => {
        if (field.value !== text) return;
        field.value = "";
        then?.();
    }, quietMs);
}

/**
 * Y and N need no Enter, once it is clear that they do not begin a scan. A key that bounces counts once.
 * @param {HTMLInputElement} field
 */
function awaitSingleKey(field) {
    const fixture = selectedFixture();
    const text = field.value;
    const isYesNo = fixture?.prompt?.kind === "yes_no";
    clearTimeout(quietTimer);
    if (fixture?.prompt && isYesNo && /^(y+|n+)$/i.test(text)) {
        const counts = mayOperate() && isAnswerable(fixture.prompt);
        clearWhenQuiet(field, BURST_MS, () => counts && answer(fixture, text[0]));
    } else if (/^[yn]+$/i.test(text) || (isYesNo && text.length <= 2)) {
        clearWhenQuiet(field, STRAY_MS);
    }
}

/**
 * Clears what was typed before the question changed: a leftover 3 would turn the next answer, 1.5, into 31.5.
 * @param {HTMLInputElement} field
 */
function dropLeftovers(field) {
    const fixture = selectedFixture();
    const before = question;
    question = { fixture: fixture?.name ?? "", id: fixture?.prompt?.id ?? "" };
    const isOther = question.fixture === before.fixture && question.id !== before.id;
    if (isOther && field.value) clearWhenQuiet(field, BURST_MS);
}

/**
 * @param {HTMLInputElement} field
 * @param {KeyboardEvent} event
 */
function onFieldKey(field, event) {
    const isEnter = event.key === "Enter" || (event.ctrlKey && CONTROL_ENTER.test(event.key));
    const ends = isEnter || (event.key === "Tab" && field.value !== "");
    const isFraming = (event.ctrlKey && CONTROL_FRAMING.test(event.key)) || (event.key === "Tab" && wasEnter);
    const isHeldDown = event.repeat && event.key !== "Backspace";
    wasEnter = isEnter;
    if (ends || isFraming || isHeldDown) event.preventDefault();
    if (ends && !event.repeat && !event.isComposing) submit(field, event.timeStamp);
}

/**
 * Stops the run. Escape is easily hit by mistake, so a run in a chamber takes two presses. The Stop button never asks.
 * @param {KeyboardEvent} event
 */
function onEscape(event) {
    const { name, run } = selectedFixture() ?? {};
    dropImage();
    if (run?.planned_ms && (state.ending !== run.id || event.repeat)) askToEnd(run.id);
    else stop(name);
}

/** @param {HTMLInputElement} field */
export function watchKeys(field) {
    const takeFocus = () => document.activeElement?.closest("form") || field.focus({ preventScroll: true });
    field.addEventListener("keydown", (event) => onFieldKey(field, event));
    field.addEventListener("input", () => awaitSingleKey(field));
    onChange(() => dropLeftovers(field));
    document.addEventListener("keydown", (event) => {
        if (event.key === "Escape" && mayOperate()) {
            field.value = "";
            onEscape(event);
        }
        // Tab still reaches every button, and a space presses it.
        if (/^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey) takeFocus();
    });
    document.addEventListener("click", takeFocus);
    addEventListener("focus", takeFocus);
    // A button that had the focus may have been taken away.
    setInterval(() => document.activeElement === document.body && takeFocus(), BURST_MS);
}
