// Shows a verdict and the state of the power by word, shape and pattern as well as by colour.
import { el, svg } from "../common/dom.js";
import { formatLimits, formatReading, formatUnit } from "../common/format.js";
import { state } from "./state.js";

/** @typedef {import("./state.js").Fixture} Fixture @typedef {import("./state.js").Measurement} Measurement */

const MOST_FAILURES_NAMED = 3;
const REFUSED_BY_MES = "the MES does not allow this unit here";

export const VERDICTS = {
    pass: {
        word: "PASS",
        meaning: "The module is good.",
        next: "Unplug it and send it on.",
        icon: "M50 6a44 44 0 1 0 .01 0M29 52l15 15 28-32",
    },
    fail: {
        word: "FAIL",
        meaning: "The module is out of spec.",
        next: "Unplug it and set it aside for repair.",
        icon: "M32 6h36l26 26v36L68 94H32L6 68V32zM34 34l32 32M66 34 34 66",
    },
    error: {
        word: "ERROR",
        meaning: "The station has a fault. The module was not judged.",
        next: "Do not reject it. Fix the cause or call maintenance, then scan it again.",
        icon: "M50 8 95 90H5zM50 38v24M50 76v.5",
    },
    aborted: {
        word: "STOPPED",
        meaning: "The test did not finish, so there is no verdict.",
        next: "Scan the module again to test it.",
        icon: "M14 14h72v72H14z",
    },
};

/**
 * @param {Fixture | undefined} fixture
 * @returns {{tone: string, word: string, advice: string}}
 */
export function powerState(fixture) {
    const isUnchecked = fixture?.live && !fixture.run && !fixture.lockout;
    if (!fixture || !state.connected || isUnchecked) return { tone: "unknown", word: "? UNKNOWN", advice: "do not unplug" };
    const isStarting = state.scanned?.fixture === fixture.name && !state.scanned.needs_engineer;
    if (fixture.live || isStarting) return { tone: "live", word: "ϟ LIVE", advice: "do not unplug" };
    return { tone: "safe", word: "○ OFF", advice: "safe to unplug" };
}

/**
 * @param {string} tone
 * @param {{word: string, meaning: string, next: string, icon?: string}} words without an icon, the warning triangle
 * @param {import("../common/dom.js").Child[]} details
 */
function banner(tone, { word, meaning, next, icon = VERDICTS.error.icon }, details) {
    return el(
        "div",
        { class: `verdict ${tone}` },
        el("p", { class: "word" }, svg("svg", { viewBox: "0 0 100 100", "aria-hidden": "true" }, svg("path", { d: icon })), word),
        el("p", { class: "meaning" }, meaning),
        el("ul", {}, details.map((detail) => detail && el("li", {}, detail))),
        el("p", { class: "next" }, next),
    );
}

/** @param {string} cause */
function refusalView(cause) {
    const words = {
        word: "NOT HERE",
        meaning: "The MES does not allow this module at this station. It was not tested.",
        next: "Do not send it on. Tell the line leader.",
        icon: VERDICTS.aborted.icon,
    };
    return banner("aborted long", words, [cause || null]);
}

/** @param {Measurement} reading */
function describeFailure(reading) {
    if (reading.min !== null && reading.min === reading.max) return `${reading.name}: ${reading.text ?? "no"}`;
    return `${reading.name}: ${formatReading(reading)} ${formatUnit(reading.unit)}, needs ${formatLimits(reading)}`;
}

const DRIFTED = {
    word: "DRIFTED",
    meaning: "The bench disagrees with the golden module. Production is blocked.",
    next: "Call an engineer, then test the golden module again.",
};

const AGREED = {
    word: "BENCH OK",
    meaning: "The bench agrees with the golden module.",
    next: "Unplug it and put it back in its place. Production can go on.",
    icon: VERDICTS.pass.icon,
};

/** @param {import("./calibration.js").Golden} golden */
export function goldenNeededView({ state: standing, modules, last_check: last }) {
    if (standing === "drifted") return banner("error long", DRIFTED, [last?.reason]);
    const words = {
        word: "GOLDEN CHECK",
        meaning: "This shift's check of the bench is still to do.",
        next: `Plug in golden module ${modules.join(" or ")} and scan its label.`,
    };
    return banner("error long", words, []);
}

/**
 * Shows the result of a golden run, which is a verdict on the bench and not on the module.
 * @param {Measurement} agreement
 * @param {Measurement[]} readings
 */
function goldenView(agreement, readings) {
    const isAgreed = agreement.outcome === "pass";
    const failed = readings.filter((one) => one.outcome === "fail" && one !== agreement && (isAgreed || one.name.startsWith("golden.")));
    return banner(isAgreed ? "pass long" : "error long", isAgreed ? AGREED : DRIFTED, failed.slice(0, MOST_FAILURES_NAMED).map(describeFailure));
}

/**
 * @param {import("./state.js").LastRun} run
 * @param {Measurement[]} readings
 */
export function verdictView({ verdict, reason, plan, purpose }, readings) {
    const agreement = readings.find(({ name }) => name === "golden.agrees");
    if (agreement) return goldenView(agreement, readings);
    const having = (/** @type {string} */ outcome) => readings.filter((reading) => reading.outcome === outcome);
    const failures = verdict === "fail" ? having("fail").map(describeFailure) : [];
    const unnamed = failures.length - MOST_FAILURES_NAMED;
    const remarks = ["marginal", "waived"].map((outcome) => having(outcome).length > 0 && `${having(outcome).length} ${outcome}`);
    const details = failures.length ? [...failures.slice(0, MOST_FAILURES_NAMED), unnamed > 0 && `and ${unnamed} more`] : [reason];
    const sideline = { meaning: `It passed the plan ${plan}, for ${purpose}.`, next: "This was not a production test." };
    if (verdict === "aborted" && reason?.startsWith(REFUSED_BY_MES)) return refusalView(reason.slice(`${REFUSED_BY_MES}: `.length));
    const words = { ...VERDICTS[verdict], ...(verdict === "pass" && purpose !== "production" && sideline) };
    return banner(verdict, words, [...details, verdict === "pass" && remarks.filter(Boolean).join(", ")].map((detail) => detail || null));
}

/** @param {string} cause */
export function lockoutView(cause) {
    const words = {
        word: "LOCKED OUT",
        meaning: "The station cannot confirm that the power is off.",
        next: "Do not touch the module. Call maintenance.",
    };
    return banner("error long", words, [cause]);
}

/** @param {string | null} cause */
export function notStartedView(cause) {
    const words = {
        word: "NOT STARTED",
        meaning: "The last scan started no test.",
        next: "Do not send the module on. Scan its label again.",
    };
    return banner("aborted long", words, [cause]);
}

export function disconnectedView() {
    const words = {
        word: "NO CONTACT",
        meaning: "This page has lost the station. A test may still be running.",
        next: "Leave the module plugged in. The page reconnects by itself.",
    };
    return banner("aborted long", words, []);
}
