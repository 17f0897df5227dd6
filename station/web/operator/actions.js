// Sends the operator's requests to the station: starting a run from a scan, answering a prompt, and stopping.
import { ApiError, messageOf, post } from "../common/api.js";
import { context, remember } from "./context.js";
import { changed, say, sayRefused, selectFixture, selectedFixture, state, withdrawVerdict } from "./state.js";

// A scanner held on a label reads it again and again. If the run fails at once, a repeat must not restart it.
const DOUBLE_SCAN_MS = 3000;
const FIXTURE_LABEL = /FIXTURE-/i;

let lastUnit = { serial: "", at: 0 };
/** @type {Promise<void>} */
let scansSoFar = Promise.resolve();
/** @type {Map<string, string>} by fixture: a run that this page has started, perhaps before the stream tells of it */
const started = new Map();

/**
 * @param {string} fixture
 * @param {unknown} error
 */
function refuseScan(fixture, error) {
    sayRefused(error);
    withdrawVerdict(fixture, messageOf(error));
}

/**
 * @param {import("./state.js").Scanned} scanned
 * @param {Record<string, string>} [approval]
 */
export async function start(scanned, approval) {
    try {
        const { id } = await post("/runs", { ...scanned.request, ...approval });
        started.set(scanned.fixture, id);
        say("");
    } catch (error) {
        if (!approval) {
            state.scanned = null;
            lastUnit.serial = "";
        }
        refuseScan(scanned.fixture, error);
    }
}

/** @param {import("./state.js").Scanned} scanned */
async function takeUnit(scanned) {
    const { serial } = scanned.unit;
    const isRepeat = lastUnit.serial === serial && performance.now() - lastUnit.at < DOUBLE_SCAN_MS;
    lastUnit = { serial, at: performance.now() };
    const testing = [...state.fixtures.values()].find(({ run }) => run?.serial === serial);
    if (testing) {
        const text = `${serial} is already being tested on fixture ${testing.name}.`;
        withdrawVerdict(scanned.fixture, text);
        return say(text);
    }
    if (isRepeat) return say(`${serial} was scanned a moment ago. To test it again, wait three seconds.`);
    const { run, lockout } = state.fixtures.get(scanned.fixture) ?? {};
    if (run || lockout) {
        lastUnit.serial = "";
        return say(lockout ?? `Fixture ${scanned.fixture} is busy with ${run?.serial}. ${serial} was not started.`, "fail");
    }
    state.scanned = scanned;
    // Each module carries its own model line.
    remember("suffix", null);
    say("");
    if (scanned.needs_engineer) withdrawVerdict(scanned.fixture, `${serial} needs an engineer's approval.`);
    else await start(scanned);
}

/**
 * @param {string} label
 * @param {string} fixture
 */
async function readScan(label, fixture) {
    if (!state.connected) throw new Error("There is no connection to the station. Nothing was started.");
    if (!fixture && !FIXTURE_LABEL.test(label)) throw new Error("No fixture is selected. Nothing was started.");
    const request = { ...context(), label, fixture };
    const scan = await post("/scans", request);
    if (scan.kind === "unit") return takeUnit({ ...scan, fixture, request });
    if (scan.kind === "fixture") selectFixture(scan.fixture);
    else if (scan.kind === "model") remember("suffix", scan.suffix);
    else remember("work_order", scan.work_order);
    if (scan.kind !== "fixture") withdrawVerdict(fixture);
    say("Now scan the lot mark.");
}

/**
 * Scans are taken one at a time, so that a work order counts for the label that follows it at once.
 * @param {string} label
 */
export function scan(label) {
    scansSoFar = scansSoFar.then(() => {
        const fixture = selectedFixture()?.name ?? "";
        return readScan(label, fixture).catch((error) => {
            // The operator meant another fixture, so the next label must not start on this one.
            if (FIXTURE_LABEL.test(label) && state.fixtures.size > 1) selectFixture("none");
            refuseScan(fixture, error);
        });
    });
}

export function dropScan() {
    state.scanned = null;
    changed();
}

/**
 * @param {import("./state.js").Fixture} fixture as it was when the operator saw its prompt
 * @param {string} value
 */
export async function answer({ run, prompt }, value) {
    try {
        await post(`/runs/${run?.id}/answer`, { prompt_id: prompt?.id, value });
        say("");
    } catch (error) {
        const isStale = error instanceof ApiError && error.status === 409;
        sayRefused(isStale ? "That question was no longer open, so your answer was not used." : error);
    }
}

/**
 * Finds the run to stop. It waits for a scan that is still being sent, so that a stop right after it is not lost.
 * @param {string} name
 */
async function runToStop(name) {
    if (!state.fixtures.get(name)?.run) await scansSoFar;
    const { run, last_run: last } = state.fixtures.get(name) ?? {};
    return run?.id ?? (started.get(name) === last?.id ? undefined : started.get(name));
}

/** @param {string} [name] */
export async function stop(name = "") {
    const id = await runToStop(name);
    if (id) await giveUp(id);
}

/** @param {string} id */
export async function giveUp(id) {
    state.ending = null;
    say("Stopping. The module is powered down first.");
    try {
        await post(`/runs/${id}/abort`);
        say("");
    } catch (error) {
        const hasEnded = error instanceof ApiError && error.status === 409;
        if (hasEnded) say("");
        else sayRefused(`The stop did not get through: ${messageOf(error)}. Use the emergency stop.`);
    }
}
