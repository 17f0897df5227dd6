// Shows an endurance run: the chamber's log of each test, and how far the readings have drifted since before the first.
import { badge, el, quiet } from "../../common/dom.js";
import { NONE, formatNumber, formatUnit } from "../../common/format.js";
import { parameter } from "../address.js";
import { figure, waveformPlot, waveformsOf } from "../charts/waveform.js";
import { signed } from "../numbers.js";
import { card, footnote, segments, table } from "../parts.js";
import { keyReadings, reading } from "./readings.js";

/** @import {RunRecord} from "../../common/types.js" */

const LOG = /^endurance\.([^.]+)\.(?:air|front|humidity|vbl_current)$/;
const DRIFT = /^endurance\.([^.]+)\.drift\.(.+)$/;
/** Maps each plot's caption to the channels that it shows, and their labels. */
const PLOTS = {
    Temperature: { air: "Air", front: "Panel front" },
    Humidity: { humidity: "Air" },
    "Backlight current": { vbl_current: "VBL" },
};

/** @param {string} name */
export function isSoakLog(name) {
    return LOG.test(name);
}

/**
 * @param {{name: string}[]} items
 * @param {RegExp} pattern
 * @returns {string[]} the distinct texts that this group of the pattern matches in the items' names
 */
function partsOf(items, pattern, group = 1) {
    return [...new Set(items.flatMap(({ name }) => pattern.exec(name)?.[group] ?? []))];
}

/** @param {string} test */
function titleOf(test) {
    return test[0].toUpperCase() + test.slice(1).replaceAll("_", " ");
}

/** @param {RunRecord} run */
export function soakCard(run) {
    const waveforms = waveformsOf(run);
    const tests = partsOf([...waveforms.values()], LOG);
    if (!tests.length) return null;
    const test = tests.find((name) => name === parameter("test")) ?? tests[tests.length - 1];
    const figures = Object.entries(PLOTS).map(([caption, channels]) => {
        const traces = Object.entries(channels).flatMap(([channel, label]) => {
            const waveform = waveforms.get(`endurance.${test}.${channel}`);
            // A log of zeros is left out: the module was in storage, or the bench lacks that sensor.
            return waveform && (waveform.low || waveform.high) ? { waveform, label } : [];
        });
        return traces.length > 0 && figure(caption, waveformPlot(run, traces));
    });
    const titles = Object.fromEntries(tests.map((name) => [name, titleOf(name)]));
    return card(
        {
            title: "Soak log",
            about: tests.length === 1 && titles[test],
            actions: tests.length > 1 && segments("test", "Test", titles, test),
            span: "whole",
        },
        el("div", { class: "plots soak" }, figures),
        footnote("A break in a line is a time for which the station was away."),
        keyReadings(run, { [`endurance.${test}.time`]: "Time at the test’s conditions" }),
    );
}

/** @param {RunRecord} run */
export function driftCard(run) {
    const tests = partsOf(run.measurements, DRIFT);
    if (!tests.length) return null;
    const before = (/** @type {string} */ name) => {
        const found = reading(run, `endurance.before.${name}`);
        return found ? [formatNumber(found.value), " ", quiet(formatUnit(found.unit))] : NONE;
    };
    const drift = (/** @type {string} */ test, /** @type {string} */ name) => {
        const found = reading(run, `endurance.${test}.drift.${name}`);
        if (!found) return NONE;
        const text = `${signed(found.value, found.unit === "%" ? 2 : 4)} ${formatUnit(found.unit)}`.trim();
        const outcomes = [found.outcome, reading(run, `endurance.${test}.${name}`)?.outcome];
        const worst = ["fail", "marginal"].find((outcome) => outcomes.some((one) => one === outcome));
        return worst ? badge(worst, text) : text;
    };
    /** @type {import("../parts.js").Column<string>[]} */
    const columns = tests.map((test) => [titleOf(test), (name) => drift(test, name), "number"]);
    return card(
        { title: "Drift", about: "after each test, from before the first", span: "whole" },
        table({ name: "Drift by test" }, partsOf(run.measurements, DRIFT, 2), [
            ["Measurement", (name) => name],
            ["Before", before, "number"],
            ...columns,
        ]),
    );
}
