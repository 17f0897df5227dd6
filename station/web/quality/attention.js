// Fills the "Needs attention" card with what a quality engineer should look at first, each linked to its evidence.
import { badge, el } from "../common/dom.js";
import { capitalised, formatPercent } from "../common/format.js";
import { linkHere, linkTo, linkToCounted } from "./address.js";
import { formatIndex, isRated } from "./glyphs.js";
import { figuresByLot } from "./lots.js";
import { counted, decimalsFor, fixed, sum, withUnit } from "./numbers.js";
import { nothing } from "./parts.js";

/** @import {Control, Figures, Group, Visit, Yield} from "./types.js" */
/** @typedef {{tone: "fail" | "marginal", kind: string, title: string, detail: string, link: string}} Finding */

const FEWEST_READINGS = 25;
const FEWEST_EVENTS = 3;
const LEAST_STANDARD_ERRORS = 3;
/** Above this Ppk, a shift threatens no limit. */
const SAFE_PPK = 2;
const SUSPECTS_OF_EACH_KIND = 3;
const MOST_INCAPABLE = 3;

/**
 * The groups where something bad happens more often than in all the others, by a two-proportion test.
 * @param {Group[]} groups
 * @param {(group: Group) => [bad: number, of: number]} count
 */
function outliers(groups, count) {
    const [allBad, all] = [0, 1].map((side) => sum(groups.map((group) => count(group)[side])));
    return groups.flatMap((group) => {
        const [bad, of] = count(group);
        const [rate, elsewhere, pooled] = [bad / of, (allBad - bad) / (all - of), allBad / all];
        const error = Math.sqrt(pooled * (1 - pooled) * (1 / of + 1 / (all - of)));
        const standsOut = bad >= FEWEST_EVENTS && rate - elsewhere > LEAST_STANDARD_ERRORS * error;
        return group.key && standsOut ? { key: group.key, of, rate, elsewhere } : [];
    });
}

/**
 * @param {string} by
 * @param {Group[]} groups
 * @returns {Finding[]}
 */
function poorYields(by, groups) {
    return outliers(groups, ({ units, first_passed }) => [units - first_passed, units]).map(
        ({ key, of, rate, elsewhere }) => ({
            tone: "fail",
            kind: "yield",
            title: `${capitalised(by)} ${key} fails more often`,
            detail: `First pass ${formatPercent(1 - rate)} of ${counted(of, "unit")}, against ${formatPercent(1 - elsewhere)} for the rest`,
            link: linkHere({ [by]: key }),
        }),
    );
}

/**
 * @param {Group[]} stations
 * @returns {Finding[]}
 */
function troubledStations(stations) {
    return outliers(stations, ({ errors, runs }) => [errors, runs]).map(({ key, of, rate, elsewhere }) => ({
        tone: "marginal",
        kind: "errors",
        title: `Station ${key} has more errors`,
        detail: `${formatPercent(rate)} of ${counted(of, "run")}, against ${formatPercent(elsewhere)} for the rest`,
        link: linkToCounted({ station: key, verdict: "error" }),
    }));
}

/** @param {Figures} figures */
const linkToChart = ({ measurement, suffix }) => linkTo(["measurements", measurement], { suffix });

/**
 * Picks the measurements whose control charts are worth fetching, since fetching all would be slow. A lot that moved
 * lowers Ppk, lifts the overall spread above the short-term one and fails units, so the worst few by each are picked.
 * @param {Figures[]} judged
 * @returns {Figures[]} lowest Ppk first
 */
function pickSuspects(judged) {
    /** @type {((figures: Figures) => number)[]} */
    const signs = [
        ({ ppk }) => -(ppk ?? 0),
        ({ stdev, sigma_within }) => (stdev ?? 0) / (sigma_within ?? 1),
        ({ out_of_limits }) => out_of_limits,
    ];
    const atRisk = judged.filter(({ ppk }) => (ppk ?? SAFE_PPK) < SAFE_PPK);
    const worst = signs.flatMap((sign) =>
        [...atRisk].sort((a, b) => sign(b) - sign(a)).slice(0, SUSPECTS_OF_EACH_KIND),
    );
    return [...new Set(worst)].sort((a, b) => (a.ppk ?? 0) - (b.ppk ?? 0));
}

