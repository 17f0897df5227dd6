// Shows one measurement of one suffix: its capability, its control chart, and the lots that stand out.
import { badge, el, quiet } from "../../common/dom.js";
import { NONE, formatLimits, formatPercent } from "../../common/format.js";
import { FILTERS, linkToCounted, parameter } from "../address.js";
import { histogram } from "../charts/histogram.js";
import { NELSON_RULES, individuals } from "../charts/individuals.js";
import { describePeriod } from "../filters.js";
import { capabilityRating, formatIndex, indexRating, isCheckOrCount, withinLimits } from "../glyphs.js";
import { figuresByLot } from "../lots.js";
import { counted, decimalsFor, fixed, formatCount, signed, withUnit } from "../numbers.js";
import { card, filterLink, footnote, grid, heading, nothing, nothingFound, table, tiles } from "../parts.js";
import { checkResults } from "./check.js";
import { attemptsSwitch, figuresTable } from "./measurements.js";
import { runLink, unitLink } from "./runs.js";

/** @import {LotFigures} from "../lots.js" */
/** @import {Capability, Control, Figures} from "../types.js" */

const MOST_SIGNALS = 100;
const LOT_TERMS =
    "A drift is the change from a lot’s first unit to its last; a shift is its distance from the usual lot. " +
    "Each is named only if large, and beyond chance.";

/** @param {Capability} figures */
function headline(figures) {
    const { n, out_of_limits, limits, unit } = figures;
    const amount = (/** @type {number | null} */ value) => fixed(value, decimalsFor((figures.sigma_within ?? 0) / 10));
    const sides = [limits.min, limits.max].filter((limit) => limit !== null).length;
    const needs = ["no limit", "one limit only"][sides];
    const unrated = sides ? "no spread" : "no limit";
    const failed = el(
        "a",
        { href: linkToCounted({ failed: figures.measurement, suffix: figures.suffix }) },
        `${formatPercent(out_of_limits / n)} of ${formatCount(n)}`,
    );
    const range = `${amount(figures.min)} … ${amount(figures.max)}`;
    return tiles([
        ["Cpk", formatIndex(figures.cpk), capabilityRating(figures) ?? unrated],
        ["Ppk", formatIndex(figures.ppk), figures.ppk !== null ? indexRating(figures.ppk) : unrated],
        ["Cp", formatIndex(figures.cp), needs ?? (figures.cp === null ? unrated : "Cpk if centred")],
        ["Pp", formatIndex(figures.pp), needs ?? (figures.pp === null ? unrated : "Ppk if centred")],
        [withUnit(unit ? "Mean," : "Mean", unit), amount(figures.mean), range],
        ["σ within", amount(figures.sigma_within), `overall ${amount(figures.stdev)}`],
        ["Out of limits", formatCount(out_of_limits), out_of_limits ? failed : `of ${formatCount(n)}`],
    ]);
}

/** @param {LotFigures} lot @param {number} decimals */
function lotFinding({ isDrifting, isShifted, drift, shift }, decimals) {
    if (isDrifting) return badge("marginal", `drift ${signed(drift, decimals)}`);
    return isShifted && badge("marginal", `shift ${signed(shift ?? 0, decimals)}`);
}

/** @param {Control} control */
function lotsTable({ points, limits, sigma }) {
    const decimals = decimalsFor(sigma);
    const tone = (/** @type {LotFigures} */ lot) => (lot.isDrifting || lot.isShifted) && "tinted marginal";
    const spread = (/** @type {LotFigures} */ lot) => withinLimits(limits, lot.mean, 3 * (lot.stdev ?? 0)) ?? NONE;
    return table({ name: "Figures of each lot", tone, short: true }, figuresByLot(points), [
        ["Lot", ({ lot }) => filterLink("lot", lot), "unbroken"],
        ["n", ({ n }) => formatCount(n), "number"],
        ["Mean", ({ mean }) => fixed(mean, decimals), "number"],
        ["σ", ({ stdev }) => fixed(stdev, decimals), "number when-wide"],
        [formatLimits(limits) ? "Mean ± 3 σ" : "Limits", spread, "glyph"],
        ["Finding", (lot) => lotFinding(lot, decimals)],
    ]);
}

/** @param {Control} control */
function rulesTable({ points }) {
    const rules = NELSON_RULES.map(([pattern, meaning], index) => ({
        number: index + 1,
        pattern,
        meaning,
        count: points.filter((point) => point.rules.includes(index + 1)).length,
    }));
    return table({ name: "Points flagged by each rule" }, rules, [
        ["Rule", ({ number }) => number],
        ["Pattern", ({ pattern, meaning }) => [pattern, quiet(`: ${meaning}`)]],
        ["Points", ({ count }) => (count ? el("b", {}, formatCount(count)) : NONE), "number"],
    ]);
}

