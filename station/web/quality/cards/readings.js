// Shows a run's measurements against their limits, the worst outcomes first, and looks readings up for other cards.
import { badge, breakable, el, quiet } from "../../common/dom.js";
import { formatLimits, formatNumber, formatReading, formatUnit } from "../../common/format.js";
import { FILTERS, linkTo, without } from "../address.js";
import { withinLimits } from "../glyphs.js";
import { counted, withUnit } from "../numbers.js";
import { card, folded, footnote, nothing, table } from "../parts.js";

/** @import {Measurement, RunRecord} from "../../common/types.js" */
/** @import {Column} from "../parts.js" */

const LONGEST_UNBROKEN = 28;
const WORST_FIRST = ["fail", "invalid", "marginal", "waived", "pass"];
/** @type {Record<string, string>} */
const BASIS_SIGNS = { plant: "†", provisional: "*" };

/**
 * @param {RunRecord} run
 * @param {string} name
 * @returns {(Measurement & {value: number}) | undefined} if it has a value to draw
 */
export function reading(run, name) {
    const found = run.measurements.find((measurement) => measurement.name === name);
    return found && found.value !== null && found.outcome !== "invalid" ? { ...found, value: found.value } : undefined;
}

/** A check is recorded as 1 or 0, and must be 1. @param {Measurement} measurement */
function isCheck({ value, unit, min, max }) {
    return !unit && min === 1 && max === 1 && (value === 0 || value === 1);
}

/** Returns the operator's answer if there is one, or else the value. @param {Measurement} measurement */
export function readingText(measurement) {
    if (measurement.text && !["waived", "invalid"].includes(measurement.outcome)) return measurement.text;
    if (isCheck(measurement)) return measurement.value ? "ok" : "not ok";
    return formatReading(measurement);
}

/** @param {Measurement} measurement */
export function limitsText(measurement) {
    return isCheck(measurement) ? "ok" : formatLimits(measurement);
}

/**
 * Lists the main readings of a card, to stand at its foot.
 * @param {RunRecord} run
 * @param {Record<string, string>} titles by measurement
 */
export function keyReadings(run, titles) {
    const readings = Object.keys(titles).flatMap((name) => reading(run, name) ?? []);
    const items = readings.map((found) => {
        const value = isCheck(found) ? readingText(found) : withUnit(formatReading(found), found.unit);
        const typical = found.typ !== null && quiet(`(typ ${formatNumber(found.typ)})`);
        const remark = found.outcome === "recorded" ? typical : badge(found.outcome);
        return el("li", {}, quiet(titles[found.name]), el("b", {}, value), remark);
    });
    return el("ul", { class: "key-readings" }, items);
}

/** @param {RunRecord} run */
export function readingsCard(run) {
    const peers = {
        ...without(FILTERS),
        suffix: run.unit.suffix,
        purpose: run.purpose === "production" ? null : run.purpose,
        simulated: run.simulated ? "true" : null,
    };
    /** @type {Column<Measurement>[]} */
    const columns = [
        ["Measurement", ({ name }) => el("a", { href: linkTo(["measurements", name], peers) }, name.length > LONGEST_UNBROKEN ? breakable(name) : name)],
        ["Value", (measurement) => el("b", {}, readingText(measurement)), "number"],
        ["Unit", ({ unit }) => formatUnit(unit), "quiet"],
    ];
    const judged = WORST_FIRST.flatMap((outcome) =>
        run.measurements.filter((measurement) => measurement.outcome === outcome),
    );
    const recorded = run.measurements.filter((measurement) => !judged.includes(measurement));
    const tone = (/** @type {Measurement} */ { outcome }) => outcome !== "pass" && `tinted ${outcome}`;
    const againstLimits = table({ name: "Judged measurements", tone }, judged, [
        ...columns,
        ["Limits", (row) => [limitsText(row), el("sup", { title: row.basis }, BASIS_SIGNS[row.basis])], "number"],
        ["Margin", (row) => withinLimits(row, row.outcome === "invalid" ? null : row.value), "glyph"],
        ["Outcome", ({ outcome }) => badge(outcome)],
    ]);
    const withoutLimit = table({ name: "Measurements without a limit" }, recorded, [
        ...columns,
        ["Typical", ({ typ }) => typ !== null && formatNumber(typ, 6), "number"],
    ]);
    const signs = Object.entries(BASIS_SIGNS).filter(([basis]) => judged.some((found) => found.basis === basis));
    return card(
        { title: "Measurements", about: judged.length > 0 && `${judged.length} judged, trouble first` },
        !run.measurements.length &&
            nothing(run.verdict === "running" ? "Nothing has been measured yet." : "Nothing was measured."),
        judged.length > 0 && againstLimits,
        judged.map(
            ({ name, outcome, text }) => outcome === "invalid" && text && footnote(`${name} is invalid: ${text}`),
        ),
        footnote(signs.map(([basis, sign]) => `${sign} a ${basis} limit`).join(", ")),
        recorded.length > 0 &&
            (judged.length
                ? folded("recorded", `${counted(recorded.length, "reading")} without a limit`, withoutLimit)
                : withoutLimit),
    );
}
