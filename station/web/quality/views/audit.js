// Shows the audit log: who started, aborted or changed what.
import { el } from "../../common/dom.js";
import { NONE, formatTime } from "../../common/format.js";
import { linkHere, linkTo, parameter, parameters, without } from "../address.js";
import { button, filterLink, heading, notice, pager, table } from "../parts.js";

/**
 * @typedef {object} Entry
 * @property {string} at
 * @property {string | null} actor
 * @property {string} origin
 * @property {string} action
 * @property {string | null} subject
 * @property {string | null} detail
 */

const PAGE_SIZE = 50;
const NARROWERS = ["actor", "action"];

/** @param {Entry} entry */
function timeOf({ at }) {
    return el("time", { datetime: at, title: at }, `${formatTime(at)}:${at.slice(17, 19)}`);
}

/** @param {Entry} entry */
function subjectOf({ action, subject }) {
    return subject && action.startsWith("run.")
        ? el("a", { class: "mono", href: linkTo(["runs", subject]) }, subject)
        : subject;
}

/** @type {import("../types.js").View} */
export const auditView = {
    path: "audit",
    title: "Audit log",
    forEngineers: true,
    filters: [],
    async render({ get }) {
        const narrowed = parameters(NARROWERS);
        /** @type {{entries: Entry[], next: string | null}} */
        const { entries, next } = await get("/audit", { ...narrowed, limit: PAGE_SIZE, cursor: parameter("cursor") });
        const only = Object.values(narrowed).join(", ");
        const top = heading("Audit log", {
            about: only ? `only ${only}` : "who started, aborted or changed what, newest first",
            actions: only && button("All entries", linkHere(without(NARROWERS))),
        });
        const advice = "Starting or stopping a run, logging in, and changing an account each leave an entry here.";
        if (!entries.length) return [top, notice(only ? "No entry matches" : "Nothing is logged yet", advice)];
        const list = table({ name: "Entries" }, entries, [
            ["Time", timeOf, "unbroken"],
            ["Who", ({ actor }) => (actor ? filterLink("actor", actor) : NONE)],
            ["From", ({ origin }) => origin, "quiet unbroken"],
            ["Action", ({ action }) => (action ? filterLink("action", action) : NONE)],
            ["Subject", subjectOf],
            ["Detail", ({ detail }) => detail, "prose"],
        ]);
        return [top, el("div", { class: "card" }, list, pager(next))];
    },
};
