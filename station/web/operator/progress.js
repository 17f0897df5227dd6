// Shows how far a run has come. The time left is what the same steps took in the station's latest pass of that plan.
import { get } from "../common/api.js";
import { el } from "../common/dom.js";
import { formatDuration } from "../common/format.js";
import { lookUp } from "./lookup.js";
import { redraw, state } from "./state.js";

/**
 * @param {import("./state.js").LiveRun} run
 * @returns {Promise<import("../common/types.js").Step[]>}
 */
async function stepsOfLatestPass({ suffix, plan }) {
    const { runs } = await get("/runs", { suffix, plan, station: state.station, verdict: "pass", limit: 1 });
    return runs.length ? (await get(`/runs/${runs[0].id}`)).steps : [];
}

/**
 * @param {import("./state.js").Fixture} fixture
 * @param {import("./state.js").LiveRun} run
 * @returns {{fraction: number, time: string}}
 */
export function progressOf(fixture, run) {
    if (run.planned_ms && run.left_ms !== null) {
        const left = Math.max(0, run.left_ms - (performance.now() - fixture.heard_at));
        return { fraction: 1 - left / run.planned_ms, time: `at least ${formatDuration(Math.ceil(left / 1000))} left` };
    }
    const elapsed = run.elapsed_ms + performance.now() - fixture.heard_at;
    const steps = lookUp(`pace of ${run.id}`, () => stepsOfLatestPass(run)) ?? [];
    const firstTries = steps.filter((step) => step.try === 1);
    const distance = (/** @type {import("../common/types.js").Step} */ step) => Math.abs(firstTries.indexOf(step) - run.step_number);
    const [same] = firstTries.filter(({ name }) => name === run.step).sort((a, b) => distance(a) - distance(b));
    const last = steps.at(-1);
    const total = last ? last.start_ms + last.duration_ms : 0;
    if (!same || !total)
        return { fraction: run.step_number / (run.step_total || 1), time: `${formatDuration(Math.round(elapsed / 1000))} so far` };
    const done = same.start_ms + Math.min(elapsed - run.step_start_ms, same.duration_ms);
    return { fraction: done / total, time: `about ${formatDuration(Math.max(1, Math.ceil((total - done) / 1000)))} left` };
}

/** @param {number} fraction */
export function progressBar(fraction) {
    return el("progress", { max: 100, value: Math.round(fraction * 100), "aria-label": "Progress" });
}

/**
 * @param {HTMLElement} element
 * @param {import("./state.js").Fixture | undefined} fixture
 */
export function showProgress(element, fixture) {
    const run = state.connected && fixture?.run;
    if (!run) return redraw(element, null, () => null);
    const { fraction, time } = progressOf(fixture, run);
    const count = `Step ${Math.max(run.step_number, 1)} of ${run.step_total || "…"}`;
    redraw(element, [count, time, Math.round(fraction * 100)], () => [
        progressBar(fraction),
        el("p", {}, el("span", {}, count), el("span", {}, time)),
    ]);
}