/** @param {Control} control */
function signalsCard({ points, sigma }) {
    const flagged = points.filter(({ rules }) => rules.length).reverse();
    const list = table({ name: "Points that complete a rule", short: true }, flagged.slice(0, MOST_SIGNALS), [
        ["Run", ({ run, time }) => runLink(run, time), "unbroken"],
        ["Serial", ({ serial }) => unitLink(serial)],
        ["Value", ({ value }) => fixed(value, decimalsFor(sigma)), "number"],
        ["Rules", ({ rules }) => rules.join(", "), "unbroken"],
    ]);
    const about = flagged.length > MOST_SIGNALS ? `the latest ${MOST_SIGNALS} of ${flagged.length}` : "newest first";
    return card(
        { title: "Signals", about, span: "span-4 half" },
        flagged.length ? list : nothing("No point completes any of the rules."),
    );
}

/** @param {Capability} capability */
function leftOut({ invalid, waived, limits_changed }) {
    return footnote(
        limits_changed && [badge("marginal", "limits changed"), " within this range; the latest are used. "],
        invalid > 0 && `${counted(invalid, "invalid reading")} left out. `,
        waived > 0 && `${counted(waived, "waived reading")} left out.`,
    );
}

function chartKey() {
    const sign = (/** @type {string} */ kind, /** @type {string} */ shape) => el("span", { class: kind }, shape);
    return footnote(
        sign("outlier", "◆"),
        " beyond 3 σ ",
        sign("signal", "▲"),
        " completes another rule. Each band is 1 σ. The arrow keys and Enter work too.",
    );
}

/** @type {import("../types.js").View} */
export const measurementView = {
    path: "measurements/*",
    title: "Measurement",
    under: "measurements",
    filters: FILTERS,
    async render(visit) {
        const { subject: measurement, get } = visit;
        const query = { suffix: "", ...visit.filters, attempts: parameter("attempts") };
        const top = (/** @type {Figures[]} */ shown, /** @type {string[]} */ ...about) =>
            heading(measurement, {
                about: [...about, describePeriod()].filter(Boolean).join(", "),
                simulated: shown.some((row) => row.simulated),
                actions: attemptsSwitch(),
            });
        if (!query.suffix) {
            /** @type {{measurements: Figures[]}} */
            const { measurements } = await get("/quality/measurements", query);
            const rows = measurements.filter((row) => row.measurement === measurement);
            const head = { title: "Choose a suffix", about: "each has limits of its own" };
            if (rows.length > 1) return [top(rows), card(head, figuresTable("Figures of each suffix", rows))];
            if (!rows.length) return [top(rows), nothingFound(visit, "readings")];
            query.suffix = rows[0].suffix;
        }
        /** @type {[Capability, Control]} */
        const [capability, control] = await Promise.all([
            get("/quality/capability", { ...query, measurement }),
            get("/quality/control", { ...query, measurement }),
        ]);
        if (!capability.n)
            return [top([capability], query.suffix), nothingFound(visit, "readings"), leftOut(capability)];
        if (isCheckOrCount(capability))
            return [top([capability], query.suffix), ...checkResults(capability, control), leftOut(capability)];
        const { limits, unit } = capability;
        const shown =
            control.points.length < control.n
                ? `the latest ${formatCount(control.points.length)} of ${formatCount(control.n)}`
                : "in time order";
        const basis = limits.basis === "none" ? "" : limits.basis;
        const limitsText = formatLimits(limits) && `${basis} limit ${withUnit(formatLimits(limits), unit)}`.trim();
        return [
            top([capability], query.suffix, limitsText),
            headline(capability),
            grid(
                card(
                    { title: "Individuals chart", about: `${shown}; a point leads to its run`, span: "span-8" },
                    individuals(control, measurement),
                    chartKey(),
                ),
                card(
                    { title: "Histogram", about: counted(capability.n, "reading"), span: "span-4 half" },
                    histogram(capability),
                    leftOut(capability),
                ),
                card(
                    { title: "By lot", about: "of the charted points", span: "span-4 half" },
                    lotsTable(control),
                    footnote(LOT_TERMS),
                ),
                card(
                    { title: "Nelson’s rules", about: "flagged at the point that completes each", span: "span-4 half" },
                    rulesTable(control),
                ),
                signalsCard(control),
            ),
        ];
    },
};
