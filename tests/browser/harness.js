// Real programs and a real Chromium. LCM_BUILD names the build; with LCM_SHOTS, screenshots go to that folder.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { readTestClock, runTimersOnTestClock } from "./test-clock.js";

const BUILD = path.resolve(process.env.LCM_BUILD ?? fileURLToPath(new URL("../../build/asan", import.meta.url)));
// Only a hang gets near this.
const PATIENCE_MS = 60_000;
export const SCREENS = [
    { width: 1920, height: 1080 },
    { width: 1024, height: 768 },
];

/** The file of each service's test clock, by the service's origin. */
const clocks = new Map();

/** A setting for a bench file's `operation`, with which no change of shift falls into a test. */
export const distantShift = () => `shifts: ["${(new Date().getHours() + 12) % 24}:00"]`;

/** A temporary folder and the programs started in it, which share a test clock. Call close() when done. */
export class Site {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), "lcmstation-"));
    #options = { cwd: this.folder, env: { ...process.env, LCMSTATION_LOCK_DIR: this.folder } };
    #started = [];
    #clockStarted;

    file(name) {
        return path.join(this.folder, name);
    }

    /** Runs lcmstation or lcmsim to its end, and returns its standard output. */
    run(program, flags, input = "") {
        return execFileSync(path.join(BUILD, program), flags, { ...this.#options, input, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 30 });
    }

    async #startClock() {
        // A build without tests has no keeper, so the benchmarks are in real time.
        if (process.env.LCM_REAL_CLOCK || !fs.existsSync(path.join(BUILD, "clock_keeper"))) return;
        await this.#spawn("clock_keeper", [this.file("test-clock")]);
        Object.assign(this.#options.env, { LD_PRELOAD: path.join(BUILD, "tests/libtest_clock.so"), LCM_TEST_CLOCK: this.file("test-clock") });
    }

    async #start(program, flags) {
        await (this.#clockStarted ??= this.#startClock());
        return this.#spawn(program, flags);
    }

    async #spawn(program, flags) {
        const child = spawn("setpriv", ["--pdeathsig", "KILL", path.join(BUILD, program), ...flags], this.#options);
        let errors = "";
        child.stderr.on("data", (text) => (errors += text));
        const closed = once(child, "close");
        const stop = async (signal = "SIGTERM") => {
            child.kill(signal);
            await closed;
            assert.doesNotMatch(errors, /Sanitizer|runtime error:|GLib-/);
        };
        this.#started.push(stop);
        for await (const line of readline.createInterface({ input: child.stdout })) return { line, stop, pid: child.pid };
        await closed;
        throw new Error(`${program} did not start: ${errors}`);
    }

    /** Starts lcmsim, which writes bench.yaml. Returns a function that sends a line to its control port. */
    async simulate(...flags) {
        const { line } = await this.#start("lcmsim", ["--bench", "bench.yaml", "--log", "sim.jsonl", ...flags]);
        return async (command) => {
            const socket = net.connect(JSON.parse(line).control, "127.0.0.1");
            socket.write(`${command}\n`);
            const [reply] = await once(socket, "data");
            socket.destroy();
            return String(reply).trim();
        };
    }

    /** Starts the service on runs.db; add "--bench", "bench.yaml" to test modules. Returns {url, stop, pid}. */
    async serve(...flags) {
        const listen = flags.includes("--listen") ? [] : ["--listen", "127.0.0.1:0"];
        const { line, stop, pid } = await this.#start("lcmstation", ["serve", "--db", "runs.db", ...listen, ...flags]);
        clocks.set(line, this.#options.env.LCM_TEST_CLOCK);
        return { url: line, stop, pid };
    }

    async close() {
        for (const stop of this.#started.reverse()) await stop();
        fs.rmSync(this.folder, { recursive: true });
    }
}

export function launchBrowser() {
    const folders = process.env.PATH.split(path.delimiter);
    // The headless shell is the same engine without the browser's own windows, and takes far less processor time.
    const candidates = ["chromium-headless-shell", "chromium"].flatMap((name) => folders.map((folder) => path.join(folder, name)));
    const executablePath = process.env.CHROMIUM ?? candidates.find(fs.existsSync);
    assert.ok(executablePath, "chromium is not on the PATH; CHROMIUM can name it");
    return chromium.launch({ executablePath, args: ["--disable-gpu"] });
}

/**
 * Gives `use` a page with cookies of its own, then fails on any console error, or request to another origin.
 * Chromium reports each refused request on the console; `expected` matches those that the test provokes.
 */
export async function withPage(browser, url, use, { expected = /$^/ } = {}) {
    const context = await browser.newContext({ viewport: SCREENS[0], baseURL: url, timezoneId: "UTC", reducedMotion: "reduce" });
    const problems = [];
    context.setDefaultTimeout(PATIENCE_MS);
    context.on("console", (message) => message.type() === "error" && problems.push(`${message.text()} at ${message.location().url}`));
    context.on("weberror", (error) => problems.push(error.error().stack));
    context.on("request", (request) => new URL(request.url()).origin === new URL(url).origin || problems.push(`asked for ${request.url()}`));
    try {
        const clock = clocks.get(new URL(url).origin);
        if (clock) {
            await context.exposeFunction("testClockMs", () => readTestClock(clock));
            await context.addInitScript(runTimersOnTestClock);
        }
        const page = await context.newPage();
        await page.goto(url);
        await use(page);
    } finally {
        await context.close();
    }
    assert.deepEqual(problems.filter((problem) => !expected.test(problem)), []);
}

/**
 * Holds back the page's requests that match `pattern`. Await it before the action that makes the request: one that leaves
 * earlier is not held. It gives a function that waits for the first held request, and returns its route.
 */
export async function holdRequests(page, pattern, options) {
    let hold;
    const held = new Promise((resolve) => (hold = resolve));
    await page.route(pattern, hold, options);
    const never = () => sleep(PATIENCE_MS, null, { ref: false }).then(() => assert.fail(`no request for ${pattern}`));
    return () => Promise.race([held, never()]);
}

/** Fails on a serious axe finding, and on a page wider than either screen. */
export async function inspect(page, name) {
    await page.evaluate(`window.axe || (() => { ${axe.source} })(); 0`);
    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    const findings = serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    for (const screen of [...SCREENS].reverse()) {
        await page.setViewportSize(screen);
        await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
        if (process.env.LCM_SHOTS)
            await page.screenshot({ path: path.join(process.env.LCM_SHOTS, `${name}-${screen.width}.png`), fullPage: true });
        if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth)) findings.push(`too wide at ${screen.width}`);
    }
    assert.deepEqual(findings, [], name);
}
