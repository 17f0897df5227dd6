// Draws the form in which an engineer allows what an operator may not, such as retesting a unit that keeps failing.
import { el } from "../common/dom.js";
import { dropScan, start } from "./actions.js";
import { state } from "./state.js";

/**
 * @param {string} title
 * @param {string} name
 * @param {string} [type]
 */
function field(title, name, type = "text") {
    return el("label", {}, title, el("input", { name, type, required: true, maxlength: 200, autocomplete: "off" }));
}

/**
 * @param {object} request
 * @param {string} request.text
 * @param {string} request.reason the name that the reason is sent under
 * @param {string} request.action
 * @param {(approval: Record<string, string>) => unknown} request.submit
 * @param {() => void} request.cancel
 * @returns {HTMLElement}
 */
export function engineerForm({ text, reason, action, submit, cancel }) {
    const { accounts, role } = state.session;
    const isEngineer = accounts && role === "engineer";
    const form = el(
        "form",
        { class: "approval" },
        el("h3", {}, "Call an engineer"),
        el("p", {}, text),
        el("div", {}, !isEngineer && field("Engineer", "engineer"), accounts && !isEngineer && field("Password", "password", "password")),
        field("Reason", reason),
        el("div", {}, el("button", { class: "primary" }, action), el("button", { type: "button", onclick: cancel }, "Cancel")),
    );
    form.addEventListener("submit", (event) => {
        event.preventDefault();
        submit(/** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form))));
    });
    return form;
}

/** @param {import("./state.js").Scanned} scanned */
export function approvalView(scanned) {
    const times = scanned.failed_attempts === 1 ? "once" : `${scanned.failed_attempts} times`;
    return engineerForm({
        text: `This module has failed ${times}. Another test needs an engineer's approval, which goes on its record.`,
        reason: "retest_reason",
        action: "Approve and test",
        submit: (approval) => start(scanned, approval),
        cancel: dropScan,
    });
}