/**
 * Finds the lots that shifted or drift. Each is named once for a suffix, by the measurement nearest to its limit.
 * @param {Visit} visit
 * @param {Figures[]} suspects worst first
 */
async function movedLots({ get, filters }, suspects) {
    /** @type {Map<string, Finding & {also: string[]}>} */
    const found = new Map();
    for (const figures of suspects) {
        const { measurement, suffix, unit } = figures;
        /** @type {Control} */
        const { points, sigma } = await get("/quality/control", { ...filters, measurement, suffix });
        const amount = (/** @type {number} */ value) => withUnit(fixed(Math.abs(value), decimalsFor(sigma)), unit);
        for (const { lot, n, shift, drift, isShifted, isDrifting } of figuresByLot(points)) {
            if (!lot || (!isShifted && !isDrifting)) continue;
            const change = isDrifting
                ? `${drift < 0 ? "fell" : "rose"} by ${amount(drift)} over ${counted(n, "unit")}`
                : `is ${amount(shift ?? 0)} ${(shift ?? 0) < 0 ? "below" : "above"} the usual level, over ${counted(n, "unit")}`;
            const title = `Lot ${lot} of ${suffix} ${isDrifting ? "is drifting" : "has shifted"}`;
            const key = `${suffix} ${lot}`;
            found.get(key)?.also.push(measurement);
            if (found.has(key)) continue;
            const tone = figures.out_of_limits ? "fail" : "marginal";
            found.set(key, {
                tone,
                kind: isDrifting ? "drift" : "shift",
                title,
                detail: `${measurement} ${change}`,
                link: linkToChart(figures),
                also: [],
            });
        }
    }
    return [...found.values()].map(({ also, ...finding }) => ({
        ...finding,
        detail: finding.detail + (also.length ? `; also ${also.join(", ")}` : ""),
    }));
}

/**
 * @param {Figures} figures
 * @returns {Finding}
 */
function incapable(figures) {
    return {
        tone: "marginal",
        kind: "Cpk",
        title: `${figures.measurement} of ${figures.suffix} is not capable`,
        detail: `Cpk ${formatIndex(figures.cpk)}; ${figures.out_of_limits} of ${counted(figures.n, "reading")} out of limits`,
        link: linkToChart(figures),
    };
}

/**
 * @param {Visit} visit
 * @param {[by: string, answer: Promise<Yield>][]} breakdowns
 */
export async function attention(visit, breakdowns) {
    /** @type {{measurements: Figures[]}} */
    const { measurements } = await visit.get("/quality/measurements", visit.filters);
    const judged = measurements.filter((figures) => figures.n >= FEWEST_READINGS && isRated(figures));
    /** @type {Finding[]} */
    const findings = await movedLots(visit, pickSuspects(judged));
    for (const [by, answer] of breakdowns) {
        const { series } = await answer;
        findings.push(...poorYields(by, series), ...(by === "station" ? troubledStations(series) : []));
    }
    const belowOne = judged.filter(({ cpk }) => Number(cpk?.toFixed(2)) < 1);
    findings.push(...belowOne.slice(0, MOST_INCAPABLE).map(incapable));
    if (!findings.length)
        return nothing(
            "No suffix, lot or station stands out from the rest. ",
            judged.length ? "No Cpk is below 1." : `A measurement is judged once it has ${FEWEST_READINGS} readings.`,
        );
    const items = findings.map(({ tone, kind, title, detail, link }) => {
        const text = el("div", {}, el("a", { href: link }, title), el("p", { class: "quiet" }, detail));
        return el("li", {}, badge(tone, kind), text);
    });
    return el("ul", { class: "findings" }, items);
}
