// Shows what a fixture's own scanner has read. The station acts on those scans; the page only reports them.
import { el } from "../common/dom.js";
import { redraw, say, state, withdrawVerdict } from "./state.js";

/**
 * @typedef {import("./state.js").Scanner} Scanner
 * @typedef {Pick<import("./state.js").Scanned, "unit" | "failed_attempts" | "request">} Retest
 */

/** @param {Scanner & {message: string, refused: boolean, retest?: Retest}} news */
export function takeScannerNews(news) {
    const { fixture, message, refused, retest } = news;
    const before = state.scanners.get(fixture);
    state.scanners.set(fixture, news);
    if (news.trouble || before?.trouble) return;
    if (retest) state.scanned = { ...retest, fixture, needs_engineer: true };
    if (refused || news.work_order !== before?.work_order || (news.suffix && news.suffix !== before?.suffix)) withdrawVerdict(fixture, refused ? message : "");
    say(retest ? "" : `Scanner ${fixture}: ${message}`, refused ? "fail" : "");
}

/**
 * @param {HTMLElement} element
 * @param {Scanner | undefined} scanner
 */
export function showScanner(element, scanner) {
    const held = Object.entries({ "Scanner’s work order": scanner?.work_order, "Scanner’s model": scanner?.suffix });
    redraw(element, held, () =>
        held.map(([title, value]) => value && el("div", { class: "chip" }, el("span", {}, el("small", {}, title), value))),
    );
}
