// Lists the readings that have limits: the worst outcomes first, and within each outcome the newest first.
import { badge, breakable, el } from "../common/dom.js";
import { formatLimits, formatReading, formatUnit } from "../common/format.js";
import { redraw } from "./state.js";

/** @typedef {import("./state.js").Measurement} Measurement */

const ORDER = ["fail", "invalid", "marginal", "waived", "pass"];
// Where the limits stand on a gauge, in percent.
const [LOW, HIGH] = [20, 80];

/** @param {Measurement} reading */
function gauge({ value, min, typ, max }) {
    // With one limit, the typical value stands in the middle.
    const limit = min ?? max ?? 0;
    const span = min !== null && max !== null ? max - min : 2 * (Math.abs((typ ?? limit) - limit) || Math.abs(limit) / 4);
    if (value === null || !span) return null;
    const at = LOW + ((HIGH - LOW) * (value - (min ?? limit - span))) / span;
    const style = {
        "--from": `${min === null ? 0 : LOW}%`,
        "--to": `${max === null ? 100 : HIGH}%`,
        "--at": `${Math.min(98, Math.max(2, at))}%`,
    };
    return el("span", { class: "gauge", style });
}

/** @param {Measurement} reading */
function row(reading) {
    const isCheck = reading.min !== null && reading.min === reading.max;
    const word = reading.text ?? (reading.value ? "yes" : "no");
    const value = isCheck && reading.value !== null ? word : `${formatReading(reading)} ${formatUnit(reading.unit)}`;
    return el(
        "tr",
        { class: reading.outcome },
        el("th", { scope: "row" }, breakable(reading.name)),
        el("td", { class: isCheck ? "check" : "number" }, value),
        el("td", {}, !isCheck && gauge(reading)),
        el("td", { class: "limits" }, !isCheck && formatLimits(reading)),
        el("td", {}, badge(reading.outcome)),
    );
}

/**
 * @param {HTMLElement} element
 * @param {Measurement[]} readings in the order taken
 */
export function showReadings(element, readings) {
    const shown = ORDER.flatMap((outcome) => readings.filter((reading) => reading.outcome === outcome).reverse());
    const heading = (/** @type {string} */ title, /** @type {string} */ kind = "") => el("th", { scope: "col", class: kind }, title);
    redraw(element, shown, () =>
        shown.length
            ? el(
                  "table",
                  {},
                  el("thead", {}, el("tr", {}, heading("Reading"), heading("Value", "number"), el("td"), heading("Limits"), heading("Result"))),
                  el("tbody", {}, shown.map(row)),
              )
            : el("p", { class: "empty" }, "Readings show here as they are taken."),
    );
}
