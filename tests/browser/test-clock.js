// Puts a page's timers on the test clock of its service, which tests/clock/shared.h describes.
import fs from "node:fs";

const SLOWDOWN = 32n;

/** Returns the time in milliseconds of the clock in this file. */
export function readTestClock(file) {
    const state = fs.readFileSync(file);
    const [limit, skipped] = new BigInt64Array(new Uint8Array(state.subarray(0, 16)).buffer);
    const real = process.hrtime.bigint();
    const slow = real / SLOWDOWN;
    const fast = real - slow - skipped;
    return Number(slow + (fast < limit ? fast : limit)) / 1e6;
}

/**
 * Runs in the page, which must have `testClockMs()`. A timer that falls due first asks that clock, and waits for whatever
 * is left. Events that queued up while the page was busy are handled during the question, and may still cancel the timer.
 */
export function runTimersOnTestClock() {
    const { setTimeout: realSet, clearTimeout: realClear, testClockMs } = window;
    const pending = new Set();
    window.setTimeout = (action, delayMs, ...parameters) => {
        if (!delayMs) return realSet(action, 0, ...parameters);
        const started = testClockMs();
        const check = async () => {
            const leftMs = (await started) + delayMs - (await testClockMs());
            if (leftMs > 0 && pending.has(id)) realSet(check, leftMs);
            else if (pending.delete(id)) action(...parameters);
        };
        const id = realSet(check, delayMs);
        pending.add(id);
        return id;
    };
    window.clearTimeout = (id) => {
        pending.delete(id);
        realClear(id);
    };
}
