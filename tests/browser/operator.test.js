import assert from "node:assert/strict";
import fs from "node:fs";
import { after, before, describe, test } from "node:test";
import { Site, distantShift, holdRequests, inspect, launchBrowser, withPage } from "./harness.js";

const PASSWORD = "correct horse battery";
const QUICK_PLAN = `
format: 1
suffix: ZMA3
extends: ZMA3
plans:
  ask:
    - {step: prompt, kind: yes_no, name: looks.good, text: "Is it <b>good</b>?"}
  lit:
    - {step: power, state: on}
    - {step: light, pattern: white, point: top_left, luminance: luminance.white.top_left}
    - {step: prompt, kind: number, name: bezel.gap, text: How wide is the gap at the bezel?, unit: mm, max: 2}
    - {step: prompt, kind: yes_no, name: looks.good, text: Is it good?}
`;

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser.close());

/** Gives `use` the operator's page of a new simulated station. */
async function atStation({ sim = [], serve = [], operation = "", query = "", users = [], expected }, use) {
    const site = new Site();
    try {
        const control = await site.simulate("--speed", "1000", ...sim);
        fs.appendFileSync(site.file("bench.yaml"), `operation: {${distantShift()}, ${operation}}\n`);
        fs.mkdirSync(site.file("recipes"));
        fs.writeFileSync(site.file("recipes/ZMA3.yaml"), QUICK_PLAN);
        for (const [name, role] of users) site.run("lcmstation", ["user", "add", name, "--role", role, "--db", "runs.db"], PASSWORD);
        const flags = ["--bench", "bench.yaml", "--recipes", "recipes", ...serve];
        const service = await site.serve(...flags);
        const runsOf = (serial) => JSON.parse(site.run("lcmstation", ["trace", serial, "--db", "runs.db", "--json"])).runs;
        const restart = () => site.serve(...flags, "--listen", new URL(service.url).host);
        const body = async (page) => {
            if (users.length === 0) await sees(page, "#power", "safe to unplug");
            await use({ page, control, runsOf, service, restart, site });
        };
        await withPage(browser, `${service.url}/operator${query}`, body, { expected });
        assert.doesNotMatch(fs.readFileSync(site.file("sim.jsonl"), "utf8"), /violation/);
    } finally {
        await site.close();
    }
}

const sees = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

/** As a scanner does it: keys in a burst to whatever has the focus, then CR and a TAB. */
async function scan(page, text) {
    const keys = [
        ...[...text].map((key) => ({ key, text: key })),
        { key: "Enter", text: "\r", windowsVirtualKeyCode: 13 },
        { key: "Tab", windowsVirtualKeyCode: 9 },
    ];
    // All are sent at once. The page would take a pause between two of them for the end of the scan.
    const session = await page.context().newCDPSession(page);
    await Promise.all(keys.flatMap((key) => ["keyDown", "keyUp"].map((type) => session.send("Input.dispatchKeyEvent", { type, ...key }))));
    await session.detach();
}

const asks = (page, text) => sees(page, ".prompt:enabled", text);
const touch = (page, name) => page.getByRole("button", { name }).click();
const valueOf = (run, name) => run.measurements.find((measurement) => measurement.name === name);

describe("the operator's page", { concurrency: 3 }, () => {
    test("a scan leads to a pass, once, through prompts answered by key and touch", () =>
        atStation({ expected: /status of 422/ }, async ({ page, runsOf }) => {
            await inspect(page, "operator-ready");
            await scan(page, "750H0A1234567");
            await sees(page, "#message", "position 5");
            await page.locator("#shift").click();
            await scan(page, "WO-2026-0412");
            await scan(page, "LD750EQD (FL)(M2)");
            await scan(page, "]C0750h3a1234567");
            await scan(page, "]C0750h3a1234567");
            await sees(page, "#unit", "LD750EQD-FLM2 · 75″ · lot 2018-03");
            await sees(page, "#power", "do not unplug");
            await asks(page, "evenly white");
            await sees(page, "#readings tr.pass", /luminance\.white.*cd\/m².*≥ 280/);
            await inspect(page, "operator-question");
            await scan(page, "550H3A1234567");
            await sees(page, "#message", "is busy with 750H3A1234567");
            await page.keyboard.press("y");
            for (const colour of ["black", "red", "green", "blue"]) {
                await asks(page, `evenly ${colour}`);
                await touch(page, "Yes");
            }
            await sees(page, ".verdict", "PASS");
            await sees(page, "#power", "safe to unplug");
            await sees(page, "#shift .pass", "1");
            await inspect(page, "operator-pass");
            const runs = runsOf("750H3A1234567");
            assert.deepEqual(runs.map((run) => [run.verdict, run.work_order]), [["pass", "WO-2026-0412"]]);
            assert.equal(await page.locator("#context").innerText().then((text) => /Model/.test(text)), false);
        }));

    test("a fail names its readings, and a defect gets its code and place", () =>
        atStation({ sim: ["--noise", "0", "--set", "luminance.white=500"] }, async ({ page, runsOf }) => {
            await scan(page, "550H3A1234567");
            await asks(page, "evenly white");
            await page.keyboard.press("n");
            await asks(page, "What is wrong");
            await inspect(page, "operator-defect");
            await scan(page, "3");
            await asks(page, "Where is it");
            await inspect(page, "operator-place");
            await touch(page, "bottom left");
            await asks(page, "evenly black");
            await page.keyboard.press("Escape");
            await sees(page, ".verdict.fail", /FAIL.*luminance\.white: 500\b.*needs ≥ 560.*visual\.white: mura.*set it aside/);
            await inspect(page, "operator-fail");
            assert.equal(valueOf(runsOf("550H3A1234567")[0], "visual.white.place").text, "bottom-left");
        }));

    test("a station's error is not the module's, and a lock-out says not to touch", () =>
        atStation({ sim: ["--defect", "interlock-open"], operation: "sample_labels: {550H3A1234567: A good ZMA3}", query: "?plan=lit" }, async ({ page, control }) => {
            await touch(page, "A good ZMA3");
            await sees(page, ".verdict.error", /ERROR.*not judged.*interlock.*Do not reject it/);
            await inspect(page, "operator-error");
            await control("interlock closed");
            await scan(page, "550H3A7654321");
            await asks(page, "How wide");
            await control("dead video");
            await touch(page, "Stop");
            await sees(page, ".verdict", /LOCKED OUT.*Do not touch/);
            await sees(page, "#power", "do not unplug");
            await inspect(page, "operator-locked-out");
            await control("revive video");
            await sees(page, "#power", "safe to unplug");
        }));

    test("a reload and a second tab lose nothing, and a stale prompt cannot be answered", () =>
        atStation({ sim: ["--use", "probe=manual"], query: "?plan=lit", expected: /status of 409/ }, async ({ page, runsOf, control }) => {
            await scan(page, "550H3A1234567");
            await asks(page, "Put the probe");
            // A ninth of 1209.6 by 680.4 mm.
            await page.getByRole("img", { name: "134 mm from the left, 76 mm from the top" }).waitFor();
            await inspect(page, "operator-probe");
            await page.keyboard.press("Enter");
            await asks(page, "How wide");
            await inspect(page, "operator-number");
            for (const key of ["1", ".", "5"]) await page.getByRole("button", { name: key, exact: true }).click();
            await touch(page, "Enter, in mm");
            await asks(page, "Is it good");
            await page.reload();
            await asks(page, "Is it good");
            await sees(page, "#readings tr", /bezel\.gap.*1\.5 mm.*≤ 2/);

            // This tab's answer is held back until the other has stopped the run.
            const other = await page.context().newPage();
            await other.goto(page.url());
            await asks(other, "Is it good");
            const held = await holdRequests(page, "**/answer");
            await touch(page, "Yes");
            await touch(other, "Stop");
            await sees(other, ".verdict", "STOPPED");
            await (await held()).continue();
            await sees(page, "#message", "no longer open");
            await inspect(page, "operator-stopped");
            assert.equal(runsOf("550H3A1234567")[0].verdict, "aborted");
            assert.equal(JSON.parse(await control("state")).vlcd, 0);
        }));

    test("neither a verdict nor a stray key outlasts its turn, and a stop catches a scan on its way", () =>
        atStation({ query: "?plan=ask", expected: /status of 422/ }, async ({ page }) => {
            const isCleared = () => page.waitForFunction(() => document.getElementById("scan").value === "");
            await scan(page, "550H3A0000001");
            await asks(page, "good");
            await page.keyboard.press("u");
            await isCleared();
            await page.keyboard.insertText("yy");
            await sees(page, ".verdict", /PASS.*not a production test/);
            await page.keyboard.press("y");
            await isCleared();
            await scan(page, "550H0A0000002");
            await sees(page, ".verdict", /NOT STARTED.*Do not send/);
            await sees(page, "#unit", "No module");
            await inspect(page, "operator-not-started");

            const held = await holdRequests(page, "**/scans", { times: 1 });
            await scan(page, "550H3A0000002");
            await page.keyboard.press("Escape");
            await (await held()).continue();
            await sees(page, ".verdict", "STOPPED");
            await scan(page, "550H3A0000003");
            await asks(page, "good");
            await page.keyboard.insertText("123");
            await touch(page, "Yes");
            await isCleared();
        }));

    test("without the station nothing is called safe, and the page comes back by itself", () =>
        atStation({ query: "?plan=ask", expected: /ERR_/ }, async ({ page, service, restart }) => {
            await service.stop("SIGKILL");
            await sees(page, "#power", /UNKNOWN.*do not unplug/);
            await inspect(page, "operator-no-contact");
            await restart();
            await sees(page, "#power", "safe to unplug");
            await scan(page, "550H3A1234567");
            await asks(page, "Is it <b>good</b>?");
        }));

    test("each of several fixtures has its own state and Stop", () =>
        atStation({ sim: ["--fixtures", "3"], query: "?plan=ask", expected: /status of 422/ }, async ({ page }) => {
            await scan(page, "550H3A0000001");
            await asks(page, "good");
            await scan(page, "FIXTURE-Q");
            await scan(page, "550H3A0000003");
            await sees(page, "#message", "No fixture is selected");
            await scan(page, "FIXTURE-B");
            await scan(page, "550H3A0000001");
            await sees(page, "#message", "already being tested on fixture A");
            await scan(page, "550H3A0000002");
            await sees(page, "#unit", "550H3A0000002");
            await asks(page, "good");
            await page.keyboard.press("y");
            await sees(page, ".tile", /B · PASS.*OFF/);
            await sees(page, ".tile", /A · QUESTION.*LIVE/);
            await inspect(page, "operator-fixtures");
            await touch(page, "Stop A");
            await sees(page, ".tile", "A · STOPPED");
            await page.goto("/operator?fixture=b");
            await sees(page, "#unit", "550H3A0000002");
            await page.goto("/operator?fixture=Q");
            await sees(page, "#stage", "no fixture of the name");
        }));

    test("after a login, a retest shows its attempts and then needs an engineer", () => {
        const users = [["op", "operator"], ["eng", "engineer"]];
        const station = { users, operation: "max_failed_attempts: 1", query: "?plan=ask&purpose=production", expected: /status of 40[13]/ };
        return atStation(station, async ({ page, runsOf }) => {
            await page.getByLabel("Name").fill("op");
            await page.getByLabel("Password").fill("not the password");
            await page.keyboard.press("Enter");
            await sees(page, "[role=alert]", /wrong/i);
            await inspect(page, "login");
            await page.getByLabel("Password").fill(PASSWORD);
            await page.keyboard.press("Enter");
            await sees(page, "#power", "safe to unplug");
            await scan(page, "550H3A1234567");
            await asks(page, "good");
            await touch(page, /^No/);
            await sees(page, ".verdict", "FAIL");

            await page.reload();
            await sees(page, ".verdict", "FAIL");
            await scan(page, "550H3A1234567");
            await sees(page, ".approval", "has failed once");
            await sees(page, "#attempts", /1 earlier attempt.*fail.*looks\.good/);
            await inspect(page, "operator-retest");
            await page.getByLabel("Engineer").fill("eng");
            await page.getByLabel("Password").fill(PASSWORD);
            await page.getByLabel("Reason").fill("cable replaced");
            await touch(page, "Approve");
            await asks(page, "good");
            await page.keyboard.press("y");
            await sees(page, ".verdict", "PASS");
            const [, second] = runsOf("550H3A1234567");
            assert.deepEqual([second.operator, second.deviations], ["op", ["retest after 1 failed attempt, approved by eng: cable replaced"]]);
            await touch(page, "Log out");
            await page.waitForURL(/\/login/);

            // A link to the login page cannot lead to another site. This one is the same service by another name.
            await page.goto(`/login?next=//localhost:${new URL(page.url()).port}/quality`);
            await page.getByLabel("Name").fill("op");
            await page.getByLabel("Password").fill(PASSWORD);
            await page.keyboard.press("Enter");
            await page.waitForURL("/operator");
        });
    });

    test("tells of a broken edit, and follows the bench file's fixtures", async () => {
        await atStation({ sim: ["--fixtures", "2"] }, async ({ page, site }) => {
            const bench = fs.readFileSync(site.file("bench.yaml"), "utf8");
            fs.writeFileSync(site.file("bench.yaml"), bench.replace("station:", "staton:"));
            await sees(page, "#reload", /not in force.*bench\.yaml:2: unknown key "staton"/);
            await inspect(page, "operator-broken-edit");
            fs.writeFileSync(site.file("bench.yaml"), bench.slice(0, bench.indexOf("  B:")));
            await page.locator("#reload").waitFor({ state: "hidden" });
            await page.locator("#tiles").waitFor({ state: "hidden" });
        });
    });
});
